//! Chooses among the structural moves.

use super::kind::Move;
use crate::parts::terms::current::Terms;
use crate::random::{self, Rng};
use crate::regression::Regression;

/// The structural moves and their probabilities. On a subset of levels, a shift flips or swaps.
pub(crate) const SCHEDULE: [(Move, f64); 9] = [
    (Move::BirthDeath, 0.30),
    (Move::Shift, 0.22),
    (Move::AddDropFactor, 0.16),
    (Move::Branch, 0.08),
    (Move::RedrawFactor, 0.06),
    (Move::RedrawForm, 0.08),
    (Move::RedrawVariable, 0.03),
    (Move::RedrawPartner, 0.05),
    (Move::RedrawScale, 0.02),
];

impl Terms<'_> {
    /// Makes one structural move, drawn from the schedule.
    #[inline]
    pub fn step(&mut self, regression: &mut Regression, schedule: &[(Move, f64)], rng: &mut Rng) {
        let mut left = random::uniform(rng);
        let chosen = schedule.iter().find(|(_, share)| {
            left -= share;
            left < 0.0
        });
        let kind = chosen.map_or(Move::BirthDeath, |entry| entry.0);
        if kind == Move::BirthDeath {
            return self.birth_or_death(regression, rng);
        }
        if self.terms.is_empty() {
            return;
        }
        let j = random::index(rng, self.terms.len());
        match kind {
            Move::Branch => self.branch_or_prune(regression, j, rng),
            Move::Shift => self.walk(regression, j, rng),
            Move::AddDropFactor => self.add_or_drop_factor(regression, j, rng),
            _ => self.redraw(regression, kind, j, rng),
        }
    }
}
