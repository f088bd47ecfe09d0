//! The log baseline hazard of each stratum: a random walk over the intervals.
//!
//! Its steps are Student's t with 3 degrees of freedom, so that it can have a spike. Their scale is
//! exponential. The first stratum's values have a mean of 0, and the others' means are normal.

use crate::fault::log_ratio;
use crate::random::{self, Rng};
use crate::slice;
use std::ops::Range;

pub(crate) const SCALE_MEAN: f64 = 0.2;
const LEVEL_SD: f64 = 2.0;
/// Keeps the steps above rounding error.
const LEAST_SCALE: f64 = 1e-6;

/// The parts of the posterior, for a planted fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ingredient {
    Steps,
    Level,
    Scale,
    Stretch,
    Profile,
}

pub(super) struct Baseline {
    /// Stratum by stratum.
    pub values: Vec<f64>,
    pub scale: f64,
    intervals: usize,
}

fn step_density(step: f64, scale: f64) -> f64 {
    -2.0 * (1.0 + (step / scale).powi(2) / 3.0).ln()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The log prior density of the log of the scale.
fn scale_density(scale: f64) -> f64 {
    match scale < LEAST_SCALE {
        true => f64::NEG_INFINITY,
        false => scale.ln() - scale / SCALE_MEAN,
    }
}

/// One stratum's values, and the events that its intervals have and expect.
struct Stratum<'a> {
    values: &'a mut [f64],
    events: &'a [f64],
    expected: Vec<f64>,
}

impl Stratum<'_> {
    /// Raises a block of intervals against the others, and keeps the mean.
    fn move_block(&mut self, block: Range<usize>, scale: f64, rng: &mut Rng) {
        let (count, values) = (self.values.len(), &*self.values);
        let share = block.len() as f64 / count as f64;
        let split = |all: &[f64]| {
            let outside = all[..block.start].iter().chain(&all[block.end..]);
            [all[block.clone()].iter().sum::<f64>(), outside.sum()]
        };
        let (events, expected) = (split(self.events), split(&self.expected));
        let above = |own: usize, other: usize| values.get(other).map(|other| values[own] - other);
        let edges = [
            above(block.start, block.start.wrapping_sub(1)),
            above(block.end - 1, block.end),
        ];
        let shifts = |rise: f64| [rise * (1.0 - share), -rise * share];
        let density = |rise: f64| {
            let steps = edges.iter().flatten();
            let prior = steps.map(|step| step_density(step + rise, scale)).sum();
            let [up, down] = shifts(rise);
            log_ratio(Ingredient::Steps, prior, 1.0) + events[0] * up + events[1] * down
                - expected[0] * up.exp()
                - expected[1] * down.exp()
        };
        let shifts = shifts(slice::step(rng, 0.0, 8.0 * scale.min(0.25), density));
        let multiples = shifts.map(f64::exp);
        for k in 0..count {
            let side = usize::from(!block.contains(&k));
            self.values[k] += shifts[side];
            self.expected[k] *= multiples[side];
        }
    }

    fn move_level(&mut self, rng: &mut Rng) {
        let (level, events) = (mean(self.values), self.events.iter().sum::<f64>());
        let expected: f64 = self.expected.iter().sum();
        let density = |rise: f64| {
            let prior = -0.5 * ((level + rise) / LEVEL_SD).powi(2);
            log_ratio(Ingredient::Level, prior, 1.0) + events * rise - expected * rise.exp()
        };
        let rise = slice::step(rng, 0.0, 6.0 / (1.0 + events).sqrt(), density);
        self.values.iter_mut().for_each(|value| *value += rise);
    }
}

impl Baseline {
    pub fn new(strata: usize, intervals: usize) -> Self {
        Self {
            values: vec![0.0; strata * intervals],
            scale: SCALE_MEAN,
            intervals,
        }
    }

    /// `unit_expected` has the events that each interval expects if its value is 0.
    pub fn update(&mut self, events: &[f64], unit_expected: &[f64], rng: &mut Rng) {
        let count = self.intervals;
        for (index, values) in self.values.chunks_mut(count).enumerate() {
            let expected = values.iter().zip(&unit_expected[index * count..]);
            let mut stratum = Stratum {
                expected: expected.map(|(b, unit)| unit * b.exp()).collect(),
                events: &events[index * count..][..count],
                values,
            };
            for k in (0..count).filter(|_| count > 1) {
                let is_tail = k > 0 && random::uniform(rng) < 0.3;
                stratum.move_block(k..if is_tail { count } else { k + 1 }, self.scale, rng);
            }
            if index > 0 {
                stratum.move_level(rng);
            }
        }
        self.update_scale(rng);
        self.stretch(events, unit_expected, rng);
    }

    fn update_scale(&mut self, rng: &mut Rng) {
        let density = |log_scale: f64| {
            let scale = log_scale.exp();
            let strata = self.values.chunks(self.intervals);
            let steps = strata.flat_map(|own| own.windows(2));
            let prior = steps.map(|pair| step_density(pair[1] - pair[0], scale) - log_scale);
            log_ratio(Ingredient::Scale, scale_density(scale), 1.0) + prior.sum::<f64>()
        };
        self.scale = slice::step(rng, self.scale.ln(), 1.5, density).exp();
    }

    /// Multiplies the scale and all steps alike, which mixes where the data say little.
    fn stretch(&mut self, events: &[f64], unit_expected: &[f64], rng: &mut Rng) {
        let levels = Vec::from_iter(self.values.chunks(self.intervals).map(mean));
        let stretched = |cell: usize, by: f64| {
            let level = levels[cell / self.intervals];
            level + by * (self.values[cell] - level)
        };
        let density = |log_by: f64| {
            let by = log_by.exp();
            let cells = (0..events.len()).map(|cell| {
                let b = stretched(cell, by);
                events[cell] * b - unit_expected[cell] * b.exp()
            });
            log_ratio(Ingredient::Stretch, scale_density(self.scale * by), 1.0) + cells.sum::<f64>()
        };
        let by = slice::step(rng, 0.0, 1.5, density).exp();
        self.values = (0..events.len()).map(|cell| stretched(cell, by)).collect();
        self.scale *= by;
    }
}
