//! The groups of one predictor of one chain.
//!
//! The state has, for each grouping, its covariance's point and then its effects.

use super::centring::PartialCentring;
use super::covariance::Covariance;
use super::grouping::{Grouping, TAG};
use super::kept::Keeper;
use super::layout::Layout;
use crate::design::Data;
use crate::error::Result;
use crate::fault::log_ratio;
use crate::record::Record;
use crate::regression::{Regression, Whitener, Working};
use std::sync::Arc;

/// Names the updates, so that a test can plant a fault in one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Step {
    Centring,
    MarginalCovariance,
    Effects,
    Trade,
    Newton,
    Covariance,
    Scale,
    ScaleAll,
}

pub(crate) struct Groups<'a> {
    pub(super) layout: Arc<Layout>,
    pub(super) covariances: Vec<Covariance<'a>>,
    /// For each grouping, level by level.
    pub effects: Vec<Vec<f64>>,
    keeper: Keeper,
}

/// The partially centred effects, which structural moves hold fixed, and their working response.
pub(crate) struct Held {
    centring: Arc<PartialCentring>,
    effects: Vec<Vec<f64>>,
    pub working: Working,
}

impl Held {
    pub fn whitener(&self) -> Arc<dyn Whitener> {
        self.centring.clone()
    }
}

fn add_scaled(scale: f64, from: &[Vec<f64>], to: &mut [Vec<f64>]) {
    let pairs = to.iter_mut().flatten().zip(from.iter().flatten());
    pairs.for_each(|(to, from)| *to += scale * from);
}

impl<'a> Groups<'a> {
    /// With every effect at zero. `mean` is the prior mean of a standard deviation.
    pub fn new(groupings: &'a [Grouping], mean: f64, data: &Data) -> Result<Self> {
        let layout = Layout::new(groupings, data)?;
        Ok(Self {
            covariances: groupings
                .iter()
                .map(|own| Covariance::new(own, mean))
                .collect(),
            effects: layout
                .members
                .iter()
                .map(|own| vec![0.0; own.size()])
                .collect(),
            keeper: Keeper::new(&layout),
            layout: Arc::new(layout),
        })
    }

    fn add_effects(&self, sign: f64, effects: &[Vec<f64>], rows: &mut [f64]) {
        for (members, effects) in self.layout.members.iter().zip(effects) {
            members.add(sign, effects, rows);
        }
    }

    /// Adds the part's values to the rows.
    pub fn add(&self, rows: &mut [f64]) {
        self.add_effects(1.0, &self.effects, rows);
    }

    /// Partially centres the effects, before structural moves. `sum` is the fitted sum of the
    /// columns and the groups, and `inner` whitens the noise about it.
    pub fn hold(
        &self,
        sum: &[f64],
        working: &Working,
        inner: Option<Arc<dyn Whitener>>,
        regression: &mut Regression,
    ) -> Held {
        let centring = PartialCentring::new(&self.layout, &self.covariances, working, inner);
        let mut columns = sum.to_vec();
        self.add_effects(-1.0, &self.effects, &mut columns);
        let mut effects = centring.mimic(&mut columns);
        add_scaled(1.0, &self.effects, &mut effects);
        let mut working = working.clone();
        self.add_effects(-1.0, &effects, &mut working.response);
        regression.set_extra_response(&centring.standardise(effects.clone()));
        Held {
            centring: Arc::new(centring),
            effects,
            working,
        }
    }

    /// Undoes the centring after the moves, and adds the effects to the columns' new `sum`.
    pub fn release(&mut self, held: Held, sum: &mut [f64]) {
        self.effects = held.effects;
        let mimics = held.centring.mimic(&mut sum.to_vec());
        add_scaled(
            log_ratio(Step::Centring, -1.0, 1.0),
            &mimics,
            &mut self.effects,
        );
        self.add(sum);
    }

    /// The log prior ratio, Jacobian included, of scaling all effects and their sds by `ratio`.
    pub fn log_odds_of_scaling(&self, ratio: f64) -> f64 {
        let groupings = self.covariances.iter().zip(&self.layout.members);
        let odds = groupings.map(|(own, members)| {
            own.scaled(0..members.width(), ratio).log_prior() - own.log_prior()
        });
        log_ratio(Step::ScaleAll, odds.sum(), 1.0)
    }

    pub fn scale(&mut self, ratio: f64) {
        for (own, members) in self.covariances.iter_mut().zip(&self.layout.members) {
            *own = own.scaled(0..members.width(), ratio);
        }
        self.effects
            .iter_mut()
            .flatten()
            .for_each(|value| *value *= ratio);
    }

    pub fn keep(&mut self) {
        self.keeper.add(&self.covariances, &self.effects);
    }

    /// Each grouping's standard deviations and correlations, where f is `scale` times the sampler's.
    pub fn reported(&self, scale: f64) -> impl Iterator<Item = f64> + '_ {
        self.covariances
            .iter()
            .flat_map(move |own| own.reported(scale))
    }

    pub fn kept(&self, predictor: usize, scale: f64) -> Record {
        self.keeper.pack(predictor, scale)
    }

    pub fn save(&self, predictor: usize) -> Record {
        let groupings = self.covariances.iter().zip(&self.effects);
        let numbers = groupings.flat_map(|(own, effects)| own.point.iter().chain(effects));
        TAG.record(predictor, numbers.copied().collect())
    }

    /// Validates and restores a saved state, which may be from fewer rows.
    pub fn restore(&mut self, record: &Record) -> Result<()> {
        let reader = &mut TAG.read(record)?;
        for (covariance, effects) in self.covariances.iter_mut().zip(&mut self.effects) {
            covariance.restore(reader)?;
            *effects = reader.take(effects.len())?.to_vec();
        }
        reader.finish()
    }
}
