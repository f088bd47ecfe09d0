//! Binomial with the probit link. Each trial has a normal latent whose sign is its result (Albert
//! and Chib, 1993); a row's working response is their mean. A fraction of a success or of a failure
//! has a latent too.

use super::binomial::{Proportions, Row, Trials};
use super::link::Inverse;
use super::math::normal::{cdf, log_cdf};
use super::math::{times_log, truncated};
use super::response::unless_all_one;
use super::settings::Standardisation;
use super::traits::{Entry, Family};
use crate::random::Rng;
use crate::regression::{Latents, Working};

pub(super) const ENTRY: Entry = Entry {
    build: |response, settings| Ok(Box::new(Probit(Trials::new(response, settings)?))),
    link: |_| Ok(Box::new(Inverse(cdf))),
    outcome: |draws| Ok(Box::new(Proportions::new(draws, cdf, log_density))),
};

struct Probit(Trials);

fn latent_count(row: &Row) -> f64 {
    row.successes.ceil() + row.failures().ceil()
}

/// The sign of a row that is one whole trial.
fn single_sign(row: &Row) -> Option<f64> {
    let sign = 2.0 * row.successes - 1.0;
    (row.trials == 1.0 && sign.abs() == 1.0).then_some(sign)
}

#[inline]
fn log_density(row: &Row, f: f64) -> f64 {
    let link = f + row.baseline;
    if let Some(sign) = single_sign(row) {
        return log_cdf(sign * link);
    }
    row.log_coefficient
        + times_log(row.successes, log_cdf(link))
        + times_log(row.failures(), log_cdf(-link))
}

impl Family for Probit {
    fn standardisation(&self, _: usize) -> Standardisation {
        self.0.standardisation
    }

    fn latents(&self, _: usize) -> Latents {
        Latents::Response
    }

    fn working(&self, _: usize) -> Working {
        let rows = || self.0.rows.iter();
        let mean_signs = rows().map(|r| (r.successes - r.failures()) / latent_count(r).max(1.0));
        Working {
            response: mean_signs
                .zip(rows())
                .map(|(sign, row)| sign - row.baseline)
                .collect(),
            weights: unless_all_one(rows().map(latent_count)),
            noise_variance: 1.0,
        }
    }

    fn update(&mut self, _: usize, fitted: &[Vec<f64>], working: &mut Working, rng: &mut Rng) {
        for ((row, f), response) in self
            .0
            .rows
            .iter()
            .zip(&fitted[0])
            .zip(&mut working.response)
        {
            let link = f + row.baseline;
            let error = if let Some(sign) = single_sign(row) {
                sign * truncated::above(rng, -sign * link)
            } else {
                let up = truncated::sum_between(rng, -link, f64::INFINITY, row.successes);
                let down = truncated::sum_between(rng, link, f64::INFINITY, row.failures());
                (up - down) / latent_count(row).max(1.0)
            };
            *response = f + error;
        }
    }

    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64> {
        let rows = self.0.rows.iter().zip(&fitted[0]);
        rows.map(|(row, &f)| log_density(row, f)).collect()
    }
}
