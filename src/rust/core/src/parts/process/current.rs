//! The process of one predictor of one chain, under a covariance that it is given.
//!
//! The state is a number that is no longer read; then, unless the process is off, its seed, its
//! covariance and, if latent variables depend on them, its values.

use super::cholesky::SparseCholesky;
use super::covariance::Covariance;
use super::features::{features, Feature};
use super::kept::{Kept, SEEDS, TAG};
use super::local::noise_of;
use super::vecchia::{Nugget, Vecchia, VecchiaCache};
use crate::design::{Data, Encoding};
use crate::error::Result;
use crate::fault::log_ratio;
use crate::parts::pseudo::{Likelihood, PseudoSums};
use crate::random::{self, Rng};
use crate::record::Record;
use crate::regression::{Latents, Whitener, Working};
use crate::threads::Progress;
use std::sync::Arc;

/// The nugget of a path from the prior, as a share of the noise variance. It keeps the path's
/// Cholesky factor well conditioned.
const PATH_NUGGET: f64 = 1e-3;
/// The longest kriging step, as a multiple of the exact inverse's bound. Under 2, a draw never
/// makes the residual larger.
const MOST_OVERSHOOT: f64 = 1.5;
/// The distance between the seeds of two predictors: more than a fit has batches.
const PREDICTOR_SEEDS: u32 = 1_000_003;

/// The share of the relevances with which a new feature starts.
const NEW_RELEVANCE: f64 = 0.02;

/// The random ingredients of a draw of the values, for a planted fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ingredient {
    Path,
    Noise,
}

struct Factors {
    /// Of the process plus the working noise, with the covariance times `ratio`.
    noisy: Arc<SparseCholesky>,
    ratio: f64,
    /// Of the process alone.
    path: Arc<SparseCholesky>,
}

pub(crate) struct Process<'a> {
    data: &'a Data<'a>,
    threads: usize,
    /// Whether the family has no latent variables. The covariance is then a multiple of the noise
    /// variance, so that a new noise variance needs no new Cholesky factor.
    pub follows_noise: bool,
    /// `None` while the process is off.
    vecchia: Option<Arc<Vecchia>>,
    factors: Option<Factors>,
    /// At each row; empty while the process is off.
    pub values: Vec<f64>,
    kept_sums: PseudoSums,
    kept_units: Vec<f64>,
}

/// A state that was saved under an earlier encoding, without its values. A feature that is new
/// starts with a small relevance.
pub(crate) fn carry(record: &Record, earlier: &Encoding, present: &Encoding) -> Result<Record> {
    let (reader, old) = (&mut TAG.read(record)?, features(earlier));
    let mut numbers = reader.take(record.numbers.len().min(2))?.to_vec();
    if !reader.is_empty() {
        let mut covariance = Covariance::read(reader, old.len())?;
        let least = NEW_RELEVANCE * covariance.relevances.iter().sum::<f64>();
        let relevance = |new: &Feature| {
            let is_same = |own: &Feature| own.variable == new.variable && own.kind() == new.kind();
            old.iter()
                .position(is_same)
                .map_or(least, |f| covariance.relevances[f])
        };
        covariance.relevances = features(present).iter().map(relevance).collect();
        covariance.write(&mut numbers);
        if covariance.relevances.iter().all(|&own| own == 0.0) {
            numbers.truncate(1);
        }
    }
    Ok(TAG.record(record.predictor, numbers))
}

impl<'a> Process<'a> {
    pub fn off(data: &'a Data<'a>, follows_noise: bool, threads: usize) -> Self {
        Self {
            data,
            threads,
            follows_noise,
            vecchia: None,
            factors: None,
            values: Vec::new(),
            kept_sums: PseudoSums::default(),
            kept_units: Vec::new(),
        }
    }

    pub fn vecchia(&self) -> Option<&Arc<Vecchia>> {
        self.vecchia.as_ref()
    }

    /// A process that is switched on starts at zero.
    pub fn set(&mut self, vecchia: Option<Arc<Vecchia>>) {
        let rows = if vecchia.is_some() { self.data.rows } else { 0 };
        self.values.resize(rows, 0.0);
        (self.vecchia, self.factors) = (vecchia, None);
    }

    /// For the process plus the working noise, in units of the noise variance.
    pub fn whitener(
        &mut self,
        working: &Working,
        changed: Latents,
        progress: &Progress,
    ) -> Result<Option<Arc<dyn Whitener>>> {
        let Some(vecchia) = &self.vecchia else {
            return Ok(None);
        };
        let ratio = match self.follows_noise {
            true => 1.0,
            false => working.noise_variance.recip(),
        };
        let lasts = |own: &&Factors| changed != Latents::ResponseAndWeights && own.ratio == ratio;
        if let Some(factors) = self.factors.as_ref().filter(lasts) {
            return Ok(Some(factors.noisy.clone()));
        }
        let noise = noise_of(&working.weights, self.data.rows);
        let (count, threads) = (vecchia.sites.count(), self.threads);
        let path = match self.factors.take() {
            Some(factors) => factors.path,
            None => {
                let weight: f64 = noise.iter().map(|noise| noise.recip()).sum();
                let least = (count as f64 / (ratio * weight)).min(vecchia.covariance.variance());
                // A power of 4, so that the chains mostly agree on it.
                let nugget = 4_f64.powf((PATH_NUGGET * least).log(4.0).round());
                vecchia.shared_factor(Nugget::Sites(nugget), threads, progress)?
            }
        };
        let noisy = if ratio == 1.0 && noise.iter().all(|&own| own == 1.0) {
            vecchia.shared_factor(Nugget::UnitRows, threads, progress)?
        } else {
            Arc::new(vecchia.factorise(ratio, vecchia.sites.rotation(&noise), threads, progress)?)
        };
        self.factors = Some(Factors {
            noisy: noisy.clone(),
            ratio,
            path,
        });
        Ok(Some(noisy))
    }

    /// Draws the values given the other parts' sum, under the last whitener. By Matheron's rule
    /// they are a path from the prior, plus the kriging of what it and fresh noise leave.
    pub fn draw(&mut self, working: &Working, rest: &[f64], rng: &mut Rng) {
        let Some((vecchia, Factors { noisy, ratio, path })) =
            self.vecchia.as_ref().zip(self.factors.as_ref())
        else {
            return;
        };
        let (sd, noise) = (working.noise_variance.sqrt(), &noisy.rotation.noise);
        let unit = log_ratio(Ingredient::Path, sd * ratio.sqrt(), 1.0);
        let mut values = path.colour(|| unit * random::normal(rng));
        let mut left = Vec::from_iter(working.response.iter().zip(rest).map(|(z, rest)| z - rest));
        noisy.rotation.apply(&mut left);
        left.truncate(values.len());
        for ((left, value), noise) in left.iter_mut().zip(&values).zip(noise) {
            let fresh = sd * noise.sqrt() * random::normal(rng);
            *left -= value + log_ratio(Ingredient::Noise, fresh, 1.0);
        }
        let solution = noisy.precision_times(&left);
        // With the exact inverse, `agreement` is at least `size`. Where the sparse one is far
        // too large in some direction, a shorter step keeps latent variables from running away.
        let sites = || left.iter().zip(&solution).zip(noise);
        let agreement: f64 = sites().map(|((left, solution), _)| left * solution).sum();
        let size: f64 = sites().map(|((_, own), noise)| noise * own * own).sum();
        let step = (MOST_OVERSHOOT * agreement / size).min(1.0);
        for (value, ((left, solution), noise)) in values.iter_mut().zip(sites()) {
            *value += left - step * noise * solution;
        }
        for (value, &site) in self.values.iter_mut().zip(&vecchia.sites.of_row) {
            *value = values[site as usize];
        }
    }

    /// Records a draw, in which the whole predictor is `fitted`.
    pub fn keep(
        &mut self,
        working: &Working,
        fitted: &[f64],
        likelihood: impl FnOnce() -> Likelihood,
    ) {
        if self.vecchia.is_none() {
            return;
        }
        if self.follows_noise {
            self.kept_units.push(working.noise_variance.sqrt());
            self.kept_sums
                .add(fitted, &Likelihood::normal(working, fitted));
        } else {
            self.kept_units.push(1.0);
            self.kept_sums.add(fitted, &likelihood());
        }
    }

    /// The recorded draws in the user's units, `center + scale * f`. Chains that ran side by side
    /// have one `batch`, and so one seed, by which they are later kriged together.
    pub fn kept(&self, predictor: usize, center: f64, scale: f64, batch: u32) -> Option<Record> {
        let vecchia = self.vecchia.as_ref()?;
        let mut data = match self.follows_noise {
            true => self.kept_sums.exact(),
            false => self.kept_sums.approximate(vecchia.covariance.variance()),
        };
        for value in &mut data.response {
            *value = center + scale * *value;
        }
        // Classes share a covariance. With one path too, their uncertainty would cancel in the odds.
        let own = (predictor as u32)
            .wrapping_mul(PREDICTOR_SEEDS)
            .wrapping_add(batch);
        let kept = Kept {
            seed: vecchia.seed.wrapping_add(own).wrapping_add(1) % SEEDS as u32,
            covariance: vecchia.covariance.clone(),
            units: self.kept_units.iter().map(|unit| scale * unit).collect(),
            data,
            merges_ties: true,
        };
        Some(kept.pack(predictor))
    }

    pub fn save(&self, predictor: usize) -> Record {
        let mut numbers = vec![0.0];
        if let Some(vecchia) = &self.vecchia {
            numbers.push(f64::from(vecchia.seed));
            vecchia.covariance.write(&mut numbers);
            numbers.extend(self.values.iter().filter(|_| !self.follows_noise));
        }
        TAG.record(predictor, numbers)
    }

    /// Validates and restores a saved state, which may be from fewer rows.
    pub fn restore(
        &mut self,
        record: &Record,
        cache: &VecchiaCache,
        progress: &Progress,
    ) -> Result<()> {
        let (reader, data) = (&mut TAG.read(record)?, self.data);
        reader.index(2)?;
        if reader.is_empty() {
            self.set(None);
            return Ok(());
        }
        let seed = reader.index(SEEDS)? as u32;
        let covariance = Covariance::read(reader, features(data.encoding).len())?;
        let make = || Vecchia::new(data, seed, covariance.clone(), self.threads, progress);
        let vecchia = cache.get(seed, &covariance, make)?;
        self.values = reader.take(data.rows).unwrap_or_default().to_vec();
        self.set(Some(vecchia));
        Ok(())
    }

    /// Draws the values from the prior by a dense Cholesky factor, for a test of the sparse one.
    #[cfg(test)]
    pub fn draw_from_prior(&mut self, working: &Working, rng: &mut Rng) {
        use crate::simd::{flat_mut, Strip};
        let Some(vecchia) = &self.vecchia else { return };
        let sites = Vec::from_iter(vecchia.points.all());
        let (mut local, nugget) = (super::local::Local::default(), vec![1e-8; sites.len()]);
        let of = vecchia.noisy(1.0, &nugget);
        local.factorise(&of, &sites);
        let unit = [1.0, working.noise_variance.sqrt()][usize::from(self.follows_noise)];
        let white = Vec::from_iter(sites.iter().map(|_| unit * random::normal(rng)));
        let entry = |strips: &mut [Strip], i: usize, j: usize| {
            flat_mut(&mut strips[crate::simd::strip_start(i / 16) + j])[i % 16]
        };
        for (value, &site) in self.values.iter_mut().zip(&vecchia.sites.of_row) {
            // The diagonal is stored inverted.
            let i = site as usize;
            let below = (0..i).map(|j| entry(&mut local.factor, i, j) * white[j]);
            *value = below.sum::<f64>() + white[i] / entry(&mut local.factor, i, i);
        }
    }
}
