//! The hyperparameters of the terms, where predictors share them as classes do.
//!
//! Each has its own terms and its own number of them. But there is one scale of the coefficients,
//! and one set of weights for the variables, forms and orders. So a rare class learns from the
//! others how crisp the rule is, and which variables it reads.

use super::predictor::Predictor;
use crate::parts::terms::component::ComponentState;
use crate::random::Rng;

/// Draws phi given all coefficients, and gives it and the `pooled` concentration to every predictor.
pub(super) fn share(predictors: &mut [Predictor], pooled: &[ComponentState], rng: &mut Rng) {
    for (component, state) in pooled.iter().enumerate() {
        let (mut terms, mut squares) = (0, 0.0);
        for own in predictors.iter() {
            terms += own.terms.components[component].count;
            squares += own.terms.squares(component, &own.regression);
        }
        let phi = state.prior.phi.update(state.phi, terms, squares, rng);
        for own in predictors.iter_mut() {
            let own = &mut own.terms.components[component];
            (own.phi, own.variables.concentration) = (phi, state.variables.concentration);
        }
    }
}
