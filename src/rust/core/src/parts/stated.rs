//! The parts that the formula states, and that are therefore always in the model.

use super::groups::grouping::Grouping;
use super::series::times::Timing;
use super::terms::basis::{evaluate, Factor};
use crate::design::{Block, Scratch};
use crate::simd::{lines, Line, Simd, WIDTH};

/// A constant plus a weighted sum of consecutive products, from the `first`.
#[derive(Debug, Clone)]
pub struct Combination {
    pub constant: f64,
    pub first: usize,
    pub weights: Vec<f64>,
}

#[derive(Debug, Clone, Default)]
pub struct LinearColumns {
    /// The columns of the model matrix, and then the terms of the controls.
    pub products: Vec<Vec<Factor>>,
    /// What the regression sees: the model matrix made orthonormal, and then the controls.
    pub columns: Vec<Combination>,
    /// How many of `products`, and of `columns`, belong to the model matrix.
    pub named: usize,
}

impl LinearColumns {
    pub(crate) fn write(
        &self,
        j: usize,
        simd: Simd,
        block: &Block,
        scratch: &mut Scratch,
        out: &mut [Line],
    ) {
        let (column, mut values) = (&self.columns[j], lines(block.rows()));
        out.fill(Line([column.constant; WIDTH]));
        for (factors, &weight) in self.products[column.first..].iter().zip(&column.weights) {
            evaluate(simd, factors, block, scratch, &mut values);
            simd.add_scaled(weight, &values, out);
        }
    }

    /// The intercept and the products' coefficients, from the intercept and the columns'.
    pub(super) fn to_product_coefficients(&self, intercept: f64, coefficients: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; 1 + self.products.len()];
        out[0] = intercept;
        for (column, coefficient) in self.columns.iter().zip(coefficients) {
            out[0] += coefficient * column.constant;
            for (sum, weight) in out[1 + column.first..].iter_mut().zip(&column.weights) {
                *sum += coefficient * weight;
            }
        }
        out
    }
}

/// The scales of one predictor's priors, in its standardised units.
#[derive(Debug, Clone, Copy)]
pub struct Scales {
    /// The prior standard deviations of a named column's coefficient, and of a control's.
    pub linear: f64,
    pub control: f64,
    /// The prior mean of the standard deviation of a random effect, or of an autoregression.
    pub groups: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Stated {
    pub linear: LinearColumns,
    /// In descending order of their number of levels.
    pub groupings: Vec<Grouping>,
    /// Present if the first predictor has autocorrelated errors.
    pub timing: Option<Timing>,
    /// One for each predictor that has these parts. Such predictors come first.
    pub scales: Vec<Scales>,
    /// If the next predictor is a spread that has the linear columns, their prior standard deviation.
    pub spread: Option<f64>,
}

impl Stated {
    /// The prior standard deviations of a named column and of a control, if the predictor has them.
    pub(super) fn column_sds(&self, predictor: usize) -> Option<[f64; 2]> {
        let own = self.scales.get(predictor);
        let spread = self.spread.filter(|_| predictor == self.scales.len());
        own.map(|own| [own.linear, own.control])
            .or(spread.map(|sd| [sd; 2]))
    }
}
