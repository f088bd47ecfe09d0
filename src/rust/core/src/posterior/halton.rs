//! Scrambled Halton points: a fixed sample of the unit cube that is more even than a random one.

use crate::random::{self, uniform};
use rand::seq::SliceRandom;

/// The number of dimensions with a prime base. For later ones a Latin hypercube is as even.
const PRIME_DIMENSIONS: usize = 40;

fn base(dimension: usize, points: usize) -> usize {
    let primes = (2..).filter(|&n: &usize| (2..n).all(|divisor| n % divisor != 0));
    primes
        .take(PRIME_DIMENSIONS)
        .nth(dimension)
        .unwrap_or(points)
}

/// One coordinate of each point, in [0, 1]. Early dimensions are the most even. Each
/// replicate is scrambled independently.
pub(super) fn coordinates(dimension: usize, points: usize, replicate: u8) -> Vec<f64> {
    let mut rng = random::stream([replicate; 32], dimension as u64);
    let base = base(dimension, points);
    let (mut values, mut digits) = (vec![0.0; points], (0..base).collect::<Vec<_>>());
    let mut place = 1;
    while place < points {
        digits.shuffle(&mut rng);
        for (i, value) in values.iter_mut().enumerate() {
            *value += digits[i / place % base] as f64 / (place * base) as f64;
        }
        place *= base;
    }
    values
        .iter_mut()
        .for_each(|value| *value += uniform(&mut rng) / place as f64);
    values
}

#[cfg(test)]
mod tests {
    use super::coordinates;

    #[test]
    fn integrates_far_better_than_random_points() {
        let (a, b) = (coordinates(0, 4096, 0), coordinates(5, 4096, 0));
        let mean = a.iter().zip(&b).map(|(a, b)| a * b).sum::<f64>() / 4096.0;
        // Random points would have a standard error of 0.0034.
        assert!((mean - 0.25).abs() < 5e-4, "{mean}");
    }

    #[test]
    fn a_late_dimension_has_one_point_in_each_stratum() {
        let mut strata: Vec<usize> = coordinates(1000, 64, 0)
            .iter()
            .map(|u| (u * 64.0) as usize)
            .collect();
        strata.sort_unstable();
        assert_eq!(strata, (0..64).collect::<Vec<_>>());
    }
}
