//! Posterior means and intervals at new rows.

use super::model::Model;
use super::predict::Pass;
use crate::design::Table;
use crate::error::{require, Result};
use crate::family::{Link, Outcome};
use crate::parts::Wanted;
use crate::quantile::quantile;
use crate::threads::Progress;

#[derive(Clone, Copy)]
pub enum Interval<'a> {
    None,
    Credible,
    Prediction(&'a dyn Outcome),
}

impl Interval<'_> {
    pub fn is_none(self) -> bool {
        matches!(self, Self::None)
    }
}

pub struct Request<'a> {
    pub link: &'a dyn Link,
    /// Each of these has one value a row, or none.
    pub offset: &'a [f64],
    pub weights: &'a [f64],
    /// In ascending order. The link and the outcome have the parameters of these alone.
    pub draws: &'a [usize],
    pub response_scale: bool,
    pub interval: Interval<'a>,
    pub level: f64,
    pub threads: usize,
}

/// Rows by outputs, the rows running fastest. The bounds may be empty.
#[derive(Debug, Clone)]
pub struct Summary {
    pub mean: Vec<f64>,
    /// The share of the draws that exceed their mean; 0 where only the mean was computed.
    pub exceeding: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl Model {
    pub fn summarise(&self, x: Table, request: &Request, progress: &Progress) -> Result<Summary> {
        let Request {
            link,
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
        let links = link.links(self.predictors);
        let outputs = if request.response_scale {
            link.outputs(self.predictors)
        } else {
            links
        };
        let is_linear = link.is_identity() || !request.response_scale;
        let mean_only = interval.is_none() && outputs == 1 && is_linear;
        let fields = if interval.is_none() { 2 } else { 4 };
        let width = fields * outputs;
        let pass = Pass {
            wanted: if mean_only {
                Wanted::Mean(self.draws)
            } else {
                Wanted::Draws(request.draws)
            },
            predictors: if is_linear && !matches!(interval, Interval::Prediction(_)) {
                links
            } else {
                self.predictors
            },
            width,
            threads: request.threads,
        };
        if interval.is_none() {
            self.prepare(pass.wanted, pass.threads, progress)?;
        }
        let by_row = self.map_rows(x, pass, progress, |row, values, out, scratch| {
            let cells = values.len() / self.predictors;
            if let Some(offset) = offset.get(row) {
                values[..links * cells]
                    .iter_mut()
                    .for_each(|value| *value += offset);
            }
            if let Interval::Prediction(outcome) = interval {
                let weight = weights.get(row).copied().unwrap_or(1.0);
                out[2..4]
                    .copy_from_slice(&outcome.predictive_interval(values, weight, tails, scratch)?);
            }
            if request.response_scale {
                link.to_response(values, cells, &|draw| draw)
            } else {
                link.to_link(values, cells)
            }
            for (draws, out) in values.chunks_mut(cells).zip(out.chunks_mut(fields)) {
                out[0] = draws.iter().sum::<f64>() / draws.len() as f64;
                let above = draws.iter().filter(|&&draw| draw > out[0]).count();
                out[1] = above as f64 / draws.len() as f64;
                if let Interval::Credible = interval {
                    out[2..].copy_from_slice(&tails.map(|tail| quantile(draws, tail)));
                }
            }
            Ok(())
        })?;
        let field = |field: usize| {
            let of_output = |k: usize| by_row.chunks(width).map(move |row| row[k * fields + field]);
            (0..outputs)
                .filter(|_| field < fields)
                .flat_map(of_output)
                .collect()
        };
        Ok(Summary {
            mean: field(0),
            exceeding: field(1),
            lower: field(2),
            upper: field(3),
        })
    }
}
