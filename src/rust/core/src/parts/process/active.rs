//! A process that is switched on: its covariance, and the factors that follow from it.

use super::conditioning::Conditioning;
use super::covariance::Covariance;
use super::factor::Factor;
use super::features::Feature;
use super::local::{noise_of, Noisy};
use super::points::Points;
use crate::error::Result;
use crate::fault::log_ratio;
use crate::parts::Setting;
use crate::random::{self, Rng};
use crate::regression::{Latents, Working};
use crate::threads::Progress;
use std::sync::Arc;

/// A path from the prior has this share of the noise's variance, to keep its factor sound.
const PATH_NOISE: f64 = 1e-3;
/// Under 2, so that a draw never makes the residual larger.
const MOST_OVERSHOOT: f64 = 1.5;

/// The random ingredients of a draw of the values, for a planted fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ingredient {
    Path,
    Noise,
}

struct Factors {
    /// Of the process plus the working noise, with the covariance times `ratio`.
    noisy: Arc<Factor>,
    ratio: f64,
    noise: Vec<f64>,
    /// Of the process alone.
    path: Factor,
}

pub(super) struct Active<'a> {
    setting: Setting<'a>,
    /// Fixes the order of the rows.
    pub seed: u32,
    /// In units of the noise variance if the process follows the noise.
    covariance: Covariance,
    points: Points,
    ties: Vec<Vec<u32>>,
    /// These are made when first needed.
    conditioning: Option<Arc<Conditioning>>,
    factors: Option<Factors>,
}

impl<'a> Active<'a> {
    pub fn new(
        setting: Setting<'a>,
        features: &[Feature],
        seed: u32,
        covariance: Covariance,
    ) -> Self {
        let points = Points::new(features, &covariance.relevances, &setting.data.blocks);
        Self {
            setting,
            seed,
            covariance,
            ties: points.ties(),
            points,
            conditioning: None,
            factors: None,
        }
    }

    pub fn covariance(&self) -> &Covariance {
        &self.covariance
    }

    pub fn points(&self) -> &Points {
        &self.points
    }

    /// The rows keep their neighbours until [`Self::reorder`].
    pub fn change<T>(
        &mut self,
        features: &[Feature],
        edit: impl FnOnce(&mut Covariance) -> T,
    ) -> T {
        let result = edit(&mut self.covariance);
        let relevances = &self.covariance.relevances;
        if self.points.features.iter().any(|&f| relevances[f] == 0.0) {
            self.points = Points::new(features, relevances, &self.setting.data.blocks);
            self.ties = self.points.ties();
        }
        self.points.rescale(relevances);
        self.factors = None;
        result
    }

    pub fn reorder(&mut self) {
        (self.conditioning, self.factors) = (None, None);
    }

    pub fn conditioning(&mut self, progress: &Progress) -> Result<Arc<Conditioning>> {
        if let Some(conditioning) = &self.conditioning {
            return Ok(conditioning.clone());
        }
        let Setting { data, threads, .. } = self.setting;
        let new = Conditioning::new(data.simd, &self.points, self.seed, threads, progress)?;
        Ok(self.conditioning.insert(Arc::new(new)).clone())
    }

    /// Of the process plus the working noise, in units of the noise variance.
    pub fn factor(
        &mut self,
        working: &Working,
        changed: Latents,
        progress: &Progress,
    ) -> Result<Arc<Factor>> {
        let Setting {
            data,
            threads,
            follows_noise,
        } = self.setting;
        let ratio = if follows_noise {
            1.0
        } else {
            working.noise_variance.recip()
        };
        let lasts =
            |factors: &&Factors| changed != Latents::ResponseAndWeights && factors.ratio == ratio;
        if let Some(factors) = self.factors.as_ref().filter(lasts) {
            return Ok(factors.noisy.clone());
        }
        let conditioning = self.conditioning(progress)?;
        let factor = |ratio: f64, noise: &[f64]| {
            let of = Noisy {
                simd: data.simd,
                points: &self.points,
                polynomial: self.covariance.polynomial(ratio),
                noise,
            };
            Factor::new(&of, &conditioning, threads, progress)
        };
        let noise = noise_of(&working.weights, data.rows);
        let path = match self.factors.take() {
            Some(factors) => factors.path,
            None => {
                let mean_weight =
                    noise.iter().map(|noise| noise.recip()).sum::<f64>() / data.rows as f64;
                let least = (ratio * mean_weight)
                    .recip()
                    .min(self.covariance.variance());
                factor(1.0, &vec![PATH_NOISE * least; data.rows])?
            }
        };
        let noisy = Arc::new(factor(ratio, &noise)?);
        self.factors = Some(Factors {
            noisy: noisy.clone(),
            ratio,
            noise,
            path,
        });
        Ok(noisy)
    }

    /// Values from the prior, under the last factor; none if there is none.
    pub fn path(&self, working: &Working, rng: &mut Rng) -> Vec<f64> {
        self.factors.as_ref().map_or_else(Vec::new, |factors| {
            let unit = (working.noise_variance * factors.ratio).sqrt();
            factors.path.colour(|| unit * random::normal(rng))
        })
    }

    /// By Matheron's rule: a path from the prior, moved by what it and fresh noise leave.
    pub fn draw(&self, working: &Working, rest: &[f64], rng: &mut Rng) -> Vec<f64> {
        let Some(Factors { noisy, noise, .. }) = &self.factors else {
            return Vec::new();
        };
        let mut values = self.path(working, rng);
        values
            .iter_mut()
            .for_each(|value| *value = log_ratio(Ingredient::Path, *value, 1.0));
        let left = |row: usize| {
            let fresh = (working.noise_variance * noise[row]).sqrt() * random::normal(rng);
            working.response[row]
                - rest[row]
                - values[row]
                - log_ratio(Ingredient::Noise, fresh, 1.0)
        };
        let left: Vec<f64> = (0..rest.len()).map(left).collect();
        let solution = noisy.precision_times(&left);
        // With the exact inverse, `agreement` is at least `size`. Where the sparse one is far
        // too large in some direction, a shorter step keeps latent variables from running away.
        let agreement: f64 = left
            .iter()
            .zip(&solution)
            .map(|(left, solution)| left * solution)
            .sum();
        let size: f64 = noise
            .iter()
            .zip(&solution)
            .map(|(noise, solution)| noise * solution * solution)
            .sum();
        let step = (MOST_OVERSHOOT * agreement / size).min(1.0);
        for (row, value) in values.iter_mut().enumerate() {
            *value += left[row] - step * noise[row] * solution[row];
        }
        // The sparse factor lets equal rows differ, and latent variables would build on that.
        for tie in &self.ties {
            let rows = || tie.iter().map(|&row| row as usize);
            let mean = rows().map(|row| values[row] / noise[row]).sum::<f64>()
                / rows().map(|row| noise[row].recip()).sum::<f64>();
            rows().for_each(|row| values[row] = mean);
        }
        values
    }
}
