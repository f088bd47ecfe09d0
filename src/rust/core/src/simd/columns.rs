//! Passes over the rows: inner products and combinations of columns.

use super::lanes::Lanes;
use super::line::{Line, NarrowLine};

#[inline(always)]
fn dots_of<L: Lanes, const N: usize>(
    vector: &[Line],
    columns: &[Vec<NarrowLine>],
    out: &mut [f64],
) {
    let columns: [&[NarrowLine]; N] = std::array::from_fn(|k| &columns[k][..vector.len()]);
    let mut sums = [L::splat(0.0); N];
    for (i, line) in vector.iter().enumerate() {
        let line = L::load(line);
        for k in 0..N {
            sums[k] = L::widen(&columns[k][i]).mul_add(line, sums[k]);
        }
    }
    for k in 0..N {
        out[k] = sums[k].sum();
    }
}

#[inline(always)]
pub(super) fn dots<L: Lanes>(vector: &[Line], columns: &[Vec<NarrowLine>], out: &mut [f64]) {
    for (columns, out) in columns.chunks(6).zip(out.chunks_mut(6)) {
        match columns.len() {
            1 => dots_of::<L, 1>(vector, columns, out),
            2 => dots_of::<L, 2>(vector, columns, out),
            3 => dots_of::<L, 3>(vector, columns, out),
            4 => dots_of::<L, 4>(vector, columns, out),
            5 => dots_of::<L, 5>(vector, columns, out),
            _ => dots_of::<L, 6>(vector, columns, out),
        }
    }
}

#[inline(always)]
pub(super) fn seal<L: Lanes>(
    values: &mut [Line],
    column: &mut [NarrowLine],
    weights: &[Line],
    response: &[Line],
) -> [f64; 2] {
    let (mut square, mut cross) = (L::splat(0.0), L::splat(0.0));
    for (((value, stored), weight), response) in
        values.iter_mut().zip(column).zip(weights).zip(response)
    {
        L::load(value).narrow(stored);
        let rounded = L::widen(stored);
        let weighted = rounded.mul(L::load(weight));
        weighted.store(value);
        square = weighted.mul_add(rounded, square);
        cross = weighted.mul_add(L::load(response), cross);
    }
    [square.sum(), cross.sum()]
}

#[inline(always)]
pub(super) fn narrow<L: Lanes>(values: &mut [Line], column: &mut [NarrowLine]) {
    for (value, stored) in values.iter_mut().zip(column) {
        L::load(value).narrow(stored);
        L::widen(stored).store(value);
    }
}

#[inline(always)]
pub(super) fn weigh<L: Lanes>(column: &[NarrowLine], weights: &[Line], out: &mut [Line]) {
    for ((value, weight), out) in column.iter().zip(weights).zip(out) {
        L::widen(value).mul(L::load(weight)).store(out);
    }
}

#[inline(always)]
pub(super) fn combine<L: Lanes>(
    columns: &[Vec<NarrowLine>],
    coefficients: &[f64],
    out: &mut [Line],
) {
    // Reading several columns at once keeps more of them in flight from memory.
    const GROUP: usize = 6;
    out.fill(Line::default());
    for (columns, coefficients) in columns.chunks(GROUP).zip(coefficients.chunks(GROUP)) {
        if columns.len().min(coefficients.len()) < GROUP {
            for (column, &coefficient) in columns.iter().zip(coefficients) {
                add_narrow::<L>(coefficient, column, out);
            }
            continue;
        }
        let columns: [&[NarrowLine]; GROUP] = std::array::from_fn(|k| &columns[k][..out.len()]);
        for (i, out) in out.iter_mut().enumerate() {
            let mut sum = L::load(out);
            for k in 0..GROUP {
                sum = L::widen(&columns[k][i]).mul_add(L::splat(coefficients[k]), sum);
            }
            sum.store(out);
        }
    }
}

#[inline(always)]
pub(super) fn project<L: Lanes>(
    x: [&[Line]; 2],
    plane: [f64; 3],
    limits: [f64; 2],
    out: &mut [Line],
) {
    let (low, high) = (L::splat(limits[0]), L::splat(limits[1]));
    for ((a, b), out) in x[0].iter().zip(x[1]).zip(out) {
        let value = L::load(a).mul_add(L::splat(plane[0]), L::splat(plane[2]));
        let value = L::load(b).mul_add(L::splat(plane[1]), value);
        value
            .at_least(high, high, value.at_least(low, value, low))
            .store(out);
    }
}

#[inline(always)]
fn add_narrow<L: Lanes>(scale: f64, column: &[NarrowLine], out: &mut [Line]) {
    for (value, out) in column.iter().zip(out) {
        L::widen(value)
            .mul_add(L::splat(scale), L::load(out))
            .store(out);
    }
}
