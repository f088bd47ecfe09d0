//! The model one draw at a time, for summaries that are not linear in f.

use super::Model;
use crate::basis::Factor;
use crate::design::{spread, Table};
use crate::error::{require, Result};
use crate::threads::{self, Progress};

/// The work that a summary allows itself: about a second, in units of one
/// factor reading one variable at one row.
pub(super) const BUDGET: f64 = 3e9;

#[derive(Clone, Copy)]
pub(super) struct Term<'a> {
    pub function: usize,
    pub coefficient: f64,
    pub factors: &'a [Factor],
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

    /// The terms of at most `most` evenly spaced draws.
    pub(super) fn thinned(&self, most: usize) -> Vec<Vec<Term<'_>>> {
        let chosen = spread(self.draws, most);
        let mut draws = vec![Vec::new(); chosen.len()];
        for term in &self.terms {
            let first = chosen.partition_point(|&draw| draw < term.first_draw);
            for (terms, draw) in draws[first..].iter_mut().zip(&chosen[first..]) {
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
        draws
    }

    /// Refuses rows to average over if the terms cannot read them as they are.
    pub(super) fn check_background(&self, x: Table) -> Result<()> {
        self.encoding.check(x)?;
        require(x.rows() > 0, "there are no rows to average over")?;
        let mut variables = self.encoding.variables.iter().enumerate();
        require(
            variables.all(|(v, variable)| variable.gaps || !x.column(v).iter().any(|x| x.is_nan())),
            "a predictor that was complete in training has missing values",
        )
    }
}

/// Applies `work` to each draw in order. Each thread has its own `workspace`.
pub(super) fn map_draws<W, T: Send>(
    draws: &[Vec<Term>],
    threads: usize,
    progress: &Progress,
    workspace: impl Fn() -> W + Sync,
    work: impl Fn(&mut W, &[Term]) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let shares = draws.chunks(draws.len().div_ceil(threads.max(1)).max(1));
    let results = threads::map(shares.collect(), threads, progress, |share| {
        let mut workspace = workspace();
        share
            .iter()
            .map(|terms| progress.check().and_then(|()| work(&mut workspace, terms)))
            .collect::<Result<Vec<T>>>()
    })?;
    Ok(results.into_iter().flatten().collect())
}
