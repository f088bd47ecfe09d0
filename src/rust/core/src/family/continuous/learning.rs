//! Warm-up's choice between plain and learned noise, and the draws of the learned one.

use super::shape::{Mixture, Tally};
use super::trend::{Cells, Trend, CELLS};
use super::{bounded, Continuous};
use crate::family::math::normal::LOG_SQRT_TAU;
use crate::family::row_noise::{Phase, RowNoise};
use crate::family::traits::Smooth;
use crate::random::Rng;
use crate::regression::Working;

/// The shares of a warm-up between which the noise may be on trial.
const TRIAL: [f64; 2] = [0.05, 0.8];
/// The mean's longest head start. Small errors may be its own, which a spread would write off. Large
/// ones are noise, on which it would spend terms. So the head start grows with the share explained.
const HEAD_START: f64 = 0.5;
/// Errors with less than this share of the response's variance are taken to be the mean's own.
const LEAST_NOISE: f64 = 1e-3;
/// The share of the pilot, and of the gain, that one review renews.
const RENEWAL: f64 = 0.2;
/// Learned noise must gain this much log likelihood, and so much more a row.
const LEAST_GAIN: [f64; 2] = [8.0, 0.01];

/// From this lean on, the noise is skewed.
const LEAST_LEAN: f64 = 0.3;

impl Continuous {
    pub(super) fn forget(&mut self) {
        (self.phase, self.mixture, self.trend) = (Phase::Plain, Mixture::NORMAL, Trend::default());
        self.density = self.mixture.at(self.scale());
        (self.cells, self.labels, self.gain, self.lean) = (Vec::new(), Vec::new(), 0.0, 0.0);
    }

    fn follow_mean(&mut self, mean: &[f64]) {
        let share = if self.pilot.is_empty() { 1.0 } else { RENEWAL };
        self.pilot.resize(mean.len(), 0.0);
        for ((pilot, mean), offset) in self.pilot.iter_mut().zip(mean).zip(&self.offset) {
            *pilot += share * (mean + offset - *pilot);
        }
        self.trend.place_knots(&self.pilot);
        self.cells = self
            .pilot
            .iter()
            .map(|&mean| self.trend.cell(mean))
            .collect();
    }

    /// Over the normal noise that suits the present errors best.
    fn gain_over_plain(&self, fitted: &[Vec<f64>]) -> f64 {
        let rows = self.roots.len();
        let variance = self.rows.squared_errors(&fitted[0]).sum::<f64>() / rows as f64;
        let own: f64 = (0..rows)
            .map(|row| self.local(1, fitted, row, fitted[1][row]).value)
            .sum();
        own + rows as f64 * (0.5 * (1.0 + variance.max(f64::MIN_POSITIVE).ln()) + LOG_SQRT_TAU)
    }
}

impl RowNoise for Continuous {
    fn phase(&self) -> Phase {
        self.phase
    }

    fn is_skewed(&self) -> bool {
        self.lean.abs() > LEAST_LEAN
    }

    fn review(&mut self, fitted: &[Vec<f64>], done: f64) {
        let explained = (1.0 - self.noise.variance()).max(0.0);
        let start = TRIAL[0] + HEAD_START * explained;
        let is_due = (start..TRIAL[1]).contains(&done) && self.noise.variance() > LEAST_NOISE;
        if self.phase != Phase::Learned && !is_due {
            return self.forget();
        }
        self.follow_mean(&fitted[0]);
        if self.phase == Phase::Learned {
            return;
        }
        self.gain += RENEWAL * (self.gain_over_plain(fitted) - self.gain);
        let pays = self.gain > LEAST_GAIN[0] + LEAST_GAIN[1] * self.roots.len() as f64;
        self.phase = if pays { Phase::Learned } else { Phase::OnTrial };
    }

    fn draw(&mut self, fitted: &[Vec<f64>], warming: bool, rng: &mut Rng) {
        if self.cells.is_empty() {
            self.follow_mean(&fitted[0]);
        }
        let factors: [f64; CELLS] = std::array::from_fn(|cell| (-self.trend.of_cell(cell)).exp());
        let mut sums = [Tally::default(); CELLS];
        self.labels.resize(self.cells.len(), 0);
        for (row, &cell) in self.cells.iter().enumerate() {
            let error = self.error(fitted, row) * (-bounded(fitted[1][row])).exp();
            let label = self
                .density
                .draw_label(error * factors[usize::from(cell)], rng);
            self.labels[row] = label as u8;
            let [count, sum, squares] = &mut sums[usize::from(cell)][label];
            *count += 1.0;
            *sum += error;
            *squares += error * error;
        }

        let mut tally = Tally::default();
        for (sums, factor) in sums.iter().zip(factors) {
            for (total, [count, sum, squares]) in tally.iter_mut().zip(sums) {
                *total = [
                    total[0] + count,
                    total[1] + factor * sum,
                    total[2] + factor * factor * squares,
                ];
            }
        }
        if warming {
            self.mixture.estimate(&tally);
            if !self.is_skewed() {
                self.lean += RENEWAL * (self.density.lean() - self.lean);
            }
        }
        self.mixture
            .draw_widths(&tally, self.noise.variance().sqrt(), rng);
        self.density = self.mixture.at(self.scale());

        let cells: Cells = sums.map(|sums| {
            let parts = sums
                .iter()
                .zip(self.density.precisions)
                .zip(self.density.means);
            parts.fold(
                [0.0; 3],
                |[rows, a, b], (([count, sum, squares], precision), mean)| {
                    [
                        rows + count,
                        a + precision * squares,
                        b + precision * mean * sum,
                    ]
                },
            )
        });
        self.trend.update(&cells, rng);
    }

    /// Until labels are drawn, every row has the mixture's mean and variance.
    fn write_working(&self, fitted: &[Vec<f64>], working: &mut Working) {
        if self.is_skewed() {
            return self.write_drawn_in(fitted, working);
        }
        let whole = (0.0, self.density.sd());
        let part = |&label: &u8| {
            (
                self.density.means[usize::from(label)],
                self.density.sds[usize::from(label)],
            )
        };
        let scale = self.scale();
        working.weights.resize(self.roots.len(), 0.0);
        for (row, &own) in fitted[1].iter().enumerate() {
            let spread = (self.trend_at(row) + bounded(own)).exp() / self.roots[row];
            let (mean, sd) = self.labels.get(row).map_or(whole, part);
            working.response[row] = self.rows.y[row] - spread * mean;
            working.weights[row] = (scale / (spread * sd)).powi(2);
        }
    }
}
