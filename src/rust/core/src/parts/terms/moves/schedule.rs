//! Chooses among the structural moves.

use super::kind::Move;
use crate::error::Result;
use crate::parts::terms::current::Terms;
use crate::random::{self, Rng};
use crate::regression::{Conditional, Constrained, Judge, Regression};
use crate::threads::Progress;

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

/// The share of the conditional moves that change only a coefficient.
const COEFFICIENT_SHARE: f64 = 0.25;

impl Terms<'_> {
    /// Makes one move given the coefficients, or a move of one of them.
    pub fn step_conditional(
        &mut self,
        judge: &mut Conditional,
        schedule: &[(Move, f64)],
        rng: &mut Rng,
    ) {
        if random::uniform(rng) >= COEFFICIENT_SHARE {
            judge.fresh = random::normal(rng);
            self.step(judge, schedule, rng);
        } else if !self.terms.is_empty() {
            let j = random::index(rng, self.terms.len());
            judge.move_coefficient(
                self.first + j,
                self.components[self.terms[j].component].phi,
                rng,
            );
        }
    }

    /// Makes so many moves, and leaves the regression with a draw of the coefficients. Taken
    /// together that is reversible.
    pub fn step_and_draw(
        &mut self,
        regression: &mut Regression,
        schedule: &[(Move, f64)],
        moves: usize,
        progress: &Progress,
        rng: &mut Rng,
    ) -> Result<()> {
        let moves = 0..if self.prior.max_terms > 0 { moves } else { 0 };
        if !self.is_constrained {
            for _ in moves {
                progress.check()?;
                self.step(regression, schedule, rng);
            }
            regression.draw_coefficients(rng);
            return Ok(());
        }
        let judge = &mut Constrained::new(regression, self.signs());
        judge.draw_coefficients(rng);
        for _ in moves {
            progress.check()?;
            self.step(judge, schedule, rng);
            judge.settle(rng);
        }
        judge.draw_coefficients(rng);
        Ok(())
    }

    /// Makes one structural move, drawn from the schedule.
    #[inline]
    pub fn step(&mut self, judge: &mut impl Judge, schedule: &[(Move, f64)], rng: &mut Rng) {
        let mut left = random::uniform(rng);
        let chosen = schedule.iter().find(|(_, share)| {
            left -= share;
            left < 0.0
        });
        let kind = chosen.map_or(Move::BirthDeath, |entry| entry.0);
        if kind == Move::BirthDeath {
            return self.birth_or_death(judge, rng);
        }
        if self.terms.is_empty() {
            return;
        }
        let j = random::index(rng, self.terms.len());
        match kind {
            Move::Branch => self.branch_or_prune(judge, j, rng),
            Move::Shift => self.walk(judge, j, rng),
            Move::AddDropFactor => self.add_or_drop_factor(judge, j, rng),
            _ => self.redraw(judge, kind, j, rng),
        }
    }
}
