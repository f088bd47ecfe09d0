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
pub(super) fn multiply<L: Lanes>(x: &[Line], out: &mut [Line]) {
    for (x, out) in x.iter().zip(out) {
        L::load(x).mul(L::load(out)).store(out);
    }
}

#[inline(always)]
pub(super) fn times_product<L: Lanes>(matrices: [&[Line]; 2], vector: &[f64], out: &mut [Line]) {
    out.fill(Line::default());
    let [left, right] = matrices.map(|matrix| matrix.chunks(out.len().max(1)));
    for ((left, right), &weight) in left.zip(right).zip(vector).filter(|own| *own.1 != 0.0) {
        for ((a, b), out) in left.iter().zip(right).zip(&mut *out) {
            let product = L::load(a).mul(L::load(b));
            product.mul_add(L::splat(weight), L::load(out)).store(out);
        }
    }
}

#[inline(always)]
pub(super) fn times<L: Lanes>(matrix: &[Line], stride: usize, vector: &[f64], out: &mut [Line]) {
    for (group, out) in out.chunks_mut(4).enumerate() {
        let matrix = matrix.get(4 * group..).unwrap_or_default();
        match out.len() {
            1 => times_tile::<L, 1, 1>(matrix, stride, 0, &[vector], out),
            2 => times_tile::<L, 2, 1>(matrix, stride, 0, &[vector], out),
            3 => times_tile::<L, 3, 1>(matrix, stride, 0, &[vector], out),
            _ => times_tile::<L, 4, 1>(matrix, stride, 0, &[vector], out),
        }
    }
}

/// `N` lines of the products with `M` vectors, which share each load of the matrix.
#[inline(always)]
fn times_tile<L: Lanes, const N: usize, const M: usize>(
    matrix: &[Line],
    stride: usize,
    first: usize,
    vectors: &[&[f64]],
    out: &mut [Line],
) {
    let length = vectors[0].len();
    let vectors: [&[f64]; M] = std::array::from_fn(|m| &vectors[m][..length]);
    let mut sums = [[L::splat(0.0); N]; M];
    for j in 0..length {
        let column = &matrix[j * stride + first..][..N];
        for m in 0..M {
            for k in 0..N {
                sums[m][k] = L::load(&column[k]).mul_add(L::splat(vectors[m][j]), sums[m][k]);
            }
        }
    }
    for m in 0..M {
        for (sum, out) in sums[m].iter().zip(&mut out[m * stride + first..]) {
            sum.store(out);
        }
    }
}

#[inline(always)]
fn times_strip<L: Lanes, const N: usize>(
    matrix: &[Line],
    stride: usize,
    first: usize,
    vectors: &[&[f64]],
    out: &mut [Line],
) {
    for (group, out) in vectors.chunks(4).zip(out.chunks_mut(4 * stride)) {
        if group.len() == 4 && group.iter().all(|vector| vector.len() == group[0].len()) {
            times_tile::<L, N, 4>(matrix, stride, first, group, out);
        } else {
            for (one, out) in group.chunks(1).zip(out.chunks_mut(stride)) {
                times_tile::<L, N, 1>(matrix, stride, first, one, out);
            }
        }
    }
}

#[inline(always)]
pub(super) fn times_many<L: Lanes>(
    matrix: &[Line],
    stride: usize,
    vectors: &[&[f64]],
    out: &mut [Line],
) {
    for first in (0..stride).step_by(2) {
        match stride - first {
            1 => times_strip::<L, 1>(matrix, stride, first, vectors, out),
            _ => times_strip::<L, 2>(matrix, stride, first, vectors, out),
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
    // One sum alone would wait for each addition.
    const GROUP: usize = 4;
    let column = |j: usize| &matrix[j * stride..][..vector.len()];
    let (grouped, rest) = out.split_at_mut(out.len() / GROUP * GROUP);
    for (group, out) in grouped.chunks_exact_mut(GROUP).enumerate() {
        let columns: [&[Line]; GROUP] = std::array::from_fn(|k| column(GROUP * group + k));
        let mut sums = [L::splat(0.0); GROUP];
        for (i, line) in vector.iter().enumerate() {
            for k in 0..GROUP {
                sums[k] = L::load(&columns[k][i]).mul_add(L::load(line), sums[k]);
            }
        }
        for k in 0..GROUP {
            out[k] = sums[k].sum();
        }
    }
    for (j, out) in (grouped.len()..).zip(rest) {
        *out = dot::<L>(column(j), vector);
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
