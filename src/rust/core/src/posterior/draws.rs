//! The model one draw at a time, for summaries that are not linear in f.

use super::{BackgroundDraw, Model};
use crate::basis::Factor;
use crate::design::{spread, Table};
use crate::error::{require, Result};
use crate::threads::{self, Progress};
use crate::whole::CeilDiv;

/// The work that a summary allows itself: about a second, in units of one
/// factor reading one variable at one row.
pub(super) const BUDGET: f64 = 3e9;
/// The most draws that one thread takes at a time.
const BATCH: usize = 128;
/// The work of one anchor at one row.
const ANCHOR_COST: f64 = 0.3;
/// The work of its similarity to the row, which a batch of draws shares.
const SIMILARITY_COST: f64 = 60.0;

#[derive(Clone, Copy)]
pub(super) struct Term<'a> {
    pub function: usize,
    pub coefficient: f64,
    pub factors: &'a [Factor],
}

/// One draw of f, or a part of one.
#[derive(Clone, Default)]
pub(super) struct Draw<'a> {
    pub terms: Vec<Term<'a>>,
    pub backgrounds: Vec<&'a BackgroundDraw>,
    /// How many backgrounds the draws before this one have.
    pub earlier_backgrounds: usize,
}

pub(super) fn backgrounds<'a>(draws: &[Draw<'a>]) -> Vec<&'a BackgroundDraw> {
    draws
        .iter()
        .flat_map(|draw| &draw.backgrounds)
        .copied()
        .collect()
}

/// The work of evaluating the factors at one row.
pub(super) fn cost<'a>(factors: impl IntoIterator<Item = &'a Factor>) -> f64 {
    factors.into_iter().flat_map(Factor::variables).count() as f64
}

impl Model {
    /// The sum over a draw's terms of `work`, on average.
    pub(super) fn mean_work(&self, work: impl Fn(&[Factor]) -> f64) -> f64 {
        let each = self
            .terms
            .iter()
            .map(|term| work(&term.factors) * term.coefficients.len() as f64);
        each.sum::<f64>() / self.draws as f64
    }

    /// The work on a draw's background at one row, on average.
    pub(super) fn background_work(&self) -> f64 {
        self.background.as_ref().map_or(0.0, |background| {
            let share = background.draws.len() as f64 / self.draws as f64;
            background.metric.anchors() as f64
                * (ANCHOR_COST * share + SIMILARITY_COST / BATCH as f64)
        })
    }

    /// At most `most` evenly spaced draws.
    pub(super) fn thinned(&self, most: usize) -> Vec<Draw<'_>> {
        let chosen = spread(self.draws, most);
        let mut draws = vec![Draw::default(); chosen.len()];
        for term in &self.terms {
            let first = chosen.partition_point(|&draw| draw < term.first_draw);
            for (Draw { terms, .. }, draw) in draws[first..].iter_mut().zip(&chosen[first..]) {
                let Some(&coefficient) = term.coefficients.get(draw - term.first_draw) else {
                    break;
                };
                terms.push(Term {
                    function: term.function,
                    coefficient,
                    factors: &term.factors,
                });
            }
        }
        for background in self.background.iter().flat_map(|all| &all.draws) {
            if let Ok(place) = chosen.binary_search(&background.draw) {
                draws[place].backgrounds.push(background);
            }
        }
        for d in 1..draws.len() {
            draws[d].earlier_backgrounds =
                draws[d - 1].earlier_backgrounds + draws[d - 1].backgrounds.len();
        }
        draws
    }

    /// Refuses rows to average over if the terms cannot read them as they are.
    pub(super) fn check_averaged(&self, x: Table) -> Result<()> {
        self.encoding.check(x)?;
        require(x.rows() > 0, "there are no rows to average over")?;
        let mut variables = self.encoding.variables.iter().enumerate();
        require(
            variables.all(|(v, variable)| variable.gaps || !x.column(v).iter().any(|x| x.is_nan())),
            "a predictor that was complete in training has missing values",
        )
    }
}

/// Applies `work` to batches of draws, and joins its results in order.
pub(super) fn map_batches<T: Send>(
    draws: &[Draw],
    threads: usize,
    progress: &Progress,
    work: impl Fn(&[Draw]) -> Result<Vec<T>> + Sync,
) -> Result<Vec<T>> {
    let batches = draws.chunks(draws.len().ceil_div(threads.max(1)).clamp(1, BATCH));
    let results = threads::map(batches.collect(), threads, progress, work)?;
    Ok(results.into_iter().flatten().collect())
}
