//! The update of a predictor whose working response is approximate.
//!
//! Structural moves chosen at random, and then a fresh draw of all that they
//! integrate out, are reversible under the working likelihood. So together they are a
//! Metropolis-Hastings proposal, whose ratio is that of the exact density to the
//! working one. The other updates would spoil that reversibility, and use the exact
//! likelihood afterwards.

use super::approximation::{Approximation, Curve};
use super::predictor::{Predictor, Sweep};
use crate::error::Result;
use crate::family::Latents;
use crate::fault::log_ratio;
use crate::parts::terms::moves::Move;
use crate::random::{self, Rng};

/// The moves between changes of the weights during tuning. With a process each change costs a
/// Cholesky factor.
const REWEIGH_MOVES: usize = 60;
const WHITENED_REWEIGH_MOVES: usize = 500;

/// The whole ratio and its two parts, for a planted fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Correction {
    Whole,
    Likelihood,
    Working,
}

impl Predictor<'_> {
    /// As [`Self::update`], under the exact likelihood `curve`.
    pub fn update_corrected(
        &mut self,
        approximation: &mut Approximation,
        curve: &impl Curve,
        schedule: &[(Move, f64)],
        mut sweep: Sweep,
        fitted: &mut [f64],
        rng: &mut Rng,
    ) -> Result<()> {
        let period = match self.is_whitened() {
            true => WHITENED_REWEIGH_MOVES,
            false => REWEIGH_MOVES,
        };
        let (tuning, period) = (sweep.warmup.is_some(), (period / sweep.moves.max(1)).max(3));
        if sweep
            .warmup
            .is_some_and(|done| approximation.tune(curve, fitted, done, period as u64))
        {
            sweep.changed = Latents::ResponseAndWeights;
        }
        let before = approximation.draw(curve, fitted, &mut self.working, sweep.changed, rng);

        let (terms, old) = (self.terms.checkpoint(&self.regression), fitted.to_vec());
        let values = self.process.values.clone();
        let series = self
            .series
            .as_ref()
            .map(|own| (own.point, own.values.clone()));
        let effects = self.groups.as_ref().map(|own| own.effects.clone());
        self.move_columns(schedule, sweep, fitted, rng)?;

        let after = approximation.misfit(curve, fitted, &self.working);
        let gain = after.log_likelihood - before.log_likelihood;
        let both = log_ratio(Correction::Likelihood, gain, 1.0)
            + log_ratio(Correction::Working, after.working - before.working, 1.0);
        // Far from the posterior, a long step towards it has no chance of being reversed.
        let is_leap =
            tuning && gain > 3.0 * (1.0 + (self.regression.coefficients.len() as f64).sqrt());
        let ratio = if is_leap {
            0.0
        } else {
            log_ratio(Correction::Whole, both, 1.0)
        };
        approximation.count(if ratio.is_nan() {
            0.0
        } else {
            ratio.min(0.0).exp()
        });
        if !random::accept(rng, ratio) {
            self.terms.roll_back(&mut self.regression, terms);
            self.process.values = values;
            if let Some((own, old)) = self.series.as_mut().zip(series) {
                (own.point, own.values) = old;
            }
            if let Some((groups, effects)) = self.groups.as_mut().zip(effects) {
                groups.effects = effects;
            }
            fitted.copy_from_slice(&old);
        }
        if let Some(groups) = &mut self.groups {
            let likelihood = |row, value| {
                let local = curve(row, value);
                [local.value, local.gradient, local.curvature]
            };
            groups.update_corrected(&likelihood, tuning, fitted, rng);
        }

        let gain = |row, from: f64, step: f64| {
            if step == 0.0 {
                return 0.0;
            }
            curve(row, from + step).value - curve(row, from).value
        };
        self.terms
            .sweep_levels(&mut self.regression, &gain, fitted, rng);
        self.terms.update_phi(&self.regression, rng);
        Ok(())
    }
}
