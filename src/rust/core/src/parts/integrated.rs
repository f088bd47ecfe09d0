//! What the sampler asks of a part that structural moves integrate out.

use crate::error::{Error, Result};
use crate::random::Rng;
use crate::record::Record;
use crate::regression::{Latents, Whitener, Working};
use crate::threads::Progress;
use std::sync::Arc;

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
    /// Whether updates that renew the whitener are due.
    pub slow: bool,
    /// What the family has rewritten.
    pub changed: Latents,
    pub progress: &'a Progress,
}

/// The slope and minus the curvature of each row's log likelihood, at a draw of the predictor.
pub struct Likelihood {
    pub slopes: Vec<f64>,
    pub curvatures: Vec<f64>,
}

/// A Gaussian part whose values have a scale of their own, or are all zero.
pub trait Integrated: Send {
    /// Updates the part's parameters with its values integrated out. `rest` is
    /// the other parts' sum, and `usage` counts their uses of each variable.
    fn update(
        &mut self,
        working: &Working,
        rest: &[f64],
        usage: &[f64],
        turn: Turn,
        rng: &mut Rng,
    ) -> Result<()>;

    /// `None` while the part is zero.
    fn whitener(&self) -> Option<Arc<dyn Whitener>>;

    /// Draws the part's values given the other parts' sum.
    fn draw(&mut self, working: &Working, rest: &[f64], rng: &mut Rng);

    /// At each row; empty while the part is zero.
    fn values(&self) -> &[f64];

    /// The log prior odds, Jacobian included, of multiplying the part by `factor`.
    fn log_odds_of_scaling(&self, factor: f64) -> f64;

    fn scale(&mut self, factor: f64);

    /// Records a draw in which the whole predictor is `fitted`.
    fn keep(&mut self, working: &Working, fitted: &[f64], likelihood: &dyn Fn() -> Likelihood);

    /// The recorded draws in the user's units, `center + scale * f`; `None` if all are zero.
    fn kept(&self, predictor: usize, center: f64, scale: f64, rng: &mut Rng) -> Option<Record>;

    fn save(&self, predictor: usize) -> Record;

    /// Takes up a saved state, which may be from fewer rows, trusting nothing in it.
    fn restore(&mut self, record: &Record) -> Result<()>;

    /// Draws the part from its prior, for a test of the joint distribution.
    #[cfg(test)]
    fn draw_from_prior(&mut self, working: &Working, rng: &mut Rng);
}
