//! Pólya-Gamma latents, which make a logistic likelihood Gaussian.
//!
//! PG(b, z) is the sum over k of Gamma(b) / (2 pi^2 (k - 1/2)^2 + z^2 / 2). The first two terms are
//! drawn exactly, and the rest as one inverse Gaussian with their mean and variance. So any
//! positive b costs the same, the mean and variance are exact, and the log of the Laplace
//! transform, on which the augmentation rests, is tested to be within 0.05% for steps of z up to 4.

use crate::random::{exponential, normal, uniform, Rng};
use rand_distr::{Distribution, Gamma};
use std::f64::consts::PI;

/// The series for a shape of 1. Means and variances grow in step with the shape.
struct Series {
    leading: [f64; 2],
    rest_mean: f64,
    rest_variance: f64,
}

impl Series {
    #[inline]
    fn new(z: f64) -> Self {
        let (mean, variance) = moments(z.abs());
        let [first, second] = [1.0, 9.0].map(|odd_square| 2.0 / (odd_square * PI * PI + z * z));
        Self {
            leading: [first, second],
            rest_mean: mean - first - second,
            rest_variance: variance - first * first - second * second,
        }
    }
}

/// The mean and variance of PG(1, z), for z that is not negative.
#[inline]
fn moments(z: f64) -> (f64, f64) {
    if z < 0.01 {
        return (0.25 - z * z / 48.0, 1.0 / 24.0 - z * z / 120.0);
    }
    let (decay, inverse) = ((-z).exp(), 1.0 / z);
    let tanh = (1.0 - decay) / (1.0 + decay);
    let mean = 0.5 * tanh * inverse;
    (
        mean,
        (mean - 0.25 * (1.0 - tanh * tanh)) * inverse * inverse,
    )
}

pub fn mean(shape: f64, z: f64) -> f64 {
    shape * moments(z.abs()).0
}

/// A draw of PG(shape, z); 0 if the shape is 0.
#[inline]
pub fn draw(rng: &mut Rng, shape: f64, z: f64) -> f64 {
    let series = Series::new(z);
    let [first, second] = if shape == 1.0 {
        [exponential(rng), exponential(rng)]
    } else if let Ok(gamma) = Gamma::new(shape, 1.0) {
        [gamma.sample(rng), gamma.sample(rng)]
    } else {
        return 0.0;
    };
    let relative_variance = series.rest_variance / (shape * series.rest_mean.powi(2));
    let rest = shape * series.rest_mean * unit_inverse_gaussian(rng, relative_variance);
    first * series.leading[0] + second * series.leading[1] + rest
}

/// An inverse Gaussian of mean 1 (Michael, Schucany and Haas, 1976). Of the two reciprocal roots
/// the larger is computed, because the usual formula for the smaller cancels to zero.
#[inline]
fn unit_inverse_gaussian(rng: &mut Rng, variance: f64) -> f64 {
    let half = 0.5 * variance * normal(rng).powi(2);
    let larger = 1.0 + half + (half * (2.0 + half)).sqrt();
    let roots = [1.0 / larger, larger];
    roots[usize::from(uniform(rng) * (1.0 + larger) < 1.0)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::test_stream;

    /// log E exp(-t PG(1, z)), where t carries the tilt from `z` to `to`.
    fn exact_log_laplace(z: f64, to: f64) -> f64 {
        ((0.5 * z).cosh() / (0.5 * to).cosh()).ln()
    }

    #[test]
    fn the_shortened_series_keeps_the_laplace_transform() {
        for z in (0..400).map(|i| 0.1 * f64::from(i) + 0.001) {
            let series = Series::new(z);
            for to in [-4.0, -1.0, 0.3, 1.0, 4.0].map(|step| z + step) {
                let t = 0.5 * (to * to - z * z);
                let spread = series.rest_variance / series.rest_mean;
                let rest = series.rest_mean / spread * (1.0 - (1.0 + 2.0 * spread * t).sqrt());
                let leading: f64 = series.leading.iter().map(|c| (c * t).ln_1p()).sum();
                let error = (rest - leading) / exact_log_laplace(z, to) - 1.0;
                assert!(error.abs() < 5e-4, "{error} from {z} to {to}");
            }
        }
    }

    #[test]
    fn draws_have_the_exact_mean_variance_and_laplace_transform() {
        let (mut rng, n) = (test_stream(4, 0), 100_000);
        for shape in [0.05, 1.0, 2.5, 5000.0] {
            for z in [0.0, -1.5, 6.0, 30.0] {
                let draws: Vec<f64> = (0..n).map(|_| draw(&mut rng, shape, z)).collect();
                assert!(draws.iter().all(|&latent| latent > 0.0));
                let check = |statistic: &dyn Fn(f64) -> f64, expected: f64| {
                    let errors = draws.iter().map(|&latent| statistic(latent) - expected);
                    let (sum, squares) = errors.fold((0.0, 0.0), |s, e| (s.0 + e, s.1 + e * e));
                    assert!(sum.abs() < 4.0 * f64::sqrt(squares), "PG({shape}, {z})");
                };
                let terms = || (0..100_000).map(|k| (2.0 * f64::from(k) + 1.0) * PI);
                let variance: f64 = terms().map(|a| (2.0 / (a * a + z * z)).powi(2)).sum();
                let (center, t) = (mean(shape, z), 1.0 / (shape * variance).sqrt());
                let transform = shape * exact_log_laplace(z, (z * z + 2.0 * t).sqrt());
                check(&|latent| latent, center);
                check(&|latent| (latent - center).powi(2), shape * variance);
                check(&|latent| (-t * latent - transform).exp(), 1.0);
            }
        }
    }
}
