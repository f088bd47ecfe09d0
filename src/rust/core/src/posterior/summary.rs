//! Posterior means and intervals at new rows.

use super::model::Model;
use crate::design::Table;
use crate::error::{require, Result};
use crate::family::Outcome;
use crate::quantile::quantile;
use crate::threads::Progress;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Interval {
    None,
    Credible,
    Prediction,
}

pub struct Request<'a> {
    pub outcome: &'a dyn Outcome,
    /// Each of these has one value a row, or none.
    pub offset: &'a [f64],
    pub weights: &'a [f64],
    pub response_scale: bool,
    pub interval: Interval,
    pub level: f64,
    pub threads: usize,
}

/// Rows by predictors, the rows running fastest. The bounds may be empty.
#[derive(Debug, Clone)]
pub struct Summary {
    pub mean: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl Model<'_> {
    pub fn summarise(&self, x: Table, request: &Request, progress: &Progress) -> Result<Summary> {
        let Request {
            outcome,
            offset,
            weights,
            interval,
            ..
        } = *request;
        let per_row = |values: &[f64]| values.is_empty() || values.len() == x.rows();
        require(
            per_row(offset) && per_row(weights),
            "the offset or weights do not match the rows",
        )?;
        require(
            request.level > 0.0 && request.level < 1.0,
            "the level must lie between 0 and 1",
        )?;
        let tails = [0.5 - 0.5 * request.level, 0.5 + 0.5 * request.level];
        let mean_only = interval == Interval::None
            && self.predictors == 1
            && (outcome.is_identity() || !request.response_scale);
        let fields = if interval == Interval::None { 1 } else { 3 };
        let width = fields * self.predictors;
        let by_row = self.map_rows(
            x,
            mean_only,
            width,
            request.threads,
            progress,
            |row, link, out, scratch| {
                if let Some(offset) = offset.get(row) {
                    link.iter_mut().for_each(|value| *value += offset);
                }
                if interval == Interval::Prediction {
                    let weight = weights.get(row).copied().unwrap_or(1.0);
                    out[1..3].copy_from_slice(
                        &outcome.predictive_interval(link, weight, tails, scratch)?,
                    );
                }
                if request.response_scale {
                    outcome.to_response(link)
                } else {
                    outcome.to_link(link)
                }
                for (draws, out) in link
                    .chunks_mut(link.len() / self.predictors)
                    .zip(out.chunks_mut(fields))
                {
                    out[0] = draws.iter().sum::<f64>() / draws.len() as f64;
                    if interval == Interval::Credible {
                        out[1..].copy_from_slice(&tails.map(|tail| quantile(draws, tail)));
                    }
                }
                Ok(())
            },
        )?;
        let field = |field: usize| {
            let of_predictor =
                |k: usize| by_row.chunks(width).map(move |row| row[k * fields + field]);
            (0..self.predictors)
                .filter(|_| field < fields)
                .flat_map(of_predictor)
                .collect()
        };
        Ok(Summary {
            mean: field(0),
            lower: field(1),
            upper: field(2),
        })
    }
}
