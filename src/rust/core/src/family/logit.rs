//! Binomial with the logit link, through one Pólya-Gamma latent a row.

use super::binomial::{Proportions, Row, Trials};
use super::link::Inverse;
use super::logistic::{self, Odds};
use super::math::inv_logit;
use super::settings::Standardisation;
use super::traits::{Entry, Family};
use crate::random::Rng;
use crate::regression::{Latents, Working};

pub(super) const ENTRY: Entry = Entry {
    build: |response, settings| Ok(Box::new(Logit(Trials::new(response, settings)?))),
    link: |_| Ok(Box::new(Inverse(inv_logit))),
    outcome: |draws| Ok(Box::new(Proportions::new(draws, inv_logit, log_density))),
};

struct Logit(Trials);

fn odds(row: &Row) -> Odds {
    Odds {
        successes: row.successes,
        trials: row.trials,
        shift: row.baseline,
    }
}

fn log_density(row: &Row, f: f64) -> f64 {
    row.log_coefficient + odds(row).log_density(f)
}

impl Family for Logit {
    fn standardisation(&self, _: usize) -> Standardisation {
        self.0.standardisation
    }

    fn latents(&self, _: usize) -> Latents {
        Latents::ResponseAndWeights
    }

    fn working(&self, _: usize) -> Working {
        logistic::start(self.0.rows.iter().map(odds))
    }

    fn update(&mut self, _: usize, fitted: &[Vec<f64>], working: &mut Working, rng: &mut Rng) {
        logistic::refresh(self.0.rows.iter().map(odds), &fitted[0], working, rng);
    }

    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64> {
        let rows = self.0.rows.iter().zip(&fitted[0]);
        rows.map(|(row, &f)| log_density(row, f)).collect()
    }
}
