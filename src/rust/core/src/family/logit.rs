//! Binomial with the logit link, through one Pólya-Gamma latent a row.

use super::binomial::{Shares, Trials};
use super::logistic::{self, Odds};
use super::{saved, Entry, Family, Latents, Standardisation, Working};
use crate::error::Result;
use crate::random::Rng;

pub(super) const ENTRY: Entry = Entry {
    build: |response, settings| Ok(Box::new(Logit(Trials::new(response, settings)?))),
    outcome: |draws| {
        Ok(Box::new(Shares::new(draws, |link: f64| {
            1.0 / (1.0 + (-link).exp())
        })))
    },
};

struct Logit(Trials);

impl Logit {
    fn odds(&self) -> impl Iterator<Item = Odds> + '_ {
        self.0.rows.iter().map(|row| Odds {
            successes: row.successes,
            trials: row.trials,
            shift: row.baseline,
        })
    }
}

impl Family for Logit {
    fn standardisation(&self, _: usize) -> Standardisation {
        self.0.standardisation
    }

    fn latents(&self) -> Latents {
        Latents::ResponseAndWeights
    }

    fn working(&self, _: usize) -> Working {
        logistic::start(self.odds())
    }

    fn update(&mut self, _: usize, fitted: &[Vec<f64>], working: &mut Working, rng: &mut Rng) {
        logistic::refresh(self.odds(), &fitted[0], working, rng);
    }

    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64> {
        let rows = self.odds().zip(&self.0.rows).zip(&fitted[0]);
        rows.map(|((odds, row), &f)| row.log_ways + odds.log_density(f))
            .collect()
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        Vec::new()
    }

    fn restore(&mut self, values: &[f64]) -> Result<()> {
        saved(values).map(|[]| ())
    }
}
