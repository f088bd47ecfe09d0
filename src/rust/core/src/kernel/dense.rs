//! Small dense linear algebra. A matrix is its columns, `stride` lines apart.

use super::lanes::Lanes;
use super::line::Line;

#[inline(always)]
pub(super) fn dot<L: Lanes>(a: &[Line], b: &[Line]) -> f64 {
    let mut sum = L::splat(0.0);
    for (a, b) in a.iter().zip(b) {
        sum = L::load(a).mul_add(L::load(b), sum);
    }
    sum.sum()
}

#[inline(always)]
pub(super) fn add_scaled<L: Lanes>(scale: f64, x: &[Line], out: &mut [Line]) {
    for (x, out) in x.iter().zip(out) {
        L::load(x).mul_add(L::splat(scale), L::load(out)).store(out);
    }
}

#[inline(always)]
fn times_lines<L: Lanes, const N: usize>(
    matrix: &[Line],
    stride: usize,
    first: usize,
    vector: &[f64],
    out: &mut [Line],
) {
    let mut sums = [L::splat(0.0); N];
    for (j, &entry) in vector.iter().enumerate() {
        let column = &matrix[j * stride + first..][..N];
        for k in 0..N {
            sums[k] = L::load(&column[k]).mul_add(L::splat(entry), sums[k]);
        }
    }
    for k in 0..N {
        sums[k].store(&mut out[k]);
    }
}

#[inline(always)]
pub(super) fn times<L: Lanes>(matrix: &[Line], stride: usize, vector: &[f64], out: &mut [Line]) {
    for (group, out) in out.chunks_mut(4).enumerate() {
        match out.len() {
            1 => times_lines::<L, 1>(matrix, stride, 4 * group, vector, out),
            2 => times_lines::<L, 2>(matrix, stride, 4 * group, vector, out),
            3 => times_lines::<L, 3>(matrix, stride, 4 * group, vector, out),
            _ => times_lines::<L, 4>(matrix, stride, 4 * group, vector, out),
        }
    }
}

#[inline(always)]
pub(super) fn transposed_times<L: Lanes>(
    matrix: &[Line],
    stride: usize,
    vector: &[Line],
    out: &mut [f64],
) {
    for (j, out) in out.iter_mut().enumerate() {
        *out = dot::<L>(&matrix[j * stride..][..vector.len()], vector);
    }
}

#[inline(always)]
pub(super) fn subtract_outer<L: Lanes>(
    matrix: &mut [Line],
    stride: usize,
    left: &[Line],
    right: &[f64],
) {
    for (j, entry) in right.iter().enumerate() {
        add_scaled::<L>(-entry, left, &mut matrix[j * stride..][..left.len()]);
    }
}

#[inline(always)]
pub(super) fn rotate<L: Lanes>(cos: f64, sin: f64, left: &mut [Line], right: &mut [Line]) {
    for (left, right) in left.iter_mut().zip(right) {
        let (a, b) = (L::load(left), L::load(right));
        a.mul_add(L::splat(cos), b.mul(L::splat(sin))).store(left);
        b.mul_add(L::splat(cos), a.mul(L::splat(-sin))).store(right);
    }
}
