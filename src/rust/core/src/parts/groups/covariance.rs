//! The covariance of one level's effects, and its prior.
//!
//! Each standard deviation is exponential. Each block's correlation matrix is uniform, which makes
//! its partial correlations independent betas (Lewandowski, Kurowicka and Joe, 2009).

use super::{grouping::Grouping, small};
use crate::error::{intact, Result};
use crate::random::Rng;
use crate::reader::Reader;
use crate::slice;
use std::ops::Range;

/// Bounds of a log standard deviation, and of Fisher's z of a partial correlation.
const LOG_SD_BOUNDS: Range<f64> = -20.0..8.0;
const FISHER_Z_BOUNDS: Range<f64> = -6.0..6.0;
/// The slice sampler's width is this over the root of the number of levels, within these bounds.
const WIDTH_SCALE: f64 = 24.0;
const MIN_WIDTH: f64 = 0.5;
const MAX_WIDTH: f64 = 4.0;

#[derive(Clone)]
pub(super) struct Covariance<'a> {
    grouping: &'a Grouping,
    /// The prior mean of a standard deviation.
    mean: f64,
    /// The log standard deviations, then Fisher's z of the partial correlation of each of `pairs`.
    pub point: Vec<f64>,
}

impl<'a> Covariance<'a> {
    pub fn new(grouping: &'a Grouping, mean: f64) -> Self {
        let mut point = vec![(0.5 * mean).ln(); grouping.width()];
        point.extend(grouping.pairs().map(|_| 0.0));
        Self {
            grouping,
            mean,
            point,
        }
    }

    pub fn width(&self) -> usize {
        self.grouping.width()
    }

    /// The Cholesky factor.
    pub fn root(&self) -> Vec<f64> {
        let k = self.grouping.width();
        let mut root = vec![0.0; k * k];
        for (i, log_sd) in self.point[..k].iter().enumerate() {
            root[i * k + i] = log_sd.exp();
        }
        for ((i, j), coordinate) in self.grouping.pairs().zip(&self.point[k..]) {
            root[i * k + j] = root[i * k + i] * coordinate.tanh();
            root[i * k + i] /= coordinate.cosh();
        }
        root
    }

    /// Its inverse, which is lower triangular too.
    pub fn inverse_root(&self) -> Vec<f64> {
        let (k, root) = (self.width(), self.root());
        let mut inverse = vec![0.0; k * k];
        for j in 0..k {
            let mut column = Vec::from_iter((0..k).map(|i| f64::from(i == j)));
            small::forward(&root, &mut column);
            (0..k).for_each(|i| inverse[i * k + j] = column[i]);
        }
        inverse
    }

    /// The precision matrix, both triangles, and half its log determinant.
    pub fn precision(&self) -> (Vec<f64>, f64) {
        let (k, root) = (self.grouping.width(), self.root());
        let mut precision = vec![0.0; k * k];
        small::inverse(&root, k, &mut precision);
        (
            precision,
            -(0..k).map(|i| root[i * k + i].ln()).sum::<f64>(),
        )
    }

    /// The log prior density of `point`, up to a constant.
    pub fn log_prior(&self) -> f64 {
        let (log_sds, coordinates) = self.point.split_at(self.grouping.width());
        let within = |values: &[f64], bounds: Range<f64>| values.iter().all(|x| bounds.contains(x));
        if !within(log_sds, LOG_SD_BOUNDS) || !within(coordinates, FISHER_Z_BOUNDS) {
            return f64::NEG_INFINITY;
        }
        let of_sd = |log_sd: &f64| log_sd - log_sd.exp() / self.mean;
        let of_pair = |((_, j), coordinate): ((usize, usize), &f64)| {
            -2.0 * self.grouping.shape(j) * coordinate.cosh().ln()
        };
        let pairs = self.grouping.pairs().zip(coordinates);
        log_sds.iter().map(of_sd).chain(pairs.map(of_pair)).sum()
    }

    /// A copy with the standard deviations of some columns multiplied by `ratio`.
    pub fn scaled(&self, columns: Range<usize>, ratio: f64) -> Self {
        let mut new = self.clone();
        for log_sd in &mut new.point[columns] {
            *log_sd += ratio.ln();
        }
        new
    }

    /// Slice samples each coordinate in turn. The likelihood takes what [`Self::precision`] gives.
    pub fn update(&mut self, rng: &mut Rng, log_likelihood: impl Fn(&[f64], f64) -> f64) {
        let width =
            (WIDTH_SCALE / (self.grouping.levels as f64).sqrt()).clamp(MIN_WIDTH, MAX_WIDTH);
        for i in 0..self.point.len() {
            self.point[i] = slice::step(rng, self.point[i], width, |value| {
                let mut new = self.clone();
                new.point[i] = value;
                let (precision, log_root) = new.precision();
                new.log_prior() + log_likelihood(&precision, log_root)
            });
        }
    }

    /// The standard deviations, times `scale`, and the pairs' correlations, of the user's columns.
    pub fn reported(&self, scale: f64) -> Vec<f64> {
        let (k, root) = (self.grouping.width(), self.root());
        let unstandardised = |j: usize| {
            let mut column = Vec::from_iter(root[j..].iter().step_by(k).copied());
            self.grouping.unstandardise(&mut column);
            column
        };
        let columns: Vec<Vec<f64>> = (0..k).map(unstandardised).collect();
        let sd = |i: usize| columns.iter().fold(0.0, |sd: f64, own| sd.hypot(own[i]));
        let correlation = |(i, j): (usize, usize)| -> f64 {
            let each = columns.iter().map(|own| own[i] / sd(i) * (own[j] / sd(j)));
            each.sum()
        };
        let sds = (0..k).map(|i| scale * sd(i));
        sds.chain(self.grouping.pairs().map(correlation)).collect()
    }

    pub fn restore(&mut self, reader: &mut Reader<f64>) -> Result<()> {
        self.point = reader.take(self.point.len())?.to_vec();
        let sound = self.log_prior().is_finite();
        intact(sound, "a chain's covariance of groups is not valid")
    }

    #[cfg(test)]
    pub fn draw_from_prior(&mut self, rng: &mut Rng) {
        use crate::random::{exponential, gamma};
        let sds = (0..self.grouping.width()).map(|_| (self.mean * exponential(rng)).ln());
        self.point = sds.collect();
        for (_, j) in self.grouping.pairs() {
            let [a, b] = [(); 2].map(|()| gamma(rng, self.grouping.shape(j), 1.0));
            self.point.push((0.5 * (a / b).ln()).clamp(-5.9, 5.9));
        }
    }
}
