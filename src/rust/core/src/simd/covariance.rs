//! Covariances between points, 16 at a time. A set of 16 points is one strip for each coordinate.

use super::lanes::{Lanes, ROUNDER};
use super::line::{flat, Line};
use super::strips::{by_registers, load, Strip, Tile, STRIP};
use std::f64::consts::TAU;

pub const POWERS: usize = 9;
/// A polynomial's coefficients, the constant first.
pub type Polynomial = [f64; POWERS];

#[inline(always)]
fn distances_by<L: Lanes, const N: usize>(left: &[Strip], right: &[Strip], out: &mut [Strip]) {
    for first in (0..STRIP).step_by(N) {
        let mut sums = [[L::splat(0.0); 2]; N];
        for (left, right) in left.iter().zip(right) {
            let (left, right) = (&flat(left)[first..][..N], load::<L>(right));
            for t in 0..N {
                for half in 0..2 {
                    let gap = right[half].sub(L::splat(left[t]));
                    sums[t][half] = gap.mul_add(gap, sums[t][half]);
                }
            }
        }
        for t in 0..N {
            for half in 0..2 {
                sums[t][half].store(&mut out[first + t][half]);
            }
        }
    }
}

#[inline(always)]
pub(super) fn distances<L: Lanes>(left: &[Strip], right: &[Strip], out: &mut [Strip]) {
    by_registers!(distances_by(left, right, out))
}

/// A distance r, and exp(-r). It caps r at 60, where the covariance is negligible.
#[inline(always)]
fn decay<L: Lanes>(square: L) -> [L; 2] {
    let farthest = L::splat(3600.0);
    let distance = square.at_least(farthest, farthest, square).sqrt();
    [distance, L::splat(0.0).sub(distance).exp()]
}

#[inline(always)]
pub(super) fn covariances<L: Lanes>(polynomial: &Polynomial, values: &mut [Strip]) {
    for strip in values {
        let [first, second] = [decay(L::load(&strip[0])), decay(L::load(&strip[1]))];
        first[0]
            .polynomial(polynomial)
            .mul(first[1])
            .store(&mut strip[0]);
        second[0]
            .polynomial(polynomial)
            .mul(second[1])
            .store(&mut strip[1]);
    }
}

#[inline(always)]
pub(super) fn add_gradients<L: Lanes>(
    polynomial: &Polynomial,
    [left, right]: [&[Strip]; 2],
    weights: &Tile,
    in_powers: &mut [Line; POWERS],
    in_scales: &mut [Line],
) {
    // The gradient in r^2 is (P' - P) exp(-r) / (2 r).
    let next = |k: usize| {
        polynomial
            .get(k + 1)
            .map_or(0.0, |next| (k + 1) as f64 * next)
    };
    let falling: Polynomial = std::array::from_fn(|k| 0.5 * (next(k) - polynomial[k]));
    let (mut tile, mut sums) = (Tile::default(), [L::splat(0.0); POWERS]);
    distances::<L>(left, right, &mut tile);
    for (line, weight) in tile.iter_mut().flatten().zip(weights.iter().flatten()) {
        let [distance, decayed] = decay(L::load(line));
        let mut term = decayed.mul(L::load(weight));
        distance
            .polynomial(&falling)
            .mul(term)
            .div(distance.add(L::splat(1e-30)))
            .store(line);
        for sum in &mut sums {
            *sum = sum.add(term);
            term = term.mul(distance);
        }
    }
    for (sum, total) in sums.iter().zip(in_powers) {
        sum.add(L::load(total)).store(total);
    }
    for ((left, right), total) in left.iter().zip(right).zip(in_scales) {
        let (right, mut sums) = (load::<L>(right), [L::splat(0.0); 4]);
        for t in 0..STRIP {
            for half in 0..2 {
                let (gap, sum) = (
                    right[half].sub(L::splat(flat(left)[t])),
                    &mut sums[2 * (t % 2) + half],
                );
                *sum = gap.mul(gap).mul_add(L::load(&tile[t][half]), *sum);
            }
        }
        sums[0]
            .add(sums[1])
            .add(sums[2].add(sums[3]))
            .add(L::load(total))
            .store(total);
    }
}

#[inline(always)]
pub(super) fn waves<L: Lanes>(frequencies: &[f64], points: &[Strip], out: &mut [Strip]) {
    let mut series = [1.0; 14];
    for k in 1..series.len() {
        series[k] = -series[k - 1] * TAU * TAU / (2 * k * (2 * k - 1)) as f64;
    }
    let rounder = L::splat(ROUNDER);
    for (frequency, out) in frequencies
        .chunks(points.len())
        .zip(out.chunks_exact_mut(2))
    {
        for half in 0..2 {
            let mut turns = L::splat(0.0);
            for (&along, point) in frequency.iter().zip(points) {
                turns = L::load(&point[half]).mul_add(L::splat(along), turns);
            }
            for (out, lag) in out.iter_mut().zip([0.0, 0.25]) {
                let turns = turns.sub(L::splat(lag));
                let rest = turns.sub(turns.add(rounder).sub(rounder));
                rest.mul(rest).polynomial(&series).store(&mut out[half]);
            }
        }
    }
}
