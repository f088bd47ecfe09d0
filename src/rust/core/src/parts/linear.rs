//! The columns that are always in the regression, and come first: the intercept.
//!
//! Its state is its coefficients, and its record of a run has the intercept of each draw.

use crate::design::{Block, Scratch};
use crate::error::Result;
use crate::record::{Record, Tag};
use crate::regression::Regression;
use crate::simd::{Line, WIDTH};

pub const TAG: Tag = Tag {
    name: "linear",
    version: 1,
};

#[derive(Debug, Clone, Copy)]
pub struct LinearPrior {
    /// `None` leaves the intercept at the family's centre.
    pub intercept_sd: Option<f64>,
}

impl LinearPrior {
    pub fn is_valid(self) -> bool {
        self.intercept_sd.map_or(true, |sd| sd > 0.0)
    }
}

pub(crate) struct Linear {
    /// The prior standard deviation of each column's coefficient.
    pub sds: Vec<f64>,
    kept: Vec<f64>,
}

impl Linear {
    /// Gives a regression that has no columns its first ones.
    pub fn new(prior: LinearPrior, regression: &mut Regression) -> Self {
        if prior.intercept_sd.is_some() {
            let ones = |_: &Block, _: &mut Scratch, out: &mut [Line]| out.fill(Line([1.0; WIDTH]));
            regression.adopt(&ones, 0.0);
        }
        Self {
            sds: Vec::from_iter(prior.intercept_sd),
            kept: Vec::new(),
        }
    }

    fn own<'r>(&self, regression: &'r Regression) -> &'r [f64] {
        &regression.coefficients[..self.sds.len()]
    }

    /// The log prior odds, Jacobian included, of multiplying the coefficients by `factor`.
    pub fn log_odds_of_scaling(&self, regression: &Regression, factor: f64) -> f64 {
        let each = |(value, sd): (&f64, &f64)| {
            factor.ln() - 0.5 * (factor * factor - 1.0) * (value / sd).powi(2)
        };
        self.own(regression).iter().zip(&self.sds).map(each).sum()
    }

    /// Records a draw in the user's units, `center + scale * f`.
    pub fn keep(&mut self, regression: &Regression, center: f64, scale: f64) {
        self.kept
            .push(center + scale * self.own(regression).iter().sum::<f64>());
    }

    pub fn kept(&self, predictor: usize) -> Record {
        TAG.record(predictor, self.kept.clone())
    }

    pub fn save(&self, predictor: usize, regression: &Regression) -> Record {
        TAG.record(predictor, self.own(regression).to_vec())
    }

    pub fn restore(&self, regression: &mut Regression, record: &Record) -> Result<()> {
        let (mut reader, count) = (TAG.read(record)?, self.sds.len());
        regression.coefficients[..count].copy_from_slice(reader.take(count)?);
        reader.finish()
    }
}

/// The intercept of each of a run's draws.
pub fn unpack(record: &Record, draws: usize) -> Result<Vec<f64>> {
    let mut reader = TAG.read(record)?;
    let intercepts = reader.take(draws)?.to_vec();
    reader.finish().map(|()| intercepts)
}
