//! Moves of the scales that latent variables or the process would pin.

use super::predictor::{Predictor, Sweep};
use crate::error::Result;
use crate::family::{Family, Latents};
use crate::fault::log_ratio;
use crate::random::{self, Rng};
use crate::simd::{flat, lines, narrowed};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ScaleMove {
    Predictor,
    Noise,
}

impl Predictor<'_> {
    /// Multiplies the columns' coefficients, the groups' effects and the scales of their priors by
    /// one number, with the family's latent variables integrated out.
    pub fn rescale(&mut self, family: &dyn Family, fitted: &mut [Vec<f64>], rng: &mut Rng) {
        let size = 4.0 / (fitted[0].len() as f64).sqrt();
        let factor = (size * random::normal(rng)).exp();
        let Some(mut log_odds) = self.terms.log_odds_of_scaling(factor) else {
            return;
        };
        log_odds += self.linear.log_odds_of_scaling(&self.regression, factor);
        log_odds += self
            .groups
            .as_ref()
            .map_or(0.0, |own| own.log_odds_of_scaling(factor));
        let before = family.log_likelihood(fitted);
        let mut scaled = self.columns_sum(&fitted[self.index]);
        scaled.iter_mut().for_each(|value| *value *= factor);
        self.add_process(1.0, &mut scaled);
        let unscaled = std::mem::replace(&mut fitted[self.index], scaled);
        let gain = family.log_likelihood(fitted) - before;
        if !random::accept(rng, log_ratio(ScaleMove::Predictor, gain, log_odds.exp())) {
            fitted[self.index] = unscaled;
            return;
        }
        self.groups.iter_mut().for_each(|own| own.scale(factor));
        let phis = self.terms.components.iter_mut().map(|state| &mut state.phi);
        phis.chain(&mut self.regression.coefficients)
            .for_each(|value| *value *= factor);
    }

    /// For a family with no latent variables, draws the noise variance with the
    /// process integrated out; false if the process is off.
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
        let Some(whitener) = self
            .process
            .whitener(&self.working, sweep.changed, sweep.progress)?
        else {
            return Ok(false);
        };
        // The regression reloads for a new whitener by itself, and the process need not make another.
        sweep.changed = Latents::None;
        let mut residual = self.columns_sum(fitted);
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
