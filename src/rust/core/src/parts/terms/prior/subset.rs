//! The prior of a subset of L levels: its size k, from 1 to L - 1, has
//! probability proportional to 1 / (k (L - k)), and subsets of a size are equal.

use crate::random::{self, Rng};
use std::sync::Arc;

pub fn draw(levels: usize, rng: &mut Rng) -> Arc<[bool]> {
    if levels < 2 {
        return vec![true; levels].into();
    }
    // 1 / (k (L - k)) is proportional to 1 / k + 1 / (L - k): draw from the
    // first part, and take the complement half of the time.
    let total: f64 = (1..levels).map(|k| 1.0 / k as f64).sum();
    let mut left = random::uniform(rng) * total;
    let size = (1..levels).find(|&k| {
        left -= 1.0 / k as f64;
        left < 0.0
    });
    let (mut wanted, complement) = (size.unwrap_or(levels - 1), random::uniform(rng) < 0.5);
    (0..levels)
        .map(|level| {
            let taken = wanted > 0 && random::index(rng, levels - level) < wanted;
            wanted -= usize::from(taken);
            taken != complement
        })
        .collect()
}

/// The number of levels in a subset.
pub fn size(members: &[bool]) -> usize {
    members.iter().filter(|&&member| member).count()
}

pub fn probability(members: &[bool]) -> f64 {
    let (levels, size) = (members.len(), size(members));
    if levels < 2 {
        return 1.0;
    }
    let total: f64 = (1..levels).map(|k| 1.0 / k as f64).sum();
    let subsets: f64 = (0..size)
        .map(|k| (levels - k) as f64 / (k + 1) as f64)
        .product();
    0.5 * levels as f64 / (total * (size * (levels - size)) as f64 * subsets)
}

/// The prior odds that a level is in the subset, when `others` are:
/// [k (L - k) / ((k + 1)(L - k - 1))] * [C(L, k) / C(L, k + 1)] = k / (L - k - 1),
/// except that the subset is never empty or full.
pub fn inclusion_odds(others: usize, levels: usize) -> f64 {
    if others == 0 {
        f64::INFINITY
    } else if others + 1 == levels {
        0.0
    } else {
        others as f64 / (levels - others - 1) as f64
    }
}
