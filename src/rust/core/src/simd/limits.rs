//! Loops that only compute or only read, to measure the CPU's peak arithmetic and bandwidth.

use super::lanes::Lanes;
use super::line::Line;

/// Enough independent sums to hide the latency of a multiply-add.
pub(super) const CHAINS: usize = 8;

/// `rounds` times [`CHAINS`] vector multiply-adds, all in registers.
#[inline(always)]
pub(super) fn multiply_adds<L: Lanes>(start: &[Line; CHAINS], factor: f64, rounds: usize) -> f64 {
    let mut sums: [L; CHAINS] = std::array::from_fn(|k| L::load(&start[k]));
    for _ in 0..rounds {
        for sum in &mut sums {
            *sum = sum.mul_add(L::splat(factor), L::splat(1.0));
        }
    }
    total(sums)
}

/// Reads every line once, from [`CHAINS`] places in turn.
#[inline(always)]
pub(super) fn read<L: Lanes>(values: &[Line]) -> f64 {
    let length = values.len() / CHAINS;
    let parts: [&[Line]; CHAINS] = std::array::from_fn(|k| &values[k * length..][..length]);
    let mut sums = [L::splat(0.0); CHAINS];
    for i in 0..length {
        for (sum, part) in sums.iter_mut().zip(parts) {
            *sum = sum.sub(L::load(&part[i]));
        }
    }
    total(sums)
}

#[inline(always)]
fn total<L: Lanes>(sums: [L; CHAINS]) -> f64 {
    let mut total = L::splat(0.0);
    for sum in sums {
        total = total.sub(sum);
    }
    total.sum()
}
