//! Pseudo-observations: normal likelihoods that stand in for the rows' own, from their gradients and
//! curvatures at some draws.
//!
//! A row's response is its mean predictor plus its mean gradient over its weight, so that kriging
//! gives the process's posterior mean whatever the weights are. The weight is the regression of
//! minus the gradient on the predictor, which also gives the posterior's variance at the row. It
//! is the mean curvature where there are few draws, or where other predictors move the gradient too.

use crate::regression::{Working, LEAST_WEIGHT};

/// The least weight, as a share of the mean: an outlier's curvature may be negative.
const LEAST_SHARE: f64 = 1e-3;
/// The least weight under a large process, however many draws show no curvature.
const UNSEEN_WEIGHT: f64 = 0.01;
/// The process's variance at which a row keeps half of that weight.
const LARGE_VARIANCE: f64 = 25.0;
/// With this many draws, the regression and the mean curvature count equally.
const FEW_DRAWS: f64 = 20.0;

/// The gradient and minus the curvature of each row's log likelihood, at a draw of the predictor.
pub(crate) struct Likelihood {
    pub gradients: Vec<f64>,
    pub curvatures: Vec<f64>,
    /// Whether the family has no other predictor.
    pub is_sole: bool,
    /// Whether only the differences between the family's predictors matter.
    pub is_relative: bool,
}

impl Likelihood {
    /// That of a working response, times its noise variance.
    pub fn normal(working: &Working, fitted: &[f64]) -> Self {
        let rows = 0..fitted.len();
        let gradient = |row| working.weight(row) * (working.response[row] - fitted[row]);
        Self {
            gradients: rows.clone().map(gradient).collect(),
            curvatures: rows.map(|row| working.weight(row)).collect(),
            is_sole: false,
            is_relative: false,
        }
    }
}

/// A response, less the offset, with noise of variance `1 / weight`.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct PseudoData {
    pub response: Vec<f64>,
    /// Empty if all are 1.
    pub weights: Vec<f64>,
    /// Whether the response moves with whatever all the predictors have in common.
    pub is_relative: bool,
}

/// Running means over a row's draws.
#[derive(Clone, Copy, Default)]
struct Means {
    fitted: f64,
    gradient: f64,
    curvature: f64,
    variance: f64,
    covariance: f64,
}

#[derive(Default)]
pub(super) struct PseudoSums {
    count: f64,
    regressed: bool,
    is_relative: bool,
    rows: Vec<Means>,
}

impl PseudoSums {
    pub fn add(&mut self, fitted: &[f64], likelihood: &Likelihood) {
        self.rows.resize(fitted.len(), Means::default());
        (self.count, self.regressed) = (self.count + 1.0, likelihood.is_sole);
        self.is_relative = likelihood.is_relative;
        let share = self.count.recip();
        for (row, means) in self.rows.iter_mut().enumerate() {
            let [gradient, curvature] = [likelihood.gradients[row], likelihood.curvatures[row]]
                .map(|value| if value.is_finite() { value } else { 0.0 });
            let gaps = [fitted[row] - means.fitted, gradient - means.gradient];
            means.fitted += share * gaps[0];
            means.gradient += share * gaps[1];
            means.curvature += share * (curvature - means.curvature);
            means.variance = (1.0 - share) * (means.variance + share * gaps[0] * gaps[0]);
            means.covariance = (1.0 - share) * (means.covariance + share * gaps[0] * gaps[1]);
        }
    }

    /// For likelihoods that are normal in every draw.
    pub fn exact(&self) -> PseudoData {
        let row = |own: &Means| {
            let weight = own.curvature.max(f64::MIN_POSITIVE);
            (own.fitted + own.gradient / weight, weight)
        };
        let (response, mut weights): (_, Vec<f64>) = self.rows.iter().map(row).unzip();
        if weights.iter().all(|&weight| weight == 1.0) {
            weights.clear();
        }
        PseudoData {
            response,
            weights,
            is_relative: false,
        }
    }

    /// For any others, and a process of this variance.
    pub fn approximate(&self, variance: f64) -> PseudoData {
        // A row that is nearly always far from its class's edge has a gradient that few draws show.
        // A large process would be lost without it, so the row keeps a weight that holds its value.
        let least = self.count.recip().max(UNSEEN_WEIGHT) * variance / (variance + LARGE_VARIANCE);
        let mean = self
            .rows
            .iter()
            .map(|means| means.curvature.abs())
            .sum::<f64>()
            / self.rows.len() as f64;
        let trust = f64::from(self.regressed) * self.count / (self.count + FEW_DRAWS);
        let row = |means: &Means| {
            let regression = if means.variance > 0.0 {
                -means.covariance / means.variance
            } else {
                means.curvature
            };
            let weight = (means.curvature + trust * (regression - means.curvature))
                .max(LEAST_SHARE * mean)
                .max(least)
                .max(LEAST_WEIGHT);
            (means.fitted + means.gradient / weight, weight)
        };
        let (response, weights) = self.rows.iter().map(row).unzip();
        PseudoData {
            response,
            weights,
            is_relative: self.is_relative,
        }
    }
}
