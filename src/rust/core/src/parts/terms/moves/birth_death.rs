//! Reversible-jump birth and death of a term (Green, 1995).
//!
//! The terms of a component are a Poisson process. A birth picks one of C components and proposes a
//! term from q; the death that undoes it picks one of the J + 1 terms. So the odds of a birth are
//! rate * C / (J + 1) * prior / q, and those of a death are the inverse.

use super::kind::Move;
use crate::fault::log_ratio;
use crate::parts::terms::current::{product, Terms};
use crate::random::{self, Rng};
use crate::regression::Judge;

impl Terms<'_> {
    pub(super) fn birth_or_death(&mut self, judge: &mut impl Judge, rng: &mut Rng) {
        if random::uniform(rng) < 0.5 {
            self.birth(judge, rng);
        } else if !self.terms.is_empty() {
            self.death(judge, rng);
        }
    }

    /// `own` and `all` count the other terms, in the component and in total.
    fn birth_odds(&self, component: usize, own: usize, all: usize) -> f64 {
        self.components[component].prior.birth_rate(own) * self.components.len() as f64
            / (all + 1) as f64
    }

    pub(super) fn has_room(&mut self) -> bool {
        let room = self.terms.len() < self.prior.max_terms;
        self.capped |= !room;
        room
    }

    fn birth(&mut self, judge: &mut impl Judge, rng: &mut Rng) {
        if !self.has_room() {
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
        self.try_birth(judge, Move::BirthDeath, component, odds, rng);
    }

    /// Accepts or rejects the candidate's birth. The urns already hold its specs.
    pub(super) fn try_birth(
        &mut self,
        judge: &mut impl Judge,
        kind: Move,
        component: usize,
        odds: f64,
        rng: &mut Rng,
    ) {
        self.candidate.component = component;
        self.candidate.kept = None;
        self.candidate.factors.clear();
        for slot in 0..self.candidate.specs.len() {
            let factor = self.express(component, &self.candidate.specs[slot]);
            self.candidate.factors.push(factor);
        }
        let (new, gain) = judge.try_adding(
            &product(&self.candidate.factors, self.data.simd),
            self.coefficient(&self.candidate),
        );
        if random::accept(rng, log_ratio(kind, gain, odds)) {
            judge.add(new);
            self.gained += gain;
            self.terms.push(std::mem::take(&mut self.candidate));
        } else {
            self.components[component].remove_term(&self.candidate.specs);
        }
    }

    fn death(&mut self, judge: &mut impl Judge, rng: &mut Rng) {
        let j = random::index(rng, self.terms.len());
        let component = self.terms[j].component;
        let odds = self.components[component].withdraw_term(&self.terms[j].specs, &self.guide)
            * self.birth_odds(
                component,
                self.components[component].count,
                self.terms.len() - 1,
            );
        self.try_death(judge, Move::BirthDeath, j, odds, rng);
    }

    /// Accepts or rejects the death of term `j`, now out of the urns. `odds` are its birth's.
    pub(super) fn try_death(
        &mut self,
        judge: &mut impl Judge,
        kind: Move,
        j: usize,
        odds: f64,
        rng: &mut Rng,
    ) {
        let column = self.first + j;
        let gain = judge.try_removing(column);
        if random::accept(rng, log_ratio(kind, gain, odds.recip())) {
            self.gained += gain;
            judge.remove(column);
            self.terms.swap_remove(j);
        } else {
            self.components[self.terms[j].component].add_term(&self.terms[j].specs);
        }
    }
}
