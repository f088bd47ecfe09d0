//! The working response of any likelihood that is logistic in f.
//!
//! With log odds t, `exp(successes t) / (1 + exp(t))^trials` is proportional to
//! the mean of `exp((successes - trials / 2) t - w t^2 / 2)` over w from
//! PG(trials, 0). So given w the row is Gaussian in t with precision w, and
//! given t, w is PG(trials, t).

use super::math::{polya_gamma, LogSum};
use super::Working;
use crate::random::Rng;

/// One row, whose log odds are `f + shift`. Its counts need not be whole.
pub(super) struct Odds {
    pub successes: f64,
    pub trials: f64,
    pub shift: f64,
}

impl Odds {
    #[inline]
    fn response(&self, latent: f64) -> f64 {
        if latent == 0.0 {
            0.0
        } else {
            (self.successes - 0.5 * self.trials) / latent - self.shift
        }
    }
}

/// With each latent at its mean given f = 0.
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
        *weight = polya_gamma::draw(rng, row.trials, f + row.shift);
        *response = row.response(*weight);
    }
}

/// Without the binomial coefficients.
pub(super) fn log_likelihood(rows: impl Iterator<Item = Odds>, fitted: &[f64]) -> f64 {
    let (mut linear, mut curved) = (0.0, LogSum::new());
    for (row, f) in rows.zip(fitted) {
        let log_odds = f + row.shift;
        linear += row.successes * log_odds - row.trials * log_odds.max(0.0);
        curved.add(1.0 + (-log_odds.abs()).exp(), row.trials);
    }
    linear - curved.total()
}
