//! Moves on the subset of a categorical predictor's levels that a factor indicates.

use super::kind::Move;
use crate::design::Scratch;
use crate::fault::log_ratio;
use crate::parts::terms::basis::evaluate;
use crate::parts::terms::current::{product, Terms};
use crate::parts::terms::prior::subset::{inclusion_odds, size};
use crate::random::{self, Rng};
use crate::regression::{Judge, Regression};
use crate::simd::{flat, lines};

/// The fewest levels for a Gibbs sweep. With fewer, single changes mix well.
const MIN_SWEPT_LEVELS: usize = 5;
/// The probability that a sweep visits a factor; a visit costs about three moves.
const VISIT_PROBABILITY: f64 = 0.3;

impl Terms<'_> {
    /// Adds or drops one level, or swaps two. The levels are picked uniformly,
    /// so the odds are the prior's: [`inclusion_odds`] to add, 1 to swap.
    pub(super) fn change_levels(
        &mut self,
        judge: &mut impl Judge,
        j: usize,
        slot: usize,
        rng: &mut Rng,
    ) {
        let mut members = self.candidate.specs[slot]
            .members
            .as_deref()
            .unwrap_or(&[])
            .to_vec();
        let [level, other] = [(); 2].map(|()| random::index(rng, members.len()));
        let (kind, odds) = if random::uniform(rng) < 0.5 {
            members[level] = !members[level];
            let odds = inclusion_odds(size(&members) - usize::from(members[level]), members.len());
            (
                Move::FlipLevel,
                if members[level] { odds } else { odds.recip() },
            )
        } else if members[level] != members[other] {
            members.swap(level, other);
            (Move::SwapLevels, 1.0)
        } else {
            return;
        };
        if odds > 0.0 {
            self.candidate.specs[slot].members = Some(members.into());
            self.express_candidate(slot);
            let trial = self.try_in_place(judge, j);
            if random::accept(rng, log_ratio(kind, trial.1, odds)) {
                self.put_in_place(judge, j, trial);
            }
        }
    }

    /// Redraws every level of some subsets in one pass each, given the
    /// coefficients, and keeps `fitted` up to date. `gain` takes a row, a value
    /// there and a step, and gives the step's gain in log likelihood.
    pub fn sweep_levels(
        &mut self,
        regression: &mut Regression,
        gain: &impl Fn(usize, f64, f64) -> f64,
        fitted: &mut [f64],
        rng: &mut Rng,
    ) {
        for j in 0..self.terms.len() {
            for slot in 0..self.terms[j].specs.len() {
                let levels = self.terms[j].specs[slot]
                    .members
                    .as_ref()
                    .map_or(0, |members| members.len());
                if levels >= MIN_SWEPT_LEVELS && random::uniform(rng) < VISIT_PROBABILITY {
                    self.sweep_factor(regression, j, slot, gain, fitted, rng);
                }
            }
        }
    }

    /// Each row's level, and what the term would add there with the level in.
    fn level_effects(&self, regression: &Regression, j: usize, slot: usize) -> Vec<(usize, f64)> {
        let (term, coefficient) = (&self.terms[j], regression.coefficients[self.first + j]);
        let (mut effects, mut scratch) = (Vec::with_capacity(self.data.rows), Scratch::default());
        for block in &self.data.blocks {
            let mut values = lines(block.rows());
            let others = term.factors[..slot].iter().chain(&term.factors[slot + 1..]);
            evaluate(self.geometry.simd, others, block, &mut scratch, &mut values);
            let rows = block
                .levels(term.specs[slot].variable)
                .iter()
                .zip(flat(&values));
            effects.extend(
                rows.map(|(&level, &value)| {
                    (level as usize, coefficient * f64::from(value as f32))
                }),
            );
        }
        effects
    }

    /// Levels touch disjoint rows, so each has its own Gibbs step.
    fn sweep_factor(
        &mut self,
        regression: &mut Regression,
        j: usize,
        slot: usize,
        gain: &impl Fn(usize, f64, f64) -> f64,
        fitted: &mut [f64],
        rng: &mut Rng,
    ) {
        let Some(before) = self.terms[j].specs[slot].members.clone() else {
            return;
        };
        let effects = self.level_effects(regression, j, slot);
        let mut gains = vec![0.0; before.len()];
        for (i, &(level, effect)) in effects.iter().enumerate() {
            gains[level] += gain(i, fitted[i] - effect * f64::from(before[level]), effect);
        }
        let (mut members, mut count) = (before.to_vec(), size(&before));
        for (member, gain) in members.iter_mut().zip(gains) {
            count -= usize::from(*member);
            let log_odds = log_ratio(Move::SweepLevels, gain, inclusion_odds(count, before.len()));
            *member = random::choose(rng, log_odds);
            count += usize::from(*member);
        }
        if members[..] == before[..] {
            return;
        }
        for (fitted, &(level, effect)) in fitted.iter_mut().zip(&effects) {
            *fitted += effect * (f64::from(members[level]) - f64::from(before[level]));
        }
        self.terms[j].specs[slot].members = Some(members.into());
        self.terms[j].factors[slot] =
            self.express(self.terms[j].component, &self.terms[j].specs[slot]);
        self.terms[j].kept = None;
        regression.write_column(
            self.first + j,
            &product(&self.terms[j].factors, self.data.simd),
        );
    }
}
