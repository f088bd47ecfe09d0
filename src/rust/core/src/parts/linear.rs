//! The columns that are always in the regression, and come first: the intercept, then the columns
//! of `linear()`, then their controls.
//!
//! A control is what the flexible variables predict of a named column. Beside it, the named
//! coefficient rests on what they do not predict, so shrinking the other parts cannot leak their
//! confounding into it (Hahn, Murray and Carvalho, 2020).
//!
//! The state is the coefficients. The record of a run has the intercept of each draw, and then
//! each draw's other coefficients.

use super::stated::Stated;
pub use super::stated::{Combination, LinearColumns};
use super::terms::basis::Factor;
use super::terms::kept::KeptTerm;
use crate::design::{Block, Scratch};
use crate::error::Result;
use crate::fault::log_ratio;
use crate::record::{Record, Tag};
use crate::regression::Regression;
use crate::simd::{Line, Simd, WIDTH};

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

/// Names the linear columns' prior, so that a test can plant a fault in it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct ColumnPrior;

pub(crate) struct Linear<'a> {
    /// The prior standard deviation of each column's coefficient.
    pub sds: Vec<f64>,
    /// `None` if the predictor has only an intercept.
    stated: Option<&'a LinearColumns>,
    intercepts: Vec<f64>,
    coefficients: Vec<f64>,
}

impl<'a> Linear<'a> {
    /// Adds the linear columns to an empty regression.
    pub fn new(
        prior: LinearPrior,
        stated: &'a Stated,
        predictor: usize,
        simd: Simd,
        regression: &mut Regression,
    ) -> Self {
        if prior.intercept_sd.is_some() {
            let ones = |_: &Block, _: &mut Scratch, out: &mut [Line]| out.fill(Line([1.0; WIDTH]));
            regression.adopt(&ones, 0.0);
        }
        let (mut sds, own) = (Vec::from_iter(prior.intercept_sd), &stated.linear);
        let scales = stated.column_sds(predictor);
        for (j, scales) in (0..own.columns.len()).filter_map(|j| Some((j, scales?))) {
            let column = |block: &Block, scratch: &mut Scratch, out: &mut [Line]| {
                own.write(j, simd, block, scratch, out);
            };
            regression.adopt(&column, 0.0);
            sds.push(scales[usize::from(j >= own.named)]);
        }
        Self {
            sds,
            stated: scales.map(|_| own),
            intercepts: Vec::new(),
            coefficients: Vec::new(),
        }
    }

    fn own<'r>(&self, regression: &'r Regression) -> &'r [f64] {
        &regression.coefficients[..self.sds.len()]
    }

    fn count_stated(&self) -> usize {
        self.stated.map_or(0, |own| own.columns.len())
    }

    /// The log prior ratio, Jacobian included, of multiplying the coefficients by `ratio`.
    pub fn log_odds_of_scaling(&self, regression: &Regression, ratio: f64) -> f64 {
        let each = |(value, sd): (&f64, &f64)| {
            ratio.ln() - 0.5 * (ratio * ratio - 1.0) * (value / sd).powi(2)
        };
        let odds = self.own(regression).iter().zip(&self.sds).map(each).sum();
        log_ratio(ColumnPrior, odds, 1.0)
    }

    /// Records a draw in the user's units, `center + scale * f`.
    pub fn keep(&mut self, regression: &Regression, center: f64, scale: f64) {
        let (intercept, others) = self
            .own(regression)
            .split_at(self.sds.len() - self.count_stated());
        self.intercepts
            .push(center + scale * intercept.iter().sum::<f64>());
        self.coefficients
            .extend(others.iter().map(|value| scale * value));
    }

    /// The last kept draw's intercept and named coefficients, if the formula states any part.
    pub fn reported(&self) -> Vec<f64> {
        let Some((own, &intercept)) = self.stated.zip(self.intercepts.last()) else {
            return Vec::new();
        };
        let last = &self.coefficients[self.coefficients.len() - own.columns.len()..];
        let mut values = own.to_product_coefficients(intercept, last);
        values.truncate(1 + own.named);
        values
    }

    pub fn kept(&self, predictor: usize) -> Record {
        TAG.record(
            predictor,
            [&self.intercepts[..], &self.coefficients].concat(),
        )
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

/// A run's draws as terms. The first is the intercept, which has no factors.
pub fn unpack(record: &Record, stated: &Stated, draws: usize) -> Result<Vec<KeptTerm>> {
    let (mut reader, none) = (TAG.read(record)?, LinearColumns::default());
    let own = stated
        .column_sds(record.predictor)
        .map_or(&none, |_| &stated.linear);
    let term = |factors: &Vec<Factor>| KeptTerm {
        predictor: record.predictor,
        first_draw: 0,
        coefficients: Vec::new(),
        factors: factors.clone(),
    };
    let mut terms: Vec<_> = [&Vec::new()]
        .into_iter()
        .chain(&own.products)
        .map(term)
        .collect();
    for &intercept in reader.take(draws)? {
        let values = own.to_product_coefficients(intercept, reader.take(own.columns.len())?);
        for (term, value) in terms.iter_mut().zip(values) {
            term.coefficients.push(value);
        }
    }
    reader.finish().map(|()| terms)
}
