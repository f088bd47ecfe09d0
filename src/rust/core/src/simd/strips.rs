//! Cholesky factors and triangular solves, 16 rows or vectors at a time. A strip is 16 values.
//!
//! A lower triangle is stored as bands of 16 rows, one after another. Band I has one
//! strip for each of its 16 (I + 1) columns, and what lies above the diagonal is never read.
//!
//! Most Cholesky factors have about 64 rows. On an AMD EPYC (Zen 5, AVX-512), `faer` 0.24 takes 1.7
//! times as long for one, and 2.0 times for its solves; at 1,024 rows 1.4 and 1.1 times; at 2,048
//! it is level. It needs Rust 1.84, and would add 4 MB to a tarball that CRAN limits to 5 MB.
//! `nalgebra` 0.35 takes 4 to 17 times as long, and needs Rust 1.89.

// Loops over a fixed count of sums must unroll, so that the sums stay in registers.
#![allow(clippy::needless_range_loop)]

use super::lanes::Lanes;
use super::line::{flat, flat_mut, Line, NarrowLine, WIDTH};

pub const STRIP: usize = 2 * WIDTH;
pub type Strip = [Line; 2];
pub type NarrowStrip = [NarrowLine; 2];
pub type Tile = [Strip; STRIP];
pub(super) type Pair<L> = [L; 2];

/// The block length, in strips: two blocks fit in the L1 cache.
const CACHED_STRIPS: usize = 80;
/// Floor on a Cholesky pivot, as a fraction of its diagonal entry, against rounding.
const MIN_PIVOT: f64 = 1e-14;

/// The index of a band's first strip, which is also the number of strips in the bands before it.
#[inline]
pub fn strip_start(band: usize) -> usize {
    STRIP * band * (band + 1) / 2
}

#[inline(always)]
pub(super) fn load<L: Lanes>(strip: &Strip) -> Pair<L> {
    [L::load(&strip[0]), L::load(&strip[1])]
}

#[inline(always)]
fn add_times<L: Lanes>(sum: &mut Pair<L>, values: Pair<L>, scale: f64) {
    let scale = L::splat(scale);
    *sum = [
        values[0].mul_add(scale, sum[0]),
        values[1].mul_add(scale, sum[1]),
    ];
}

/// Makes the strip `(strip - sum) * scale`.
#[inline(always)]
fn eliminate<L: Lanes>(strip: &mut Strip, sum: Pair<L>, scale: f64) -> Pair<L> {
    let mut values = load::<L>(strip);
    for half in 0..2 {
        values[half] = values[half].sub(sum[half]).mul(L::splat(scale));
        values[half].store(&mut strip[half]);
    }
    values
}

/// For `N` values of t from `first`, the sum over k of `left[k][t] * right[k]`.
#[inline(always)]
fn outer<L: Lanes, const N: usize>(left: &[Strip], first: usize, right: &[Strip]) -> [Pair<L>; N] {
    let mut sums = [[L::splat(0.0); 2]; N];
    for (left, right) in left.iter().zip(right) {
        let (scales, right) = (&flat(left)[first..][..N], load::<L>(right));
        for t in 0..N {
            add_times(&mut sums[t], right, scales[t]);
        }
    }
    sums
}

/// Calls a loop with as many sums as the registers hold.
macro_rules! by_registers {
    ($name:ident($($arg:expr),*)) => {
        if L::MANY_REGISTERS {
            $name::<L, 8>($($arg),*)
        } else {
            $name::<L, 2>($($arg),*)
        }
    };
}
pub(super) use by_registers;

#[inline(always)]
fn add_outer_by<L: Lanes, const N: usize>(
    left: &[Strip],
    right: &[Strip],
    sign: f64,
    out: &mut [Strip],
) {
    for (left, right) in left.chunks(CACHED_STRIPS).zip(right.chunks(CACHED_STRIPS)) {
        for first in (0..STRIP).step_by(N) {
            let sums = outer::<L, N>(left, first, right);
            for t in 0..N {
                for half in 0..2 {
                    let line = &mut out[first + t][half];
                    sums[t][half]
                        .mul_add(L::splat(sign), L::load(line))
                        .store(line);
                }
            }
        }
    }
}

#[inline(always)]
pub(super) fn add_outer<L: Lanes>(left: &[Strip], right: &[Strip], out: &mut Tile) {
    by_registers!(add_outer_by(left, right, 1.0, out))
}

#[inline(always)]
fn solve_by<L: Lanes, const N: usize>(triangle: &[Strip], vectors: &mut [Strip]) {
    for start in (0..vectors.len()).step_by(STRIP) {
        let (band, mut from) = (&triangle[strip_start(start / STRIP)..][..start + STRIP], 0);
        if start > CACHED_STRIPS {
            let (solved, own) = vectors.split_at_mut(start);
            add_outer_by::<L, N>(&band[..start], solved, -1.0, own);
            from = start;
        }
        for first in (0..STRIP).step_by(N) {
            let row = start + first;
            let mut sums = outer::<L, N>(&band[from..row], first, &vectors[from..]);
            for t in 0..N {
                let column = &flat(&band[row + t])[first..][..N];
                let values = eliminate(&mut vectors[row + t], sums[t], column[t]);
                for u in t + 1..N {
                    add_times(&mut sums[u], values, column[u]);
                }
            }
        }
    }
}

#[inline(always)]
pub(super) fn solve<L: Lanes>(triangle: &[Strip], vectors: &mut [Strip]) {
    by_registers!(solve_by(triangle, vectors))
}

/// For each of `N` columns of a band, the sum of its entries times the solved strips, from `lane` on.
#[inline(always)]
fn inner<L: Lanes, const N: usize>(
    columns: &[Strip],
    solved: &[Strip],
    lane: usize,
) -> [Pair<L>; N] {
    let (columns, solved) = (&columns[..N], &solved[..STRIP]);
    let mut sums = [[L::splat(0.0); 2]; N];
    for lane in lane..STRIP {
        let values = load::<L>(&solved[lane]);
        for t in 0..N {
            add_times(&mut sums[t], values, flat(&columns[t])[lane]);
        }
    }
    sums
}

#[inline(always)]
fn solve_transposed_by<L: Lanes, const N: usize>(triangle: &[Strip], vectors: &mut [Strip]) {
    for start in (0..vectors.len()).step_by(STRIP).rev() {
        let band = &triangle[strip_start(start / STRIP)..][..start + STRIP];
        let (earlier, own) = vectors.split_at_mut(start);
        for first in (0..STRIP).step_by(N).rev() {
            let columns = &band[start + first..][..N];
            let mut sums = inner::<L, N>(columns, own, first + N);
            for t in (0..N).rev() {
                let values = eliminate(&mut own[first + t], sums[t], flat(&columns[t])[first + t]);
                for u in 0..t {
                    add_times(&mut sums[u], values, flat(&columns[u])[first + t]);
                }
            }
        }
        for (columns, strips) in band.chunks_exact(N).zip(earlier.chunks_exact_mut(N)) {
            let sums = inner::<L, N>(columns, own, 0);
            for t in 0..N {
                eliminate(&mut strips[t], sums[t], 1.0);
            }
        }
    }
}

#[inline(always)]
pub(super) fn solve_transposed<L: Lanes>(triangle: &[Strip], vectors: &mut [Strip]) {
    by_registers!(solve_transposed_by(triangle, vectors))
}

#[inline(always)]
fn cholesky_by<L: Lanes, const N: usize>(triangle: &mut [Strip]) {
    let mut band = 0;
    while strip_start(band) < triangle.len() {
        let (done, own) = triangle.split_at_mut(strip_start(band));
        solve_by::<L, N>(done, &mut own[..band * STRIP]);
        for first in (0..STRIP).step_by(N) {
            let column = band * STRIP + first;
            let mut sums = outer::<L, N>(&own[..column], first, own);
            for t in 0..N {
                let strip = &mut own[column + t];
                let least = MIN_PIVOT * flat(strip)[first + t];
                eliminate(strip, sums[t], 1.0);
                let reciprocal = flat(strip)[first + t].max(least).sqrt().recip();
                let values = eliminate(strip, [L::splat(0.0); 2], reciprocal);
                for u in t + 1..N {
                    add_times(&mut sums[u], values, flat(strip)[first + u]);
                }
                flat_mut(strip)[first + t] = reciprocal;
            }
        }
        band += 1;
    }
}

#[inline(always)]
pub(super) fn cholesky<L: Lanes>(triangle: &mut [Strip]) {
    by_registers!(cholesky_by(triangle))
}

/// The number of rows is a multiple of 4. Plain arrays compile to the widest vectors at hand.
#[inline(always)]
pub(super) fn gather<L: Lanes>(weights: &[NarrowStrip], rows: &[u32], column: &[f32]) -> Strip {
    let mut sums = [[[0.0f32; WIDTH]; 2]; 4];
    for (weights, rows) in weights.chunks_exact(4).zip(rows.chunks_exact(4)) {
        for k in 0..4 {
            let value = column[rows[k] as usize];
            for half in 0..2 {
                for (sum, weight) in sums[k][half].iter_mut().zip(weights[k][half].0) {
                    *sum = if L::FUSED {
                        weight.mul_add(value, *sum)
                    } else {
                        weight * value + *sum
                    };
                }
            }
        }
    }
    let mut out = Strip::default();
    for half in 0..2 {
        let total = std::array::from_fn(|i| {
            (sums[0][half][i] + sums[1][half][i]) + (sums[2][half][i] + sums[3][half][i])
        });
        L::widen(&NarrowLine(total)).store(&mut out[half]);
    }
    out
}

#[inline(always)]
pub(super) fn scatter<L: Lanes>(
    weights: &[NarrowStrip],
    rows: &[u32],
    values: &Strip,
    column: &mut [f64],
) {
    let values = load::<L>(values);
    for (weights, &row) in weights.iter().zip(rows) {
        let products =
            L::widen(&weights[0]).mul_add(values[0], L::widen(&weights[1]).mul(values[1]));
        column[row as usize] += products.sum();
    }
}
