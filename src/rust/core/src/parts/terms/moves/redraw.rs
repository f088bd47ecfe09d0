//! Redraws one factor, or one of its attributes, given all the others.
//!
//! Each is its own reverse. Drawing from the urn cancels the prior, so the odds
//! are 1, but for a guided variable: prior / q of the new over that of the old.

use super::kind::Move;
use crate::parts::terms::component::SCALES;
use crate::parts::terms::current::Terms;
use crate::random::{self, Rng};
use crate::regression::Judge;

impl Terms<'_> {
    pub(super) fn redraw(&mut self, judge: &mut impl Judge, kind: Move, j: usize, rng: &mut Rng) {
        let term = &self.terms[j];
        let slot = random::index(rng, term.specs.len());
        let (state, old) = (&mut self.components[term.component], &term.specs[slot]);
        let (mut spec, mut odds) = (old.clone(), 1.0);
        let siblings = &mut self.candidate.specs;
        match kind {
            Move::RedrawForm => {
                state.forms.remove(old.form);
                spec.form = state.forms.draw(rng);
            }
            Move::RedrawScale => {
                state.scales.remove(old.scale as usize);
                spec.scale = SCALES[state.scales.draw(rng)];
            }
            Move::RedrawPartner => {
                state.withdraw_partner(old.partner);
                spec.partner = state.propose_partner(rng);
            }
            Move::RedrawVariable => {
                siblings.clone_from(&term.specs);
                siblings.swap_remove(slot);
                let before = state.withdraw_variable(old.variable, &self.guide);
                let (variable, after) = state.propose_variable(siblings, &self.guide, rng);
                state.assign(&mut spec, variable, rng);
                odds = after / before;
            }
            _ => {
                siblings.clone_from(&term.specs);
                siblings.swap_remove(slot);
                let before = state.withdraw_spec(old, &self.guide);
                (spec, odds) = state.propose_spec(siblings, &self.guide, rng);
                odds /= before;
            }
        }
        if spec != *old {
            self.copy_term(j);
            self.candidate.specs[slot] = spec;
            self.express_candidate(slot);
            self.try_replacement(judge, kind, j, odds, rng);
        }
    }
}
