//! Tries a changed copy of a term in its place.

use super::kind::Move;
use crate::fault::log_ratio;
use crate::parts::terms::current::{product, Terms};
use crate::random::{self, Rng};
use crate::regression::Judge;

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

    /// What the candidate would contribute in the place of term `j`, and its gain.
    #[inline]
    pub(super) fn try_in_place<J: Judge>(&self, judge: &mut J, j: usize) -> (J::Trial, f64) {
        judge.try_replacing(
            self.first + j,
            &product(&self.candidate.factors, self.data.simd),
            self.coefficient(&self.candidate),
        )
    }

    pub(super) fn put_in_place<J: Judge>(
        &mut self,
        judge: &mut J,
        j: usize,
        (new, gain): (J::Trial, f64),
    ) {
        judge.replace(self.first + j, new);
        self.gained += gain;
        std::mem::swap(&mut self.terms[j], &mut self.candidate);
    }

    /// Accepts or rejects the candidate, which the urns already hold in place of term `j`.
    pub(super) fn try_replacement(
        &mut self,
        judge: &mut impl Judge,
        kind: Move,
        j: usize,
        odds: f64,
        rng: &mut Rng,
    ) {
        let trial = self.try_in_place(judge, j);
        if random::accept(rng, log_ratio(kind, trial.1, odds)) {
            return self.put_in_place(judge, j, trial);
        }
        let state = &mut self.components[self.candidate.component];
        state.add_term(&self.terms[j].specs);
        state.remove_term(&self.candidate.specs);
    }
}
