//! Adds or removes a term.
//!
//! The terms of a component are a Poisson process. A birth picks one of C
//! components and proposes a term from q; the death that undoes it picks one of
//! the J + 1 terms. So the odds of a birth are rate * C / (J + 1) * prior / q,
//! and those of a death are the inverse.

use super::{Function, Move};
use crate::linalg::Contribution;
use crate::random::{self, Rng};

impl Function<'_> {
    pub(super) fn birth_or_death(&mut self, rng: &mut Rng) {
        if random::uniform(rng) < 0.5 {
            self.birth(rng);
        } else if !self.terms.is_empty() {
            self.death(rng);
        }
    }

    /// `own` and `all` count the other terms, in the component and in total.
    fn birth_odds(&self, component: usize, own: usize, all: usize) -> f64 {
        self.tallies[component].component.birth_rate(own) * self.tallies.len() as f64
            / (all + 1) as f64
    }

    fn birth(&mut self, rng: &mut Rng) {
        if self.terms.len() >= self.problem.prior.max_terms {
            self.capped = true;
            return;
        }
        let component = random::index(rng, self.tallies.len());
        let odds = self.birth_odds(component, self.tallies[component].count, self.terms.len())
            * self.tallies[component].propose_term(&mut self.candidate.genes, &self.guide, rng);
        self.candidate.component = component;
        self.candidate.kept = None;
        self.candidate.factors.clear();
        for slot in 0..self.candidate.genes.len() {
            let factor = self.express(component, &self.candidate.genes[slot]);
            self.candidate.factors.push(factor);
        }
        self.columns
            .try_out(&self.candidate.factors, &mut self.products);
        let new = self.system.score(
            &self.products,
            self.ridge(self.tallies[component].phi),
            None,
        );
        let gain = new.gain_over(Contribution::NONE, self.noise_variance);
        if random::accept(rng, self.log_ratio(Move::BirthDeath, gain, odds)) {
            self.columns.keep(self.system.size());
            self.system.push(&self.products, new);
            self.terms.push(std::mem::take(&mut self.candidate));
        } else {
            self.tallies[component].remove_term(&self.candidate.genes);
        }
    }

    fn death(&mut self, rng: &mut Rng) {
        let j = random::index(rng, self.terms.len());
        let (component, column) = (self.terms[j].component, self.first + j);
        let odds = self.tallies[component].withdraw_term(&self.terms[j].genes, &self.guide)
            * self.birth_odds(
                component,
                self.tallies[component].count,
                self.terms.len() - 1,
            );
        let gain = Contribution::NONE.gain_over(self.system.held(column), self.noise_variance);
        if random::accept(rng, self.log_ratio(Move::BirthDeath, gain, odds.recip())) {
            self.system.swap_remove(column);
            self.columns.swap_remove(column);
            self.terms.swap_remove(j);
        } else {
            self.tallies[component].add_term(&self.terms[j].genes);
        }
    }
}
