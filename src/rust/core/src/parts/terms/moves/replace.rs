//! Tries a changed copy of a term in its place.

use super::kind::Move;
use crate::fault::log_ratio;
use crate::parts::terms::current::{product, Terms};
use crate::random::{self, Rng};
use crate::regression::Regression;

impl Terms<'_> {
    /// Starts the candidate as a copy of term `j`.
    #[inline]
    pub(super) fn copy_term(&mut self, j: usize) {
        let term = &self.terms[j];
        self.candidate.component = term.component;
        self.candidate.specs.clone_from(&term.specs);
        self.candidate.factors.clone_from(&term.factors);
        self.candidate.kept = None;
    }

    #[inline]
    pub(super) fn express_candidate(&mut self, slot: usize) {
        self.candidate.factors[slot] =
            self.express(self.candidate.component, &self.candidate.specs[slot]);
    }

    /// Puts the candidate in the place of term `j`, if the move is accepted.
    pub(super) fn try_replacing(
        &mut self,
        regression: &mut Regression,
        kind: Move,
        j: usize,
        odds: f64,
        rng: &mut Rng,
    ) -> bool {
        let column = self.first + j;
        let phi = self.components[self.candidate.component].phi;
        let (new, gain) = regression.try_replacing(
            column,
            &product(&self.candidate.factors, self.data.simd),
            phi,
        );
        let accepted = random::accept(rng, log_ratio(kind, gain, odds));
        if accepted {
            regression.replace(column, new);
            std::mem::swap(&mut self.terms[j], &mut self.candidate);
        }
        accepted
    }

    /// The same, where the urns already hold the candidate in place of the term.
    pub(super) fn try_counted(
        &mut self,
        regression: &mut Regression,
        kind: Move,
        j: usize,
        odds: f64,
        rng: &mut Rng,
    ) {
        if !self.try_replacing(regression, kind, j, odds, rng) {
            let state = &mut self.components[self.candidate.component];
            state.add_term(&self.terms[j].specs);
            state.remove_term(&self.candidate.specs);
        }
    }
}
