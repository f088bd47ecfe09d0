//! The observed response, with the checks and views that every family shares.

use crate::error::{require, Result};
use std::collections::BTreeMap;

/// The observed response, in the user's units.
#[derive(Debug, Clone, Default)]
pub struct Response {
    pub family: String,
    /// The value, successes, class (from 0), count or lower time of each row.
    pub y: Vec<f64>,
    /// The upper bound of each row, if rows can be censored; otherwise empty. One censored on the
    /// right is infinite here. One censored on the left has `y` 0 if a time, or else minus infinity.
    pub upper: Vec<f64>,
    /// For a hazard: when each row starts and its stratum from 0, either of which may be empty; and
    /// the ends of the intervals. `form` counts the strata.
    pub entry: Vec<f64>,
    pub strata: Vec<f64>,
    pub cuts: Vec<f64>,
    /// Precisions (Gaussian, Student, gamma), trials (binomial) or counts of each row;
    /// empty if all are 1. Successes, trials and counts may be fractions.
    pub weights: Vec<f64>,
    /// One per row, or empty if all are 0.
    pub offset: Vec<f64>,
    /// The number of classes of a multinomial or ordinal response; otherwise 0.
    pub classes: usize,
    /// The family's variant, such as whether proportions reach 0. R decides it from all the rows.
    pub form: usize,
}

impl Response {
    pub fn rows(&self) -> usize {
        self.y.len()
    }

    /// The given rows, each of which must exist.
    pub fn subset(&self, rows: &[usize]) -> Self {
        let pick = |values: &[f64]| match values {
            [] => Vec::new(),
            _ => rows.iter().map(|&row| values[row]).collect(),
        };
        Self {
            family: self.family.clone(),
            y: pick(&self.y),
            upper: pick(&self.upper),
            entry: pick(&self.entry),
            strata: pick(&self.strata),
            cuts: self.cuts.clone(),
            weights: pick(&self.weights),
            offset: pick(&self.offset),
            classes: self.classes,
            form: self.form,
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        require(self.rows() > 0, "the response has no rows")?;
        require(
            [
                &self.upper,
                &self.entry,
                &self.strata,
                &self.weights,
                &self.offset,
            ]
            .iter()
            .all(|part| part.is_empty() || part.len() == self.rows()),
            "the response, weights and offset differ in length",
        )?;
        let is_value = |&y: &f64| y.is_finite() || (y < 0.0 && self.family == "censored");
        require(
            self.y.iter().all(is_value) && self.offset.iter().all(|v| v.is_finite()),
            "the response and offset must be finite",
        )?;
        require(
            self.weights.iter().all(|w| w.is_finite() && *w >= 0.0),
            "weights must be finite and not negative",
        )
    }

    /// The weight of each row, for a family that takes none of 0.
    pub(super) fn positive_weights(&self) -> Result<Vec<f64>> {
        require(!self.weights.contains(&0.0), "weights must be positive")?;
        Ok(self.counts())
    }

    /// The frequency weight of each row: the power of its likelihood. It need not be whole.
    pub(super) fn counts(&self) -> Vec<f64> {
        self.filled(&self.weights, 1.0)
    }

    /// The link of each row where f is 0.
    pub(super) fn baseline(&self, center: f64) -> Vec<f64> {
        let offset = self.filled(&self.offset, 0.0);
        offset.iter().map(|offset| center + offset).collect()
    }

    pub(super) fn less_offset(&self) -> Vec<f64> {
        let rows = self.y.iter().zip(self.baseline(0.0));
        rows.map(|(y, offset)| y - offset).collect()
    }

    fn filled(&self, values: &[f64], default: f64) -> Vec<f64> {
        match values {
            [] => vec![default; self.rows()],
            _ => values.to_vec(),
        }
    }
}

pub(super) fn is_count(value: f64) -> bool {
    value >= 0.0 && value.fract() == 0.0
}

/// Each distinct value, in ascending order, with its total count. No value may be negative.
pub(super) fn tally(rows: impl Iterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
    let mut totals = BTreeMap::new();
    for (value, count) in rows {
        // The bits of such numbers sort as they do, once -0 has become 0.
        totals
            .entry(value.abs().to_bits())
            .or_insert((value, 0.0))
            .1 += count;
    }
    totals.into_values().collect()
}

/// The weights as a working response stores them: empty if all are 1.
pub(super) fn unless_all_one(weights: impl Iterator<Item = f64>) -> Vec<f64> {
    let weights: Vec<f64> = weights.collect();
    if weights.iter().all(|&w| w == 1.0) {
        Vec::new()
    } else {
        weights
    }
}
