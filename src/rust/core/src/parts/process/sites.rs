//! Gaussian stand-ins for the rows' likelihoods, from their slopes and curvatures at some draws.
//!
//! A row's weight is its mean curvature, and its response is its mean predictor plus its mean
//! slope over that weight. Kriging from them gives the process's posterior mean, and its
//! covariance to the accuracy of the best Gaussian approximation.

use crate::parts::Likelihood;

/// The least weight, as a share of the mean: an outlier's curvature may be negative.
const LEAST_SHARE: f64 = 1e-3;

/// A response, less the offset, with noise of variance `1 / weight`.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Sites {
    pub response: Vec<f64>,
    /// Empty if all are 1.
    pub weights: Vec<f64>,
}

#[derive(Default)]
pub(super) struct SiteSums {
    count: f64,
    /// Of the predictor, the slope and the curvature.
    rows: Vec<[f64; 3]>,
}

impl SiteSums {
    pub fn add(&mut self, fitted: &[f64], likelihood: &Likelihood) {
        self.rows.resize(fitted.len(), [0.0; 3]);
        self.count += 1.0;
        for (row, sums) in self.rows.iter_mut().enumerate() {
            let values = [
                fitted[row],
                likelihood.slopes[row],
                likelihood.curvatures[row],
            ];
            for (sum, value) in sums.iter_mut().zip(values) {
                *sum += if value.is_finite() { value } else { 0.0 };
            }
        }
    }

    pub fn sites(&self) -> Sites {
        let mean = self.rows.iter().map(|sums| sums[2].abs()).sum::<f64>() / self.rows.len() as f64;
        let site = |&[fitted, slope, curvature]: &[f64; 3]| {
            let curvature = curvature.max(LEAST_SHARE * mean).max(1e-6 * self.count);
            (
                fitted / self.count + slope / curvature,
                curvature / self.count,
            )
        };
        let (response, weights) = self.rows.iter().map(site).unzip();
        Sites { response, weights }
    }
}
