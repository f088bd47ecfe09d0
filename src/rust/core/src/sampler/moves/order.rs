//! Adds a factor to a term, or drops one.
//!
//! Adding puts a factor from q in one of K + 1 places, and dropping picks one
//! of K + 1 factors, so the places cancel. The odds of adding are
//! P(K + 1) / P(K) * prior / q, with P from the urn of the other terms' orders.

use super::{Function, Move};
use crate::random::{self, Rng};

impl Function<'_> {
    pub(super) fn add_or_drop_factor(&mut self, j: usize, rng: &mut Rng) {
        let (component, order) = (self.terms[j].component, self.terms[j].genes.len());
        let new_order = if random::uniform(rng) < 0.5 {
            order + 1
        } else {
            order - 1
        };
        if new_order == 0 || new_order > self.tallies[component].component.max_order() {
            return;
        }
        self.copy_term(j);
        let tally = &mut self.tallies[component];
        tally.orders.remove(order - 1);
        let mut odds =
            tally.orders.probability(new_order - 1) / tally.orders.probability(order - 1);
        tally.orders.add(new_order - 1);
        let slot = random::index(rng, order.max(new_order));
        if new_order > order {
            let (gene, ratio) = tally.propose_gene(&self.candidate.genes, &self.guide, rng);
            let factor = self.express(component, &gene);
            self.candidate.factors.insert(slot, factor);
            self.candidate.genes.insert(slot, gene);
            odds *= ratio;
        } else {
            self.candidate.factors.remove(slot);
            odds /= tally.withdraw_gene(&self.candidate.genes.remove(slot), &self.guide);
        }
        self.try_retallied(Move::AddDropFactor, j, odds, rng);
    }
}
