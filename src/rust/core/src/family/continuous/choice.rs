//! The continuous family as adaptation sees it.

use super::state::Continuous;
use crate::family::math::normal::LOG_SQRT_TAU;
use crate::family::noise_model::{NoiseFinding, NoiseKind, NoiseModel, Shape};
use crate::family::traits::Smooth;

impl NoiseModel for Continuous {
    fn chosen(&self) -> (NoiseKind, Shape) {
        let (shares, shifts) = (self.mixture.shares, self.mixture.shifts);
        (self.kind, Shape { shares, shifts })
    }

    fn finding(&self, fitted: &[Vec<f64>]) -> NoiseFinding {
        let rows = self.roots.len();
        let variance = self.rows.squared_errors(&fitted[0]).sum::<f64>() / rows as f64;
        let normal = -0.5 * (1.0 + variance.max(f64::MIN_POSITIVE).ln()) - LOG_SQRT_TAU;
        let own = (0..rows).map(|row| self.local(1, fitted, row, fitted[1][row]).value);
        NoiseFinding {
            gain: own.sum::<f64>() - rows as f64 * normal,
            asymmetry: self.density.asymmetry(),
            tally: self.tally,
            variance: self.noise.variance(),
        }
    }

    fn moments(&self, fitted: &[Vec<f64>], rows: usize) -> Vec<[f64; 2]> {
        let units = self.noise.standardisation;
        let sd = self.noise.sigma() * self.density.sd() / self.scale();
        let row = |(row, log_spread): (usize, f64)| {
            let mean = units.center + units.scale * (fitted[0][row] + self.offset[row]);
            [mean, sd * log_spread.exp()]
        };
        self.log_spreads(fitted)
            .take(rows)
            .enumerate()
            .map(row)
            .collect()
    }

    fn choose(&mut self, kind: NoiseKind, shape: Shape, means: &[f64]) {
        if kind == NoiseKind::Normal {
            return self.forget();
        }
        (self.kind, self.mixture.shares, self.mixture.shifts) = (kind, shape.shares, shape.shifts);
        self.density = self.mixture.at(self.scale());
        let means = Vec::from_iter(
            means
                .iter()
                .zip(&self.offset)
                .map(|(mean, offset)| mean + offset),
        );
        self.trend.place_knots(&means);
        self.cells = means.iter().map(|&mean| self.trend.cell(mean)).collect();
    }
}
