//! Normal noise of unknown variance. Weights are precisions.

use super::link::Identity;
use super::noise::{standardisation_of, Measurements, Noise, Normal};
use super::outcome::Additive;
use super::parameters::{is_positive, saved, Parameter};
use super::response::{unless_all_one, Response};
use super::settings::{Settings, Standardisation};
use super::traits::{Entry, Family};
use crate::error::Result;
use crate::random::{gamma, Rng};
use crate::regression::{Latents, Working};
use crate::simd::WIDTH;
use std::iter::repeat;

pub(super) const ENTRY: Entry = Entry {
    build: |response, settings| Ok(Box::new(Gaussian::new(response, settings)?)),
    link: |_| Ok(Box::new(Identity)),
    outcome: |draws| Ok(Box::new(Additive::new(draws, repeat(Normal))?)),
};

struct Gaussian {
    rows: Measurements,
    noise: Noise,
}

impl Gaussian {
    fn new(response: &Response, settings: &Settings) -> Result<Self> {
        let (rows, noise) = Measurements::with_noise(response, settings, standardisation_of)?;
        Ok(Self { rows, noise })
    }

    fn squared_error(&self, fitted: &[f64]) -> f64 {
        // Separate sums for neighbouring rows let the loop use vectors.
        let Measurements { y, precisions, .. } = &self.rows;
        let mut sums = [0.0; WIDTH];
        for ((y, f), w) in y
            .chunks_exact(WIDTH)
            .zip(fitted.chunks_exact(WIDTH))
            .zip(precisions.chunks_exact(WIDTH))
        {
            for k in 0..WIDTH {
                sums[k] += w[k] * (y[k] - f[k]) * (y[k] - f[k]);
            }
        }
        let rest =
            (y.len() / WIDTH * WIDTH..y.len()).map(|i| precisions[i] * (y[i] - fitted[i]).powi(2));
        sums.into_iter().chain(rest).sum()
    }
}

impl Family for Gaussian {
    fn standardisation(&self, _: usize) -> Standardisation {
        self.noise.standardisation
    }

    fn latents(&self, _: usize) -> Latents {
        Latents::None
    }

    fn working(&self, _: usize) -> Working {
        Working {
            response: self.rows.y.clone(),
            weights: unless_all_one(self.rows.precisions.iter().copied()),
            noise_variance: self.noise.variance(),
        }
    }

    fn update(&mut self, _: usize, fitted: &[Vec<f64>], working: &mut Working, rng: &mut Rng) {
        let prior = self.noise.prior;
        let shape = 0.5 * (prior.df + self.rows.y.len() as f64);
        let rate = 0.5 * (prior.df * prior.variance + self.squared_error(&fitted[0]));
        self.noise.set_variance(gamma(rng, shape, rate).recip());
        working.noise_variance = self.noise.variance();
    }

    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64> {
        self.rows
            .log_densities(&fitted[0], self.noise.variance(), Normal)
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::Number("sigma", self.noise.sigma())]
    }

    fn restore(&mut self, values: &[f64]) -> Result<()> {
        saved(values, is_positive).map(|[sigma]| self.noise.set_sigma(sigma))
    }
}
