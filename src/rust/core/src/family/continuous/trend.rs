//! How the log spread follows the mean: a broken line, flat beyond its end knots.

use super::shape::NoiseMove;
use crate::family::math::slice;
use crate::fault::log_ratio;
use crate::quantile::quantile;
use crate::random::Rng;

pub const KNOTS: usize = 5;
/// The knots stand at these quantiles of the rows' means.
const LEVELS: [f64; KNOTS] = [0.02, 0.2, 0.5, 0.8, 0.99];
/// Rows are sorted into this many cells from one knot to the next, so an update costs one pass.
const STEPS: usize = 16;
pub const CELLS: usize = STEPS * (KNOTS - 1) + 1;
/// The prior standard deviations of a height, and of a second difference of the heights.
pub const HEIGHT_SD: f64 = 1.0;
pub const BEND_SD: f64 = 0.3;
/// The bound keeps the spread from closing on tied responses.
pub const HIGHEST: f64 = 2.0;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Trend {
    pub knots: [f64; KNOTS],
    pub heights: [f64; KNOTS],
}

/// Of each cell: its rows, and `a` and `b` in their log likelihood `b x - a x^2 / 2`, where x is
/// one over the trend's factor of the spread.
pub type Cells = [[f64; 3]; CELLS];

impl Trend {
    pub fn place_knots(&mut self, means: &[f64]) {
        let mut means = means.to_vec();
        self.knots = LEVELS.map(|level| quantile(&mut means, level));
    }

    /// From 0 at the first knot, by 1 a knot.
    fn position(&self, mean: f64) -> f64 {
        let passed = |pair: &[f64]| {
            if mean >= pair[1] {
                1.0
            } else if mean > pair[0] {
                (mean - pair[0]) / (pair[1] - pair[0])
            } else {
                0.0
            }
        };
        self.knots.windows(2).map(passed).sum()
    }

    fn height(&self, position: f64) -> f64 {
        let left = (position as usize).min(KNOTS - 2);
        self.heights[left]
            + (position - left as f64) * (self.heights[left + 1] - self.heights[left])
    }

    pub fn at(&self, mean: f64) -> f64 {
        self.height(self.position(mean))
    }

    pub fn cell(&self, mean: f64) -> u8 {
        (self.position(mean) * STEPS as f64).round() as u8
    }

    pub fn of_cell(&self, cell: usize) -> f64 {
        self.height(cell as f64 / STEPS as f64)
    }

    pub fn log_prior(&self) -> f64 {
        if self.heights.iter().any(|height| height.abs() > HIGHEST) {
            return f64::NEG_INFINITY;
        }
        let bends = self
            .heights
            .windows(3)
            .map(|h| (h[0] - 2.0 * h[1] + h[2]) / BEND_SD);
        let heights = self.heights.iter().map(|height| height / HEIGHT_SD);
        -0.5 * bends.chain(heights).map(|z| z * z).sum::<f64>()
    }

    pub fn update(&mut self, cells: &Cells, rng: &mut Rng) {
        for knot in 0..KNOTS {
            let near = STEPS * knot.saturating_sub(1)..CELLS.min(STEPS * (knot + 1));
            self.heights[knot] = slice::step(rng, self.heights[knot], 1.0, |at| {
                let mut new = *self;
                new.heights[knot] = at;
                let of_cell = |cell: usize| {
                    let ([count, a, b], height) = (cells[cell], new.of_cell(cell));
                    let x = (-height).exp();
                    x * (b - 0.5 * a * x) - count * height
                };
                let gain = near.clone().map(of_cell).sum();
                new.log_prior() + log_ratio(NoiseMove::Heights, gain, 1.0)
            });
        }
    }
}
