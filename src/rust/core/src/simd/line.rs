//! Aligned groups of eight values, so that vector loops have no ragged ends.

use crate::whole::CeilDiv;

pub const WIDTH: usize = 8;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(C, align(64))]
pub struct Line(pub [f64; WIDTH]);

/// Single precision halves the memory traffic of stored columns. Sums over
/// them are in double precision, so their Gram matrix is exact to rounding.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(C, align(32))]
pub struct NarrowLine(pub [f32; WIDTH]);

/// Enough zeroed lines for `count` values.
pub fn lines<T: Default + Clone>(count: usize) -> Vec<T> {
    vec![T::default(); count.ceil_div(WIDTH)]
}

/// The values, padded with zeros.
pub fn padded(values: &[f64]) -> Vec<Line> {
    let mut out = lines(values.len());
    flat_mut(&mut out)[..values.len()].copy_from_slice(values);
    out
}

pub fn narrowed(values: &[f64]) -> Vec<f32> {
    values.iter().map(|&value| value as f32).collect()
}

#[inline]
pub fn flat(lines: &[Line]) -> &[f64] {
    // SAFETY: a `Line` is exactly `WIDTH` doubles with no padding.
    unsafe { std::slice::from_raw_parts(lines.as_ptr().cast(), lines.len() * WIDTH) }
}

#[inline]
pub fn flat_mut(lines: &mut [Line]) -> &mut [f64] {
    // SAFETY: as in `flat`, and the borrow is exclusive.
    unsafe { std::slice::from_raw_parts_mut(lines.as_mut_ptr().cast(), lines.len() * WIDTH) }
}
