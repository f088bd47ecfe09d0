//! Gamma and beta variables, on the log and logit scales where their tails can be told apart.

use super::log_gamma::log_gamma;
use super::normal;
use crate::random::{exponential, gamma, Rng};
use statrs::function::beta::checked_beta_reg;
use statrs::function::gamma::checked_gamma_lr;

/// From this shape on the series are slow, and the Wilson-Hilferty approximation (a normal cube
/// root) is within 1e-5 in probability.
const LARGE_SHAPE: f64 = 1000.0;
/// Below this logarithm statrs takes a value for 0, and the series' first term is enough.
const LOG_SMALL: f64 = -25.0;

/// The log of a gamma variable of rate 1. A small shape does not make it underflow.
pub fn draw_log_gamma(rng: &mut Rng, shape: f64) -> f64 {
    gamma(rng, shape + 1.0, 1.0).ln() - exponential(rng) / shape
}

/// The probability that the log of a gamma variable of mean 1 is below `t`.
pub fn gamma_cdf(shape: f64, t: f64) -> f64 {
    let log_x = t + shape.ln();
    if shape > LARGE_SHAPE {
        let variance = (9.0 * shape).recip();
        normal::cdf(((t / 3.0).exp_m1() + variance) / variance.sqrt())
    } else if log_x < LOG_SMALL {
        (shape * log_x - log_gamma(shape + 1.0)).exp()
    } else if log_x > 20.0 {
        1.0
    } else {
        checked_gamma_lr(shape, log_x.exp()).unwrap_or(f64::NAN)
    }
}

/// The probability that the logit of a beta variable is below `t`.
pub fn beta_cdf([a, b]: [f64; 2], t: f64) -> f64 {
    if t > 0.0 {
        return 1.0 - beta_cdf([b, a], -t);
    }
    if a.min(b) > LARGE_SHAPE {
        let root = ((t + (b / a).ln()) / 3.0).exp();
        let [first, second] = [a, b].map(|shape| (9.0 * shape).recip());
        let spread = (first + second * root * root).sqrt();
        normal::cdf((root * (1.0 - second) - (1.0 - first)) / spread)
    } else if t < LOG_SMALL {
        // Only the first of the two gamma variables has its lower tail in play.
        let scale = (log_gamma(a + b) - log_gamma(b)) / a;
        gamma_cdf(a, t + scale - a.ln())
    } else {
        checked_beta_reg(a, b, super::inv_logit(t)).unwrap_or(f64::NAN)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::test_stream;

    #[test]
    fn draws_follow_the_distribution_functions() {
        let (rng, n) = (&mut test_stream(11, 0), 4000);
        let mut check = |level: &dyn Fn(&mut Rng) -> f64, what: [f64; 2]| {
            let mut levels: Vec<f64> = (0..n).map(|_| level(rng)).collect();
            levels.sort_by(f64::total_cmp);
            let gaps = (0..n).map(|i| (levels[i] - i as f64 / n as f64).abs());
            let kolmogorov = gaps.fold(0.0, f64::max) * (n as f64).sqrt();
            assert!(levels[n - 1] <= 1.0 && kolmogorov < 2.1, "{what:?}");
        };
        let shapes = [0.01, 0.7, 30.0, 1001.0, 1e9];
        for a in shapes {
            check(&|rng| gamma_cdf(a, draw_log_gamma(rng, a) - a.ln()), [a; 2]);
            for b in shapes {
                let logit = |rng: &mut Rng| draw_log_gamma(rng, a) - draw_log_gamma(rng, b);
                check(&|rng| beta_cdf([a, b], logit(rng)), [a, b]);
            }
        }
    }
}
