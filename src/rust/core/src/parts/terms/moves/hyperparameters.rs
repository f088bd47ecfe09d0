//! Updates of the coefficients' scale and of the variables' concentration.

use super::kind::Move;
use crate::fault::log_ratio;
use crate::parts::terms::current::Terms;
use crate::parts::terms::prior::VariablePrior;
use crate::random::{self, Rng};
use crate::regression::Regression;

impl Terms<'_> {
    /// The sum of the squares of a component's coefficients.
    pub fn squares(&self, component: usize, regression: &Regression) -> f64 {
        let all = self
            .terms
            .iter()
            .zip(&regression.coefficients[self.first..]);
        let own = all.filter(|(term, _)| term.component == component);
        log_ratio(Move::Phi, own.map(|(_, beta)| beta * beta).sum(), 1.0)
    }

    /// A Gibbs update of each component's phi.
    pub fn update_phi(&mut self, regression: &Regression, rng: &mut Rng) {
        for component in 0..self.components.len() {
            let squares = self.squares(component, regression);
            let state = &mut self.components[component];
            state.phi = state.prior.phi.update(state.phi, state.count, squares, rng);
        }
    }

    /// A random walk on log c, whose prior density is proportional to c^shape e^(-rate c).
    pub fn update_concentrations(&mut self, rng: &mut Rng) {
        for component in 0..self.components.len() {
            let urn = &self.components[component].variables;
            let VariablePrior::Learned { shape, rate } = self.components[component].prior.variables
            else {
                continue;
            };
            let (old, new) = (
                urn.concentration,
                urn.concentration * (0.8 * random::normal(rng)).exp(),
            );
            let gain = urn.log_probability(new) - urn.log_probability(old);
            let odds = (shape * (new / old).ln() - rate * (new - old)).exp();
            if random::accept(rng, log_ratio(Move::Concentration, gain, odds)) {
                self.components[component].variables.concentration = new;
            }
        }
    }
}
