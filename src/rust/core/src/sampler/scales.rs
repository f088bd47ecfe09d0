//! Moves of the scales that latent variables or an integrated part would pin.

use super::predictor::Predictor;
use crate::error::Result;
use crate::family::{Family, Latents};
use crate::fault::log_ratio;
use crate::parts::Turn;
use crate::random::{self, Rng};
use crate::simd::{flat, lines, narrowed};

/// A new scale costs the integrated part a new whitener, so it takes several steps at once.
const INTEGRATED_STEPS: usize = 6;
const INTEGRATED_STEP: f64 = 0.6;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ScaleMove {
    Predictor,
    Integrated,
    Noise,
}

impl Predictor<'_> {
    /// Multiplies the columns' coefficients, the groups' effects and the scales of their priors by
    /// one factor, with the family's latent variables integrated out.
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
        self.add_integrated(1.0, &mut scaled);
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

    /// The same for the integrated part and its own scale.
    pub fn rescale_integrated(
        &mut self,
        family: &dyn Family,
        fitted: &mut [Vec<f64>],
        rng: &mut Rng,
    ) {
        let Some(part) = self
            .integrated
            .as_mut()
            .filter(|part| !part.values().is_empty())
        else {
            return;
        };
        let (mut before, mut total) = (family.log_likelihood(fitted), 1.0);
        let (old, values) = (fitted[self.index].clone(), part.values());
        let write = |total: f64, fitted: &mut [f64]| {
            for ((sum, old), value) in fitted.iter_mut().zip(&old).zip(values) {
                *sum = old + (total - 1.0) * value;
            }
        };
        for _ in 0..INTEGRATED_STEPS {
            let new = total * (INTEGRATED_STEP * random::uniform(rng) * random::normal(rng)).exp();
            write(new, &mut fitted[self.index]);
            let (after, log_odds) = (
                family.log_likelihood(fitted),
                part.log_odds_of_scaling(new) - part.log_odds_of_scaling(total),
            );
            if random::accept(
                rng,
                log_ratio(ScaleMove::Integrated, after - before, log_odds.exp()),
            ) {
                (before, total) = (after, new);
            }
        }
        write(total, &mut fitted[self.index]);
        part.scale(total);
    }

    /// For a family with no latent variables, draws the noise variance with the
    /// integrated part left out; false if there is no such part to leave out.
    ///
    /// The part keeps its ratio to the noise, so its whitener lasts. The whitened
    /// residuals are then plain noise, on which the family's own update is exact.
    pub fn update_whitened_noise(
        &mut self,
        family: &mut dyn Family,
        fitted: &[f64],
        turn: &mut Turn,
        rng: &mut Rng,
    ) -> Result<bool> {
        let Some(part) = &mut self.integrated else {
            return Ok(false);
        };
        let Some(whitener) = part.whitener(&self.working, turn.changed, turn.progress)? else {
            return Ok(false);
        };
        // The regression reloads for a new whitener by itself, and the part need not make another.
        turn.changed = Latents::None;
        let mut residual = self.columns_sum(fitted);
        let working = &mut self.working;
        residual
            .iter_mut()
            .zip(&working.response)
            .for_each(|(value, z)| *value = z - *value);
        let mut noise = lines(residual.len());
        whitener.whiten(&narrowed(&residual), 0, &mut noise);
        let explained = |(i, z): (usize, &f64)| {
            z - log_ratio(ScaleMove::Noise, flat(&noise)[i], 1.0) / working.weight(i).sqrt()
        };
        let as_if = [working.response.iter().enumerate().map(explained).collect()];
        family.update(self.index, &as_if, working, rng);
        Ok(true)
    }
}
