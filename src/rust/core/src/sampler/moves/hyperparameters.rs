//! Updates of the coefficients' scale and of the variables' concentration.

use super::{Function, Move};
use crate::family::Family;
use crate::prior::VariablePrior;
use crate::random::{self, Rng};

impl Function<'_> {
    /// A Gibbs update of each component's phi.
    pub fn update_spreads(&mut self, rng: &mut Rng) {
        for component in 0..self.tallies.len() {
            let own = self
                .terms
                .iter()
                .zip(&self.coefficients[self.first..])
                .filter(|(term, _)| term.component == component);
            let squares = self.log_ratio(Move::Spread, own.map(|(_, beta)| beta * beta).sum(), 1.0);
            let tally = &mut self.tallies[component];
            tally.phi = tally
                .component
                .spread
                .update(tally.phi, tally.count, squares, rng);
        }
    }

    /// A random walk on log c, whose prior density is proportional to c^shape e^(-rate c).
    pub fn update_concentrations(&mut self, rng: &mut Rng) {
        for component in 0..self.tallies.len() {
            let urn = &self.tallies[component].variables;
            let VariablePrior::Learned { shape, rate } =
                self.tallies[component].component.variables
            else {
                continue;
            };
            let (old, new) = (
                urn.concentration,
                urn.concentration * (0.8 * random::normal(rng)).exp(),
            );
            let gain = urn.log_probability(new) - urn.log_probability(old);
            let odds = (shape * (new / old).ln() - rate * (new - old)).exp();
            if random::accept(rng, self.log_ratio(Move::Concentration, gain, odds)) {
                self.tallies[component].variables.concentration = new;
            }
        }
    }
}

/// Multiplies function `k`, its coefficients and every phi by one factor g,
/// with the latent variables integrated out: they would pin the scale of f.
///
/// beta / phi is unchanged, so only the densities of log phi enter, and the
/// normal priors of the intercept and the amplitude, each with its Jacobian g.
pub(in crate::sampler) fn rescale(
    function: &mut Function,
    k: usize,
    family: &dyn Family,
    fitted: &mut [Vec<f64>],
    rng: &mut Rng,
) {
    let size = 4.0 / (function.problem.rows as f64).sqrt();
    let factor = (size * random::normal(rng)).exp();
    let changes = function.tallies.iter().map(|tally| {
        let spread = tally.component.spread;
        Some(spread.log_density(factor * tally.phi)? - spread.log_density(tally.phi)?)
    });
    let Some(mut log_odds) = changes.sum::<Option<f64>>() else {
        return;
    };
    let normal =
        |value: f64, sd: f64| factor.ln() - 0.5 * (factor * factor - 1.0) * (value / sd).powi(2);
    let prior = function.problem.prior;
    if let Some(sd) = prior.intercept_sd {
        log_odds += normal(function.coefficients[0], sd);
    }
    if function.background.amplitude > 0.0 {
        log_odds += normal(function.background.amplitude, prior.background.scale);
    }
    let before = family.log_likelihood(fitted);
    let scaled = fitted[k].iter().map(|value| value * factor).collect();
    let unscaled = std::mem::replace(&mut fitted[k], scaled);
    let gain = family.log_likelihood(fitted) - before;
    if random::accept(rng, function.log_ratio(Move::Rescale, gain, log_odds.exp())) {
        function
            .coefficients
            .iter_mut()
            .for_each(|beta| *beta *= factor);
        function
            .tallies
            .iter_mut()
            .for_each(|tally| tally.phi *= factor);
        function.background.amplitude *= factor;
    } else {
        fitted[k] = unscaled;
    }
}
