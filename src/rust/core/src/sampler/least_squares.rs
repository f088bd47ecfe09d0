//! Draws the linear coefficients as least squares would estimate them, with sandwich errors.
//!
//! Learned noise weighs a row by its own error and its spread, and so would make a coefficient
//! describe the typical, quiet rows. A user means it as a difference of means. So each sweep ends
//! with a Gibbs step for the linear columns under the user's weights alone, whose noise is a wild
//! bootstrap of the errors. Under constant normal noise that is close to the exact step. Otherwise
//! it is a one-step correction (Yiu, Fong, Holmes and Rousseau, 2023), and no posterior's own.

use crate::design::{Data, Scratch};
use crate::error::Result;
use crate::fault::log_ratio;
use crate::parts::Stated;
use crate::random::{normal, Rng};
use crate::regression::Working;
use crate::simd::{flat, flat_mut, lines, Line, Simd};
use crate::threads::Progress;

/// The modelled variance counts as this many errors for each coefficient. So a level with few rows
/// borrows it, and one with many has its own errors' variance.
const PRIOR_ERRORS: f64 = 4.0;
/// A column that keeps less than this share of its squares beside the earlier ones is left alone.
const LEAST_SHARE: f64 = 1e-6;

/// The ingredients of the step, for a planted fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ingredient {
    Error,
    Bootstrap,
}

/// A unit vector of the weighted rows, and the coefficients that make it.
struct Direction {
    values: Vec<Line>,
    coefficients: Vec<f64>,
}

pub(crate) struct LeastSquares {
    simd: Simd,
    /// Of each row's weight.
    roots: Vec<f64>,
    /// They span the intercept and the named columns, less what the controls explain of them.
    directions: Vec<Direction>,
    /// Rows of one group share their bootstrap weight. Without groups each row is a cluster.
    clusters: Vec<u32>,
    /// For each cluster, the share of its variance that is taken from the noise model.
    modelled: Vec<f64>,
}

/// Column `j` of the regression at all rows, times the `roots`. The first is the intercept.
pub(super) fn weighted_column(data: &Data, stated: &Stated, j: usize, roots: &[f64]) -> Vec<Line> {
    let (mut all, mut scratch) = (lines(data.rows), Scratch::default());
    let mut rest = &mut all[..];
    for block in &data.blocks {
        let (own, later) = rest.split_at_mut(block.lines());
        match j.checked_sub(1) {
            Some(j) => stated.linear.write(j, data.simd, block, &mut scratch, own),
            None => flat_mut(own).fill(1.0),
        }
        rest = later;
    }
    let roots = roots.iter().chain(std::iter::repeat(&0.0));
    for (value, root) in flat_mut(&mut all).iter_mut().zip(roots) {
        *value *= root;
    }
    all
}

impl Direction {
    /// One step of Gram-Schmidt; `None` if nothing is left.
    fn orthonormal_to(mut self, earlier: &[Self], simd: Simd) -> Option<Self> {
        let before = simd.dot(&self.values, &self.values);
        for other in earlier {
            let overlap = simd.dot(&other.values, &self.values);
            simd.add_scaled(-overlap, &other.values, &mut self.values);
            for (own, other) in self.coefficients.iter_mut().zip(&other.coefficients) {
                *own -= overlap * other;
            }
        }
        let left = simd.dot(&self.values, &self.values);
        let all = flat_mut(&mut self.values).iter_mut();
        let scale = left.sqrt().recip();
        all.chain(&mut self.coefficients)
            .for_each(|value| *value *= scale);
        (left > LEAST_SHARE * before).then_some(self)
    }
}

impl LeastSquares {
    /// For a predictor that has an intercept and the stated columns, and rows of these `weights`.
    pub fn new(data: &Data, stated: &Stated, weights: &[f64], progress: &Progress) -> Result<Self> {
        let roots = Vec::from_iter(weights.iter().map(|weight| weight.sqrt()));
        let (named, count) = (1 + stated.linear.named, 1 + stated.linear.columns.len());
        let (mut directions, mut controls) = (Vec::new(), 0);
        for j in (named..count).chain(0..named) {
            progress.check()?;
            if j == 0 {
                controls = directions.len();
            }
            let column = Direction {
                values: weighted_column(data, stated, j, &roots),
                coefficients: (0..count).map(|k| f64::from(k == j)).collect(),
            };
            directions.extend(column.orthonormal_to(&directions, data.simd));
        }
        directions.drain(..controls);
        let clusters: Vec<u32> = match stated.groupings.first() {
            Some(own) => {
                let blocks = data.blocks.iter();
                let levels = blocks.flat_map(|block| block.levels(own.variable));
                levels.map(|&level| level.min(own.levels as u32)).collect()
            }
            None => (0..data.rows as u32).collect(),
        };
        let mut leverages = vec![0.0; clusters.iter().max().map_or(0, |&last| last as usize + 1)];
        for direction in &directions {
            for (&cluster, value) in clusters.iter().zip(flat(&direction.values)) {
                leverages[cluster as usize] += value * value;
            }
        }
        let share = |leverage: &f64| PRIOR_ERRORS * leverage / (1.0 + PRIOR_ERRORS * leverage);
        Ok(Self {
            simd: data.simd,
            roots,
            directions,
            clusters,
            modelled: leverages.iter().map(share).collect(),
        })
    }

    /// Moves the `coefficients`, given each row's error and its variance under `working`.
    pub fn draw(
        &self,
        errors: impl Iterator<Item = f64>,
        working: &Working,
        coefficients: &mut [f64],
        rng: &mut Rng,
    ) {
        let multiplier = |share: &f64| {
            log_ratio(Ingredient::Error, 1.0, 1.0)
                + log_ratio(Ingredient::Bootstrap, (1.0 - share).sqrt(), 1.0) * normal(rng)
        };
        let multipliers = Vec::from_iter(self.modelled.iter().map(multiplier));
        let mut perturbed = lines(self.roots.len());
        for (row, (out, error)) in flat_mut(&mut perturbed).iter_mut().zip(errors).enumerate() {
            let cluster = self.clusters[row] as usize;
            let variance = self.modelled[cluster] * working.noise_variance / working.weight(row);
            *out = self.roots[row] * (multipliers[cluster] * error + variance.sqrt() * normal(rng));
        }
        for direction in &self.directions {
            let step = self.simd.dot(&direction.values, &perturbed);
            for (own, change) in coefficients.iter_mut().zip(&direction.coefficients) {
                *own += step * change;
            }
        }
    }
}
