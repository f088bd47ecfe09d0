//! Normal noise of unknown variance. Weights are precisions.

use super::math::normal::LOG_SQRT_TAU;
use super::noise::{normalise, standardisation_of, Noise};
use super::outcome::Additive;
use super::response::unless_all_one;
use super::{saved, Entry, Family, Latents, Response, Settings, Standardisation, Working};
use crate::error::Result;
use crate::random::{gamma, Rng};

pub(super) const ENTRY: Entry = Entry {
    build: |response, settings| Ok(Box::new(Gaussian::new(response, settings)?)),
    outcome: |draws| Ok(Box::new(Additive::normal(draws)?)),
};

struct Gaussian {
    /// Standardised, less the offset.
    y: Vec<f64>,
    /// Of mean 1.
    precisions: Vec<f64>,
    noise: Noise,
    /// The part of the log likelihood that no parameter changes.
    constant: f64,
}

impl Gaussian {
    fn new(response: &Response, settings: &Settings) -> Result<Self> {
        let mut precisions = response.precisions()?;
        let mean_precision = normalise(&mut precisions);
        let y = response.less_offset();
        let noise = Noise::new(
            settings,
            standardisation_of(&y, &precisions),
            mean_precision,
        )?;
        let per_row = LOG_SQRT_TAU + noise.standardisation.scale.ln();
        Ok(Self {
            y: y.iter().map(|&y| noise.standardise(y)).collect(),
            constant: precisions.iter().map(|w| 0.5 * w.ln() - per_row).sum(),
            precisions,
            noise,
        })
    }

    fn squared_error(&self, fitted: &[f64]) -> f64 {
        let rows = self.y.iter().zip(fitted).zip(&self.precisions);
        rows.map(|((y, f), w)| w * (y - f) * (y - f)).sum()
    }
}

impl Family for Gaussian {
    fn standardisation(&self) -> Standardisation {
        self.noise.standardisation
    }

    fn latents(&self) -> Latents {
        Latents::None
    }

    fn working(&self, _: usize) -> Working {
        Working {
            response: self.y.clone(),
            weights: unless_all_one(self.precisions.iter().copied()),
            noise_variance: self.noise.variance(),
        }
    }

    fn update(&mut self, _: usize, fitted: &[Vec<f64>], working: &mut Working, rng: &mut Rng) {
        let prior = self.noise.prior;
        let shape = 0.5 * (prior.df + self.y.len() as f64);
        let rate = 0.5 * (prior.df * prior.variance + self.squared_error(&fitted[0]));
        self.noise.set_variance(gamma(rng, shape, rate).recip());
        working.noise_variance = self.noise.variance();
    }

    fn log_likelihood(&self, fitted: &[Vec<f64>]) -> f64 {
        let (rows, variance) = (self.y.len() as f64, self.noise.variance());
        self.constant - 0.5 * (rows * variance.ln() + self.squared_error(&fitted[0]) / variance)
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        vec![("sigma", self.noise.sigma())]
    }

    fn restore(&mut self, values: &[f64]) -> Result<()> {
        saved(values).map(|[sigma]| self.noise.set_sigma(sigma))
    }
}
