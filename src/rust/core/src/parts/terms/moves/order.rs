//! Adds a factor to a term, or drops one.
//!
//! Adding puts a factor from q in one of K + 1 places, and dropping picks one
//! of K + 1 factors, so the places cancel. The odds of adding are
//! P(K + 1) / P(K) * prior / q, with P from the urn of the other terms' orders.

use super::kind::Move;
use crate::parts::terms::current::Terms;
use crate::random::{self, Rng};
use crate::regression::Judge;

impl Terms<'_> {
    pub(super) fn add_or_drop_factor(&mut self, judge: &mut impl Judge, j: usize, rng: &mut Rng) {
        let (component, order) = (self.terms[j].component, self.terms[j].specs.len());
        let new_order = if random::uniform(rng) < 0.5 {
            order + 1
        } else {
            order - 1
        };
        if new_order == 0 || new_order > self.components[component].prior.max_order() {
            return;
        }
        self.copy_term(j);
        let state = &mut self.components[component];
        state.orders.remove(order - 1);
        let mut odds =
            state.orders.probability(new_order - 1) / state.orders.probability(order - 1);
        state.orders.add(new_order - 1);
        let slot = random::index(rng, order.max(new_order));
        if new_order > order {
            let (spec, ratio) = state.propose_spec(&self.candidate.specs, &self.guide, rng);
            let factor = self.express(component, &spec);
            self.candidate.factors.insert(slot, factor);
            self.candidate.specs.insert(slot, spec);
            odds *= ratio;
        } else {
            self.candidate.factors.remove(slot);
            odds /= state.withdraw_spec(&self.candidate.specs.remove(slot), &self.guide);
        }
        self.try_replacement(judge, Move::AddDropFactor, j, odds, rng);
    }
}
