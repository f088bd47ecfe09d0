//! What the sampler asks of a part that structural moves integrate out.

use crate::design::Data;
use crate::error::{Error, Result};
use crate::random::Rng;
use crate::record::Record;
use crate::regression::{Latents, Whitener, Working};
use crate::threads::Progress;
use std::sync::Arc;

/// A part takes a smaller weight to be this one, as its whitener could not hold it.
pub const LEAST_WEIGHT: f64 = 1e-6;

/// The named constants of one part's prior.
#[derive(Debug, Clone)]
pub struct PartPrior {
    pub tag: String,
    pub constants: Vec<(String, f64)>,
}

impl PartPrior {
    pub fn get(&self, name: &str, valid: impl Fn(f64) -> bool) -> Result<f64> {
        let found = self.constants.iter().find(|constant| constant.0 == name);
        found
            .map(|constant| constant.1)
            .filter(|&value| value.is_finite() && valid(value))
            .ok_or_else(|| Error::Input(format!("the prior's `{name}` is missing or invalid")))
    }
}

/// One sweep, as a part sees it.
#[derive(Clone, Copy)]
pub struct Turn<'a> {
    /// The moves of the warm-up that are done, and all of them; `None` after it.
    pub warmup: Option<[u64; 2]>,
    /// The structural moves that follow.
    pub moves: usize,
    /// What the family has rewritten.
    pub changed: Latents,
    pub progress: &'a Progress,
}

/// The gradient and minus the curvature of each row's log likelihood, at a draw of the predictor.
pub struct Likelihood {
    pub gradients: Vec<f64>,
    pub curvatures: Vec<f64>,
    /// Whether the family has no other predictor.
    pub is_sole: bool,
    /// Whether only the differences between the family's predictors matter.
    pub is_relative: bool,
}

/// Where a part is sampled.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub data: &'a Data<'a>,
    pub threads: usize,
    /// Whether the family has no latent variables. The part's scale is then a multiple of the
    /// noise's, so that a new noise variance needs no new whitener.
    pub follows_noise: bool,
}

/// The present draw of the predictor that a part belongs to.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub working: &'a Working,
    /// The sum of all its parts.
    pub fitted: &'a [f64],
    pub likelihood: &'a dyn Fn() -> Likelihood,
    /// How many of the terms' factors read each variable.
    pub usage: &'a dyn Fn() -> Vec<f64>,
}

/// A Gaussian part, whose covariance is settled during warm-up.
pub trait Integrated: Send {
    /// Whether [`Self::learn`] will change the covariance at this turn.
    fn is_due(&self, turn: Turn) -> bool;

    /// The log prior odds, Jacobian included, of multiplying the part and its scale by `factor`.
    fn log_odds_of_scaling(&self, factor: f64) -> f64;

    fn scale(&mut self, factor: f64);

    /// Called at each sweep of a warm-up, and at the first of any run.
    fn learn(&mut self, view: View, turn: Turn, rng: &mut Rng) -> Result<()>;

    /// For the part plus the working noise; `None` while the part is zero.
    fn whitener(
        &mut self,
        working: &Working,
        changed: Latents,
        progress: &Progress,
    ) -> Result<Option<Arc<dyn Whitener>>>;

    /// Draws the part's values given the other parts' sum, under the last whitener.
    fn draw(&mut self, working: &Working, rest: &[f64], rng: &mut Rng);

    /// At each row; empty while the part is zero.
    fn values(&self) -> &[f64];

    /// Remembers the values, for [`Self::roll_back`].
    fn checkpoint(&mut self);

    fn roll_back(&mut self);

    /// Records the draw.
    fn keep(&mut self, view: View);

    /// The recorded draws in the user's units, `center + scale * f`; `None` if they are zero.
    fn kept(
        &self,
        predictor: usize,
        working: &Working,
        units: [f64; 2],
        rng: &mut Rng,
    ) -> Option<Record>;

    fn save(&self, predictor: usize) -> Record;

    /// Takes up a saved state, which may be from fewer rows, trusting nothing in it.
    fn restore(&mut self, record: &Record) -> Result<()>;

    /// Gives the part a fixed covariance, of variance 1, and draws it from its prior, for a test of the joint distribution.
    #[cfg(test)]
    fn draw_from_prior(&mut self, working: &Working, rng: &mut Rng);
}
