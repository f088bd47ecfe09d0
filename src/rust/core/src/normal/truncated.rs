//! Draws from the standard normal distribution restricted to an interval.

use super::{log_density, log_mass};
use crate::random::{exponential, normal, uniform, Rng};

/// Sums of up to this many draws are exact.
const EXACT_COUNT: f64 = 32.0;

/// A draw above `lower`; NaN if that is NaN.
#[inline]
pub fn above(rng: &mut Rng, lower: f64) -> f64 {
    if lower < 0.6 {
        loop {
            let draw = normal(rng);
            let draw = if lower >= 0.0 { draw.abs() } else { draw };
            if draw >= lower {
                return draw;
            }
        }
    }
    // Rejection from a shifted exponential (Robert, 1995). Its best rate r has r - lower = 1 / r.
    let mean = 2.0 / (lower + (lower * lower + 4.0).sqrt());
    loop {
        let excess = mean * exponential(rng);
        if excess.is_nan() || 2.0 * exponential(rng) >= (excess - mean).powi(2) {
            return lower + excess;
        }
    }
}

/// A draw from an interval, either end of which may be infinite.
#[inline]
pub fn between(rng: &mut Rng, lower: f64, upper: f64) -> f64 {
    if upper == f64::INFINITY {
        return above(rng, lower);
    }
    if lower + upper < 0.0 {
        return -between(rng, -upper, -lower);
    }
    let mode = lower.max(0.0);
    // Twice the fall of the log density from its highest point.
    let fall = |x: f64| (x - mode) * (x + mode);
    let is_flat = fall(upper) < 2.0;
    loop {
        let (draw, keep) = if is_flat {
            let draw = lower + (upper - lower) * uniform(rng);
            (draw, 2.0 * exponential(rng) >= fall(draw))
        } else {
            let draw = above(rng, lower);
            (draw, draw <= upper)
        };
        if keep || (draw + upper).is_nan() {
            return draw;
        }
    }
}

/// The sum of the `count.ceil()` latent variables that augment the interval's probability raised to
/// the power `count`.
#[inline]
pub fn sum_between(rng: &mut Rng, lower: f64, upper: f64, count: f64) -> f64 {
    let whole = count.floor();
    let sum = whole_sum(rng, lower, upper, whole);
    if count == whole {
        return sum;
    }
    sum + fractional(rng, lower, upper, count - whole)
}

/// The latent for a `power` below 1. Its cumulants should be `power` times
/// those of a truncated draw plus `1 - power` times those of a free one. No
/// distribution has them all; this blend of the two has the first three.
///
/// An exact scheme adds a negative binomial number of draws from outside the
/// interval, but their precision pins f wherever the interval is improbable.
fn fractional(rng: &mut Rng, lower: f64, upper: f64, power: f64) -> f64 {
    let (mean, variance, _) = moments(lower, upper);
    let (mean, share) = (mean.max(lower).min(upper), power.cbrt());
    let free_variance = 1.0 - power - variance * (share * share - power);
    let truncated = share * (between(rng, lower, upper) - mean);
    power * mean + truncated + free_variance.max(0.0).sqrt() * normal(rng)
}

/// Beyond [`EXACT_COUNT`] the sum is one normal draw, with a Cornish-Fisher correction that matches
/// its mean, variance and skewness, so its cost is bounded.
#[inline]
fn whole_sum(rng: &mut Rng, lower: f64, upper: f64, count: f64) -> f64 {
    if count <= EXACT_COUNT {
        return (0..count as u32).map(|_| between(rng, lower, upper)).sum();
    }
    let (mean, variance, skewness) = moments(lower, upper);
    let skew = skewness / (6.0 * count.sqrt());
    let z = normal(rng);
    let standard = (z + skew * (z * z - 1.0)) / (1.0 + 2.0 * skew * skew).sqrt();
    let average = mean + standard * (variance / count).sqrt();
    count * average.max(lower).min(upper)
}

/// Mean, variance and skewness, held to their bounds where rounding spoils them.
fn moments(lower: f64, upper: f64) -> (f64, f64, f64) {
    let mass = log_mass(lower, upper);
    let height = |x: f64| (log_density(x) - mass).exp();
    let (left, right) = (height(lower), height(upper));
    let mean = left - right;
    let edge = |x: f64, height: f64, power: i32| {
        if x.is_finite() {
            (x - mean).powi(power) * height
        } else {
            0.0
        }
    };
    let edges = |power| edge(lower, left, power) - edge(upper, right, power);
    let widest = ((upper - lower).powi(2) / 12.0).min(1.0);
    let variance = (1.0 + edges(1)).min(widest).max(1e-100);
    let skewness = (edges(2) - mean * variance) / (variance * variance.sqrt());
    (mean, variance, skewness.clamp(-2.0, 2.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::test_stream;

    const INF: f64 = f64::INFINITY;
    const INTERVALS: [(f64, f64); 11] = [
        (-INF, INF),
        (-1.0, INF),
        (0.3, INF),
        (0.7, INF),
        (25.0, INF),
        (-INF, -2.0),
        (-0.5, 1.0),
        (-3.0, 2.0),
        (1.0, 1.5),
        (1.0, 2.0),
        (-12.1, -12.0),
    ];

    #[test]
    fn draws_follow_the_distribution_function() {
        let (mut rng, n) = (test_stream(1, 0), 50_000);
        for (lower, upper) in INTERVALS {
            let mut levels: Vec<f64> = (0..n)
                .map(|_| log_mass(lower, between(&mut rng, lower, upper)))
                .map(|below| (below - log_mass(lower, upper)).exp())
                .collect();
            levels.sort_by(f64::total_cmp);
            let gaps = (0..n).map(|i| (levels[i] - i as f64 / n as f64).abs());
            let kolmogorov = gaps.fold(0.0, f64::max) * (n as f64).sqrt();
            assert!(kolmogorov < 2.0, "{kolmogorov} on {lower}..{upper}");
        }
    }

    #[test]
    fn exact_and_approximate_sums_have_the_same_moments() {
        let (mut rng, n) = (test_stream(2, 0), 40_000.0);
        for (lower, upper) in INTERVALS {
            let (mean, variance, skewness) = moments(lower, upper);
            for count in [1.0, EXACT_COUNT, EXACT_COUNT + 1.0, 1e6] {
                let mut powers = [0.0; 3];
                for _ in 0..n as usize {
                    let sum = sum_between(&mut rng, lower, upper, count);
                    let z = (sum - count * mean) / (count * variance).sqrt();
                    powers = [powers[0] + z, powers[1] + z * z, powers[2] + z * z * z];
                }
                let expected = [0.0, 1.0, skewness / count.sqrt()];
                let spread = if count == 1.0 {
                    [1.0, 3.0, 16.0]
                } else {
                    [1.0, 1.5, 4.5]
                };
                for k in 0..3 {
                    let z = (powers[k] / n - expected[k]) * f64::sqrt(n) / spread[k];
                    assert!(z.abs() < 4.0, "moment {k} of {count} on {lower}..{upper}");
                }
            }
        }
    }

    #[test]
    fn broken_bounds_do_not_hang() {
        let mut rng = test_stream(3, 0);
        for (lower, upper) in [(f64::NAN, INF), (f64::NAN, f64::NAN), (-INF, f64::NAN)] {
            let draw = between(&mut rng, lower, upper);
            assert!(draw.is_nan() || upper.is_nan());
        }
        assert_eq!(between(&mut rng, 1e200, INF), 1e200);
        assert_eq!(between(&mut rng, -INF, -INF), -INF);
    }
}
