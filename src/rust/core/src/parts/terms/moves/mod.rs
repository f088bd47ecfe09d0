//! The moves. Each accepts with probability min(1, e^gain * odds), where the
//! gain is in log likelihood and the odds are the prior and proposal ratios.
//!
//! Structural moves integrate the coefficients out and know nothing of the family.

mod birth_death;
mod hyperparameters;
mod levels;
mod order;
mod redraw;
mod walk;

use super::current::{product, Terms};
use crate::fault::log_ratio;
use crate::random::{self, Rng};
use crate::regression::Regression;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Move {
    BirthDeath,
    AddDropFactor,
    Shift,
    ShiftGap,
    FlipLevel,
    SwapLevels,
    RedrawFactor,
    RedrawVariable,
    RedrawForm,
    RedrawScale,
    RedrawPartner,
    SweepLevels,
    Phi,
    Concentration,
}

/// The structural moves and their shares. A shift of a subset of levels is a
/// flip or a swap.
pub(crate) const SCHEDULE: [(Move, f64); 8] = [
    (Move::BirthDeath, 0.30),
    (Move::Shift, 0.27),
    (Move::AddDropFactor, 0.16),
    (Move::RedrawFactor, 0.07),
    (Move::RedrawForm, 0.08),
    (Move::RedrawVariable, 0.04),
    (Move::RedrawPartner, 0.05),
    (Move::RedrawScale, 0.03),
];

impl Terms<'_> {
    /// One structural move, chosen by its share.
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
            Move::Shift => self.walk(regression, j, rng),
            Move::AddDropFactor => self.add_or_drop_factor(regression, j, rng),
            _ => self.redraw(regression, kind, j, rng),
        }
    }

    /// Starts the candidate as a copy of term `j`.
    #[inline]
    fn copy_term(&mut self, j: usize) {
        let term = &self.terms[j];
        self.candidate.component = term.component;
        self.candidate.specs.clone_from(&term.specs);
        self.candidate.factors.clone_from(&term.factors);
        self.candidate.kept = None;
    }

    #[inline]
    fn express_candidate(&mut self, slot: usize) {
        self.candidate.factors[slot] =
            self.express(self.candidate.component, &self.candidate.specs[slot]);
    }

    /// Puts the candidate in the place of term `j`, if the move is accepted.
    fn try_replacing(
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
    fn try_counted(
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
