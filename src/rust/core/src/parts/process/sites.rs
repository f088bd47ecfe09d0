//! Gaussian stand-ins for the rows' likelihoods, from their gradients and curvatures at some draws.
//!
//! A row's response is its mean predictor plus its mean gradient over its weight, so that kriging
//! gives the process's posterior mean whatever the weights are. The weight is the regression of
//! minus the gradient on the predictor, which also gives the posterior's variance at the row. It
//! is the mean curvature where there are few draws, or where other predictors move the gradient too.

use crate::parts::{Likelihood, LEAST_WEIGHT};

/// The least weight, as a share of the mean: an outlier's curvature may be negative.
const LEAST_SHARE: f64 = 1e-3;
/// The weight that a row may have unseen: this over the number of draws, and at least this.
const UNSEEN: [f64; 2] = [1.0, 0.01];
const LARGE_VARIANCE: f64 = 25.0;
const FEW_DRAWS: f64 = 20.0;

/// A response, less the offset, with noise of variance `1 / weight`.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Sites {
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
pub(super) struct SiteSums {
    count: f64,
    regressed: bool,
    is_relative: bool,
    rows: Vec<Means>,
}

impl SiteSums {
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

    /// For a process of this variance.
    pub fn sites(&self, variance: f64) -> Sites {
        // A row that is nearly always far from its class's edge has a gradient that few draws show.
        // A large process would be lost without it, so the row keeps a weight that holds its value.
        let least =
            (UNSEEN[0] / self.count).max(UNSEEN[1]) * variance / (variance + LARGE_VARIANCE);
        let mean = self
            .rows
            .iter()
            .map(|means| means.curvature.abs())
            .sum::<f64>()
            / self.rows.len() as f64;
        let trust = f64::from(self.regressed) * self.count / (self.count + FEW_DRAWS);
        let site = |means: &Means| {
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
        let (response, weights) = self.rows.iter().map(site).unzip();
        Sites {
            response,
            weights,
            is_relative: self.is_relative,
        }
    }
}
