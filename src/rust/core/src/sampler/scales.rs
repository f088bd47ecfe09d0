//! Moves of the scales that latent variables or an integrated part would pin.

use super::predictor::Predictor;
use crate::family::Family;
use crate::fault::log_ratio;
use crate::random::{self, Rng};
use crate::simd::{flat, lines};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ScaleMove {
    Predictor,
    Noise,
}

impl Predictor<'_> {
    /// Multiplies the predictor, its coefficients and the scales of their priors by
    /// one factor, with the family's latent variables integrated out.
    pub fn rescale(&mut self, family: &dyn Family, fitted: &mut [Vec<f64>], rng: &mut Rng) {
        let size = 4.0 / (fitted[0].len() as f64).sqrt();
        let factor = (size * random::normal(rng)).exp();
        let Some(mut log_odds) = self.terms.log_odds_of_scaling(factor) else {
            return;
        };
        log_odds += self.linear.log_odds_of_scaling(&self.regression, factor);
        log_odds += self
            .integrated
            .as_ref()
            .map_or(0.0, |part| part.log_odds_of_scaling(factor));
        let before = family.log_likelihood(fitted);
        let scaled = fitted[self.index]
            .iter()
            .map(|value| value * factor)
            .collect();
        let unscaled = std::mem::replace(&mut fitted[self.index], scaled);
        let gain = family.log_likelihood(fitted) - before;
        if !random::accept(rng, log_ratio(ScaleMove::Predictor, gain, log_odds.exp())) {
            fitted[self.index] = unscaled;
            return;
        }
        let phis = self.terms.components.iter_mut().map(|state| &mut state.phi);
        phis.chain(&mut self.regression.coefficients)
            .for_each(|value| *value *= factor);
        if let Some(part) = &mut self.integrated {
            part.scale(factor);
        }
    }

    /// For a family with no latent variables, draws the noise variance with the
    /// integrated part left out; false if there is no such part to leave out.
    ///
    /// The part keeps its ratio to the noise, so its whitener lasts. The whitened
    /// residuals are then plain noise, and the family's own update on them is a
    /// proposal whose odds are those of scaling the part.
    pub fn update_whitened_noise(
        &mut self,
        family: &mut dyn Family,
        fitted: &[f64],
        rng: &mut Rng,
    ) -> bool {
        let mut residual = self.columns_sum(fitted);
        let Some(part) = &mut self.integrated else {
            return false;
        };
        let Some(whitener) = part.whitener() else {
            return false;
        };
        let working = &mut self.working;
        residual
            .iter_mut()
            .zip(&working.response)
            .for_each(|(value, z)| *value = z - *value);
        let mut noise = lines(residual.len());
        whitener.whiten(&residual, 0, &mut noise);
        let explained = |(i, z): (usize, &f64)| z - flat(&noise)[i] / working.weight(i).sqrt();
        let as_if = [working.response.iter().enumerate().map(explained).collect()];
        let (saved, before) = (family.state(), working.noise_variance);
        family.update(self.index, &as_if, working, rng);
        let factor = (working.noise_variance / before).sqrt();
        let odds = part.log_odds_of_scaling(factor).exp();
        if random::accept(rng, log_ratio(ScaleMove::Noise, 0.0, odds))
            || family.restore(&saved).is_err()
        {
            part.scale(factor);
        } else {
            working.noise_variance = before;
        }
        true
    }
}
