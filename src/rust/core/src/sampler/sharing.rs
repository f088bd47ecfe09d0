//! The sweep of predictors that share the terms' hyperparameters, as classes do.
//!
//! Each has its own terms and its own number of them. But there is one scale of the coefficients,
//! and one set of weights for the variables, forms and orders. So a rare class learns from the
//! others how crisp the rule is, and which variables it reads.

use super::chain::Chain;
use super::predictor::Sweep;
use crate::error::Result;
use crate::parts::terms::Terms;

/// The latent variables pin the scale of all classes more firmly than that of one.
const RESCALINGS: usize = 2;

impl Chain<'_> {
    pub(super) fn update_sharing(&mut self, sweep: Sweep, slow: bool) -> Result<()> {
        let count = self.predictors.len();
        let mut pooled = Terms::pooled(self.predictors.iter().map(|own| &own.terms));
        for k in 0..count {
            self.predictors[k].terms.swap_urns(&mut pooled);
            self.update(k, sweep)?;
            let terms = &mut self.predictors[k].terms;
            if slow {
                terms.update_concentrations(&mut self.rng);
            }
            terms.swap_urns(&mut pooled);
        }
        for (component, state) in pooled.iter_mut().enumerate() {
            let (mut terms, mut squares) = (0, 0.0);
            for own in &self.predictors {
                terms += own.terms.components[component].count;
                squares += own.terms.squares(component, &own.regression);
            }
            let phi = state
                .prior
                .phi
                .update(state.phi, terms, squares, &mut self.rng);
            for own in &mut self.predictors {
                let own = &mut own.terms.components[component];
                (own.phi, own.variables.concentration) = (phi, state.variables.concentration);
            }
        }
        (0..RESCALINGS).for_each(|_| self.rescale(0..count));
        Ok(())
    }
}
