//! Pólya-Gamma augmentation of a logistic likelihood (Polson, Scott and Windle, 2013).
//!
//! With log odds t, `exp(successes t) / (1 + exp(t))^trials` is proportional to the mean of
//! `exp((successes - trials / 2) t - w t^2 / 2)` over w from PG(trials, 0). So given w the row is
//! Gaussian in t with precision w, and given t, w is PG(trials, t).
//!
//! Where successes far outnumber failures, as in a large negative binomial count, w overstates the
//! row's information hundreds of times and f hardly moves. There `(1 + exp(-t))^-trials` is written
//! instead as the mean of `exp(-g exp(-t))` over g from Gamma(trials). Given g, `log(g) - t` is the
//! log of a Gamma(failures) variable, and that is close to a normal mixture.

use super::math::gumbel::Mixture;
use super::math::{polya_gamma, times_log};
use crate::random::{gamma, Rng};
use crate::regression::Working;

/// The ratio of successes to failures from which the normal mixture mixes faster.
const IMBALANCE: f64 = 40.0;

/// One row, whose log odds are `f + shift`. Its counts need not be whole.
pub(super) struct Odds {
    pub successes: f64,
    pub trials: f64,
    pub shift: f64,
}

impl Odds {
    /// The log likelihood, without the binomial coefficient.
    pub fn log_density(&self, f: f64) -> f64 {
        let log_odds = f + self.shift;
        let against = if log_odds < 0.0 {
            self.successes
        } else {
            self.trials - self.successes
        };
        times_log(against, -log_odds.abs()) - self.trials * (-log_odds.abs()).exp().ln_1p()
    }

    /// A fresh working response and its weight. The counts alone choose the method.
    #[inline]
    fn draw(&self, f: f64, rng: &mut Rng) -> (f64, f64) {
        let (log_odds, failures) = (f + self.shift, self.trials - self.successes);
        // With under one success, the gamma variable below could underflow.
        let use_mixture = failures > 0.0 && self.successes >= (IMBALANCE * failures).max(1.0);
        if let Some(mixture) = use_mixture.then(|| Mixture::for_shape(failures)).flatten() {
            // Given t, g is Gamma(trials) at the rate 1 + exp(-t).
            let log_one_plus_odds = log_odds.max(0.0) + (-log_odds.abs()).exp().ln_1p();
            let x = gamma(rng, self.trials, 1.0).ln() - log_one_plus_odds;
            let (mean, precision) = mixture.component(rng, failures, x);
            return (f + x - mean, precision);
        }
        let latent = polya_gamma::draw(rng, self.trials, log_odds);
        (self.response(latent), latent)
    }

    #[inline]
    fn response(&self, latent: f64) -> f64 {
        if latent == 0.0 {
            0.0
        } else {
            (self.successes - 0.5 * self.trials) / latent - self.shift
        }
    }
}

/// The initial working response, with each latent variable at its mean given f = 0.
pub(super) fn start(rows: impl Iterator<Item = Odds>) -> Working {
    let (response, weights) = rows
        .map(|row| {
            let latent = polya_gamma::mean(row.trials, row.shift);
            (row.response(latent), latent)
        })
        .unzip();
    Working {
        response,
        weights,
        noise_variance: 1.0,
    }
}

pub(super) fn refresh(
    rows: impl Iterator<Item = Odds>,
    fitted: &[f64],
    working: &mut Working,
    rng: &mut Rng,
) {
    let slots = working.response.iter_mut().zip(&mut working.weights);
    for ((row, f), (response, weight)) in rows.zip(fitted).zip(slots) {
        (*response, *weight) = row.draw(*f, rng);
    }
}

#[cfg(test)]
mod tests {
    use super::Odds;
    use crate::random::{gamma, normal, test_stream};

    /// Under a flat prior the log odds are the log of a ratio of gamma variables.
    /// One Gibbs step must keep that distribution, and go a fair way across it.
    #[test]
    fn an_imbalanced_row_keeps_its_posterior_and_moves() {
        let (rng, n) = (&mut test_stream(10, 0), 100_000);
        for (successes, failures) in [(9.0, 0.2), (5000.0, 1.0), (3000.0, 7.5), (1e6, 200.0)] {
            let row = Odds {
                successes,
                trials: successes + failures,
                shift: 2.0,
            };
            let step = |_| {
                let odds = gamma(rng, successes, 1.0) / gamma(rng, failures, 1.0);
                let (response, weight) = row.draw(odds.ln() - row.shift, rng);
                let after = response + normal(rng) / weight.sqrt() + row.shift;
                [odds.ln(), after].map(|t| (t - (successes / failures).ln()) * failures.sqrt())
            };
            let pairs: Vec<[f64; 2]> = (0..n).map(step).collect();
            for statistic in [f64::asinh, f64::abs, f64::cos] {
                let changes = pairs
                    .iter()
                    .map(|pair| statistic(pair[1]) - statistic(pair[0]));
                let (sum, squares) = changes.fold((0.0, 0.0), |s, c| (s.0 + c, s.1 + c * c));
                assert!(
                    sum.abs() < 4.0 * f64::sqrt(squares),
                    "{successes} to {failures}"
                );
            }
            let jumps: f64 = pairs.iter().map(|pair| (pair[1] - pair[0]).powi(2)).sum();
            assert!(
                jumps / f64::from(n) > 0.25,
                "{successes} to {failures}: {jumps}"
            );
        }
    }
}
