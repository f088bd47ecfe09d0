//! Adds or removes a term.
//!
//! The terms of a component are a Poisson process. A birth picks one of C
//! components and proposes a term from q; the death that undoes it picks one of
//! the J + 1 terms. So the odds of a birth are rate * C / (J + 1) * prior / q,
//! and those of a death are the inverse.

use super::kind::Move;
use crate::fault::log_ratio;
use crate::parts::terms::current::{product, Terms};
use crate::random::{self, Rng};
use crate::regression::Regression;

impl Terms<'_> {
    pub(super) fn birth_or_death(&mut self, regression: &mut Regression, rng: &mut Rng) {
        if random::uniform(rng) < 0.5 {
            self.birth(regression, rng);
        } else if !self.terms.is_empty() {
            self.death(regression, rng);
        }
    }

    /// `own` and `all` count the other terms, in the component and in total.
    fn birth_odds(&self, component: usize, own: usize, all: usize) -> f64 {
        self.components[component].prior.birth_rate(own) * self.components.len() as f64
            / (all + 1) as f64
    }

    fn birth(&mut self, regression: &mut Regression, rng: &mut Rng) {
        if self.terms.len() >= self.prior.max_terms {
            self.capped = true;
            return;
        }
        let component = random::index(rng, self.components.len());
        let odds = self.birth_odds(
            component,
            self.components[component].count,
            self.terms.len(),
        ) * self.components[component].propose_term(
            &mut self.candidate.specs,
            &self.guide,
            rng,
        );
        self.candidate.component = component;
        self.candidate.kept = None;
        self.candidate.factors.clear();
        for slot in 0..self.candidate.specs.len() {
            let factor = self.express(component, &self.candidate.specs[slot]);
            self.candidate.factors.push(factor);
        }
        let (new, gain) = regression.try_adding(
            &product(&self.candidate.factors, self.data.simd),
            self.components[component].phi,
        );
        if random::accept(rng, log_ratio(Move::BirthDeath, gain, odds)) {
            regression.add(new);
            self.terms.push(std::mem::take(&mut self.candidate));
        } else {
            self.components[component].remove_term(&self.candidate.specs);
        }
    }

    fn death(&mut self, regression: &mut Regression, rng: &mut Rng) {
        let j = random::index(rng, self.terms.len());
        let (component, column) = (self.terms[j].component, self.first + j);
        let odds = self.components[component].withdraw_term(&self.terms[j].specs, &self.guide)
            * self.birth_odds(
                component,
                self.components[component].count,
                self.terms.len() - 1,
            );
        let gain = regression.gain_without(column);
        if random::accept(rng, log_ratio(Move::BirthDeath, gain, odds.recip())) {
            regression.swap_remove(column);
            self.terms.swap_remove(j);
        } else {
            self.components[component].add_term(&self.terms[j].specs);
        }
    }
}
