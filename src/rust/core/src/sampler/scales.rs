//! Moves of the scales that latent variables or the process would pin.

use super::predictor::{Predictor, Sweep};
use crate::error::Result;
use crate::family::{Family, Latents};
use crate::fault::log_ratio;
use crate::parts::series::Order;
use crate::random::{self, Rng};
use crate::simd::{flat, lines, narrowed};
use std::ops::Range;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ScaleMove {
    Predictor,
    Noise,
}

/// Multiplies the columns' coefficients, the groups' effects and the scales of their priors by
/// one number, with the family's latent variables integrated out. It moves the predictor that
/// is in focus, or all that share a phi.
pub(super) fn rescale(
    family: &dyn Family,
    predictors: &mut [Predictor],
    fitted: &mut [Vec<f64>],
    chosen: Range<usize>,
    rng: &mut Rng,
) {
    let size = 4.0 / (fitted[0].len() as f64).sqrt();
    let factor = (size * random::normal(rng)).exp();
    let predictors = &mut predictors[chosen.clone()];
    let Some(mut log_odds) = predictors[0].terms.log_odds_of_scaling(factor) else {
        return;
    };
    let height = |fitted: &[Vec<f64>]| match chosen.len() {
        1 => family
            .log_densities_along(chosen.start, fitted)
            .iter()
            .sum(),
        _ => family.log_likelihood(fitted),
    };
    let (before, mut unscaled) = (height(fitted), Vec::new());
    for (own, fitted) in predictors.iter().zip(&mut fitted[chosen.clone()]) {
        log_odds += own.linear.log_odds_of_scaling(&own.regression, factor);
        log_odds += own
            .groups
            .as_ref()
            .map_or(0.0, |own| own.log_odds_of_scaling(factor));
        let mut scaled = own.columns_sum(fitted);
        scaled.iter_mut().for_each(|value| *value *= factor);
        own.add_process(1.0, &mut scaled);
        unscaled.push(std::mem::replace(fitted, scaled));
    }
    let gain = height(fitted) - before;
    if !random::accept(rng, log_ratio(ScaleMove::Predictor, gain, log_odds.exp())) {
        fitted[chosen].swap_with_slice(&mut unscaled);
        return;
    }
    for own in predictors {
        own.groups.iter_mut().for_each(|own| own.scale(factor));
        let phis = own.terms.components.iter_mut().map(|state| &mut state.phi);
        phis.chain(&mut own.regression.coefficients)
            .for_each(|value| *value *= factor);
    }
}

impl Predictor<'_> {
    /// For a family with no latent variables, draws the noise variance with the
    /// process or series integrated out; false if there is neither.
    ///
    /// The process keeps its ratio to the noise, so its whitener lasts. The whitened
    /// residuals are then plain noise, on which the family's own update is exact.
    pub fn update_whitened_noise(
        &mut self,
        family: &mut dyn Family,
        fitted: &[f64],
        sweep: &mut Sweep,
        rng: &mut Rng,
    ) -> Result<bool> {
        if !self.is_whitened() {
            return Ok(false);
        }
        let mut residual = self.columns_sum(fitted);
        if let Some(series) = &mut self.series {
            series.update(&self.working, &residual, Order::Forward, rng);
        }
        let Some(whitener) = self.whitener(*sweep)? else {
            return Ok(false);
        };
        // The regression reloads for a new whitener by itself, and the process need not make another.
        sweep.changed = Latents::None;
        let working = &mut self.working;
        residual
            .iter_mut()
            .zip(&working.response)
            .for_each(|(value, z)| *value = z - *value);
        let (mut noise, mut residual) = (lines(residual.len()), narrowed(&residual));
        whitener.prepare(&mut residual);
        whitener.whiten(&residual, 0, &mut noise);
        let explained = |(i, z): (usize, &f64)| {
            z - log_ratio(ScaleMove::Noise, flat(&noise)[i], 1.0) / working.weight(i).sqrt()
        };
        let as_if = [working.response.iter().enumerate().map(explained).collect()];
        family.update(self.index, &as_if, working, rng);
        Ok(true)
    }
}
