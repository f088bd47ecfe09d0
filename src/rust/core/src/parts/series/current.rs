//! The autoregression of one chain.
//!
//! Its correlation over one step is uniform. Beside normal noise its share of the errors' variance
//! is Beta(1, 1/2), and otherwise its standard deviation is exponential. The state is the log
//! variance, Fisher's z of the correlation and, if latent variables depend on them, the values.

use super::filter::Filter;
use super::kept::{pack, Setting, TAG};
use super::times::{transitions, Point, Timing};
use crate::design::Data;
use crate::error::{intact, Result};
use crate::fault::log_ratio;
use crate::parts::pseudo::{Likelihood, PseudoSums};
use crate::random::{self, Rng};
use crate::record::Record;
use crate::regression::{Whitener, Working, LEAST_WEIGHT};
use crate::simd::{flat_mut, Line};
use crate::slice;
use std::ops::Range;
use std::sync::Arc;

const LOG_VARIANCE_BOUNDS: Range<f64> = -25.0..9.0;
const MOST_FISHER_Z: f64 = 7.0;
/// The slice sampler's width in each coordinate.
const WIDTHS: [f64; 2] = [4.0, 1.0];

/// The ingredients, for a planted fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ingredient {
    Determinant,
    Prior,
    Path,
    Noise,
}

/// Of the two coordinates. An update in one order is the reverse of one in the other.
#[derive(Clone, Copy)]
pub(crate) enum Order {
    Forward,
    Backward,
}

pub(crate) struct Series {
    points: Arc<[Point]>,
    is_regular: bool,
    /// The prior mean of the standard deviation.
    scale: f64,
    /// The degrees of freedom and variance of the noise's prior, if the family has no latent
    /// variables. The variance is then a multiple of the noise's, which its update integrates out.
    noise_prior: Option<[f64; 2]>,
    /// The log variance, and Fisher's z of the correlation.
    pub point: [f64; 2],
    /// At each row.
    pub values: Vec<f64>,
    kept_sums: PseudoSums,
    kept: Vec<Setting>,
}

/// Each row gets its standardised innovation, so a series stays within its own rows.
pub(crate) struct Innovations {
    points: Arc<[Point]>,
    filter: Filter,
    roots: Vec<f64>,
}

impl Innovations {
    pub fn apply(&self, column: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; column.len()];
        self.each(|row| column[row], |row, value| out[row] = value);
        out
    }

    #[inline]
    fn each(&self, read: impl Fn(usize) -> f64, mut write: impl FnMut(usize, f64)) {
        let rows = || self.points.iter().map(|point| point.row);
        let innovations = self.filter.innovations(rows().map(read));
        for ((row, own), root) in rows().zip(innovations).zip(&self.roots) {
            write(row, own * root);
        }
    }

    /// Whether the rows of every series have one level.
    pub fn lies_within(&self, levels: &[u32]) -> bool {
        let agrees = |pair: &[Point]| {
            pair[0].series != pair[1].series || levels[pair[0].row] == levels[pair[1].row]
        };
        self.points.windows(2).all(agrees)
    }
}

impl Whitener for Innovations {
    fn prepare(&self, column: &mut Vec<f32>) {
        let cells = std::cell::Cell::from_mut(&mut column[..]).as_slice_of_cells();
        self.each(
            |row| cells[row].get().into(),
            |row, value| cells[row].set(value as f32),
        );
    }

    fn whiten(&self, column: &[f32], first: usize, out: &mut [Line]) {
        let values = column[first..].iter().map(|&value| f64::from(value));
        for (out, value) in flat_mut(out)
            .iter_mut()
            .zip(values.chain(std::iter::repeat(0.0)))
        {
            *out = value;
        }
    }

    fn total_weight(&self) -> f64 {
        self.filter.precisions().sum()
    }
}

impl Series {
    /// With every value at zero.
    pub fn new(timing: &Timing, data: &Data, scale: f64, noise_prior: Option<[f64; 2]>) -> Self {
        Self {
            points: timing.points(&data.blocks).into(),
            is_regular: timing.is_regular,
            scale,
            noise_prior,
            point: [noise_prior.map_or(2.0 * (0.3 * scale).ln(), |_| 0.0), 0.5],
            values: vec![0.0; data.rows],
            kept_sums: PseudoSums::default(),
            kept: Vec::new(),
        }
    }

    pub fn follows_noise(&self) -> bool {
        self.noise_prior.is_some()
    }

    /// Of the variance in `point`.
    fn unit(&self, working: &Working) -> f64 {
        self.noise_prior.map_or(1.0, |_| working.noise_variance)
    }

    fn weights(&self, working: &Working) -> Vec<f64> {
        let weight = |point: &Point| working.weight(point.row).max(LEAST_WEIGHT);
        self.points.iter().map(weight).collect()
    }

    fn residuals(&self, working: &Working, rest: &[f64]) -> Vec<f64> {
        let residual = |point: &Point| working.response[point.row] - rest[point.row];
        self.points.iter().map(residual).collect()
    }

    fn filter(&self, point: [f64; 2], working: &Working, weights: &[f64]) -> Filter {
        let variance = point[0].exp() * self.unit(working) / working.noise_variance;
        Filter::new(&self.points, weights, variance, point[1].tanh())
    }

    pub fn innovations(&self, working: &Working) -> Innovations {
        let filter = self.filter(self.point, working, &self.weights(working));
        Innovations {
            points: self.points.clone(),
            roots: filter.precisions().map(f64::sqrt).collect(),
            filter,
        }
    }

    /// The log density of a point, up to a constant.
    fn log_prior(&self, [log_variance, z]: [f64; 2]) -> f64 {
        let least = if self.is_regular { -MOST_FISHER_Z } else { 0.0 };
        if !LOG_VARIANCE_BOUNDS.contains(&log_variance) || !(least..MOST_FISHER_Z).contains(&z) {
            return f64::NEG_INFINITY;
        }
        let of_variance = match self.noise_prior {
            Some(_) => log_variance - 1.5 * log_variance.exp().ln_1p(),
            None => 0.5 * log_variance - (0.5 * log_variance).exp() / self.scale,
        };
        log_ratio(Ingredient::Prior, of_variance - 2.0 * z.cosh().ln(), 1.0)
    }

    /// Draws the variance and the correlation given the other parts' sum, with the values integrated
    /// out. They must be drawn again before anything reads them, and so must a noise that it follows.
    pub fn update(&mut self, working: &Working, rest: &[f64], order: Order, rng: &mut Rng) {
        let (weights, residuals) = (self.weights(working), self.residuals(working, rest));
        for i in [[0, 1], [1, 0]][order as usize] {
            self.point[i] = slice::step(rng, self.point[i], WIDTHS[i], |value| {
                let mut point = self.point;
                point[i] = value;
                let filter = self.filter(point, working, &weights);
                let squares = filter.squares(&residuals);
                let misfit = match self.noise_prior {
                    Some([df, variance]) => {
                        (df + weights.len() as f64) * (df * variance + squares).ln()
                    }
                    None => squares / working.noise_variance,
                };
                self.log_prior(point)
                    - 0.5
                        * (misfit + log_ratio(Ingredient::Determinant, filter.log_determinant, 1.0))
            });
        }
    }

    /// A path from the prior, in the order of the points.
    fn path(&self, working: &Working, rng: &mut Rng) -> Vec<f64> {
        let (sd, mut value) = ((self.point[0].exp() * self.unit(working)).sqrt(), 0.0);
        let step = |transition: f64| {
            value = transition * value
                + sd * (1.0 - transition * transition).sqrt() * random::normal(rng);
            value
        };
        transitions(&self.points, self.point[1].tanh())
            .map(step)
            .collect()
    }

    /// Draws the values given the other parts' sum. By Matheron's rule they are a path from the
    /// prior, plus the smoothing of what it and fresh noise leave.
    pub fn draw(&mut self, working: &Working, rest: &[f64], rng: &mut Rng) {
        let (weights, mut left) = (self.weights(working), self.residuals(working, rest));
        let mut path = self.path(working, rng);
        for ((left, value), weight) in left.iter_mut().zip(&mut path).zip(&weights) {
            let noise = (working.noise_variance / weight).sqrt() * random::normal(rng);
            *value = log_ratio(Ingredient::Path, *value, 1.0);
            *left -= *value + log_ratio(Ingredient::Noise, noise, 1.0);
        }
        self.filter(self.point, working, &weights).smooth(&mut left);
        for ((point, value), left) in self.points.iter().zip(path).zip(left) {
            self.values[point.row] = value + left;
        }
    }

    /// Records a draw, in which the whole predictor is `fitted`.
    pub fn keep(
        &mut self,
        working: &Working,
        fitted: &[f64],
        likelihood: impl FnOnce() -> Likelihood,
    ) {
        self.kept.push(Setting {
            variance: self.point[0].exp(),
            correlation: self.point[1].tanh(),
            unit: self.unit(working).sqrt(),
        });
        let normal = |_| Likelihood::normal(working, fitted);
        self.kept_sums
            .add(fitted, &self.noise_prior.map_or_else(likelihood, normal));
    }

    /// The last kept draw's standard deviation, where f is `scale` times the sampler's, and its correlation.
    pub fn reported(&self, scale: f64) -> impl Iterator<Item = f64> + '_ {
        let values = move |own: &Setting| [scale * own.unit * own.variance.sqrt(), own.correlation];
        self.kept.last().map(values).into_iter().flatten()
    }

    /// The recorded draws in the user's units, `center + scale * f`.
    pub fn kept(&self, predictor: usize, center: f64, scale: f64) -> Record {
        let data = match self.follows_noise() {
            true => self.kept_sums.exact(),
            false => self.kept_sums.approximate(self.point[0].exp()),
        };
        pack(predictor, &self.kept, &data, center, scale)
    }

    pub fn save(&self, predictor: usize) -> Record {
        let values = self.values.iter().filter(|_| !self.follows_noise());
        TAG.record(
            predictor,
            self.point.iter().chain(values).copied().collect(),
        )
    }

    /// Validates and restores a saved state, which may be from fewer rows.
    pub fn restore(&mut self, record: &Record) -> Result<()> {
        let reader = &mut TAG.read(record)?;
        self.point = reader.array()?;
        if let Ok(values) = reader.take(self.values.len()) {
            self.values.copy_from_slice(values);
        }
        intact(
            self.log_prior(self.point).is_finite(),
            "a chain's autocorrelation is not valid",
        )
    }

    #[cfg(test)]
    pub fn draw_from_prior(&mut self, working: &Working, rng: &mut Rng) {
        loop {
            let variance = match self.noise_prior {
                Some(_) => random::uniform(rng).powi(-2) - 1.0,
                None => (self.scale * random::exponential(rng)).powi(2),
            };
            self.point = [variance.ln(), (2.0 * random::uniform(rng) - 1.0).atanh()];
            if self.log_prior(self.point).is_finite() {
                break;
            }
        }
        for (point, value) in self.points.iter().zip(self.path(working, rng)) {
            self.values[point.row] = value;
        }
    }
}
