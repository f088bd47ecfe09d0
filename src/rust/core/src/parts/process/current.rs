//! The process of one predictor of one chain.

use super::active::Active;
use super::covariance::Covariance;
use super::features::features;
use super::kept::{Kept, SEEDS};
use super::prior::ProcessPrior;
use super::sites::{SiteSums, Sites};
use super::warmup::Warmup;
use super::TAG;
use crate::error::Result;
use crate::parts::{Integrated, PartPrior, Setting, Turn, View};
use crate::random::{self, Rng};
use crate::record::Record;
use crate::regression::{Latents, Whitener, Working};
use crate::threads::Progress;
use std::sync::Arc;

pub(super) struct Process<'a> {
    setting: Setting<'a>,
    warmup: Warmup<'a>,
    active: Option<Active<'a>>,
    values: Vec<f64>,
    checkpoint: Vec<f64>,
    kept_sites: SiteSums,
    kept_units: Vec<f64>,
}

impl<'a> Process<'a> {
    pub fn new(prior: &PartPrior, setting: Setting<'a>) -> Result<Self> {
        Ok(Self {
            setting,
            warmup: Warmup::new(
                setting,
                features(setting.data.encoding),
                ProcessPrior::new(prior)?,
            ),
            active: None,
            values: Vec::new(),
            checkpoint: Vec::new(),
            kept_sites: SiteSums::default(),
            kept_units: Vec::new(),
        })
    }
}

impl Integrated for Process<'_> {
    fn is_due(&self, turn: Turn) -> bool {
        self.warmup.is_due(turn)
    }

    fn log_odds_of_scaling(&self, factor: f64) -> f64 {
        self.active.as_ref().map_or(0.0, |active| {
            let (prior, variance) = (self.warmup.prior, active.covariance().variance());
            prior.log_density(factor * factor * variance) - prior.log_density(variance)
        })
    }

    fn scale(&mut self, factor: f64) {
        self.values.iter_mut().for_each(|value| *value *= factor);
        if let Some(active) = &mut self.active {
            active.change(&self.warmup.features, |covariance| {
                covariance.scale(factor * factor)
            });
        }
    }

    fn learn(&mut self, view: View, turn: Turn, rng: &mut Rng) -> Result<()> {
        self.warmup
            .advance(&mut self.active, &self.values, view, turn, rng)
    }

    fn whitener(
        &mut self,
        working: &Working,
        changed: Latents,
        progress: &Progress,
    ) -> Result<Option<Arc<dyn Whitener>>> {
        let factor = |active: &mut Active| {
            Ok(active.factor(working, changed, progress)? as Arc<dyn Whitener>)
        };
        self.active.as_mut().map(factor).transpose()
    }

    fn draw(&mut self, working: &Working, rest: &[f64], rng: &mut Rng) {
        self.values = self
            .active
            .as_ref()
            .map_or_else(Vec::new, |active| active.draw(working, rest, rng));
    }

    fn values(&self) -> &[f64] {
        &self.values
    }

    fn checkpoint(&mut self) {
        self.checkpoint.clone_from(&self.values);
    }

    fn roll_back(&mut self) {
        self.values.clone_from(&self.checkpoint);
    }

    fn keep(&mut self, view: View) {
        if self.setting.follows_noise {
            self.kept_units.push(view.working.noise_variance.sqrt());
        } else if self.active.is_some() {
            self.kept_units.push(1.0);
            self.kept_sites.add(view.fitted, &(view.likelihood)());
        }
    }

    fn kept(
        &self,
        predictor: usize,
        working: &Working,
        [center, scale]: [f64; 2],
        rng: &mut Rng,
    ) -> Option<Record> {
        let covariance = self.active.as_ref()?.covariance().clone();
        let mut sites = if self.setting.follows_noise {
            Sites {
                response: working.response.clone(),
                weights: working.weights.clone(),
                is_relative: false,
            }
        } else {
            self.kept_sites.sites()
        };
        sites
            .response
            .iter_mut()
            .for_each(|value| *value = center + scale * *value);
        let units = self.kept_units.iter().map(|unit| scale * unit).collect();
        Some(
            Kept {
                seed: random::index(rng, SEEDS) as u32,
                covariance,
                units,
                sites,
            }
            .pack(predictor),
        )
    }

    /// Whether it is untried, and if it is on its seed, its covariance and its values.
    fn save(&self, predictor: usize) -> Record {
        let mut numbers = vec![f64::from(self.warmup.untried)];
        if let Some(active) = &self.active {
            numbers.push(f64::from(active.seed));
            active.covariance().write(&mut numbers);
            // Only latent variables depend on them.
            numbers.extend(self.values.iter().filter(|_| !self.setting.follows_noise));
        }
        TAG.record(predictor, numbers)
    }

    fn restore(&mut self, record: &Record) -> Result<()> {
        let (reader, features) = (&mut TAG.read(record)?, &self.warmup.features);
        self.warmup.untried = reader.index(2)? == 1;
        if !reader.is_empty() {
            let (seed, covariance) = (
                reader.index(SEEDS)? as u32,
                Covariance::read(reader, features.len())?,
            );
            self.active = Some(Active::new(self.setting, features, seed, covariance));
            // Those of a smaller stage of warm-up are of no use.
            self.values = reader
                .take(self.setting.data.rows)
                .unwrap_or_default()
                .to_vec();
        }
        Ok(())
    }

    #[cfg(test)]
    fn draw_from_prior(&mut self, working: &Working, rng: &mut Rng) {
        self.warmup.untried = false;
        let features = &self.warmup.features;
        let covariance = super::warmup::first_covariance(&vec![1.0; features.len()], 1.0);
        let active = self
            .active
            .insert(Active::new(self.setting, features, 1, covariance));
        active
            .factor(working, Latents::None, &Progress::default())
            .unwrap();
        self.values = active.path(working, rng);
    }
}
