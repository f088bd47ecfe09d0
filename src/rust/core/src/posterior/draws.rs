//! The model one draw at a time, for summaries that are not linear in f.

use super::model::Model;
use crate::design::{evenly_spaced, Block, Scratch, Table};
use crate::error::{require, Result};
use crate::parts::terms::basis::{evaluate, Factor};
use crate::parts::terms::kept::KeptTerm;
use crate::parts::Wanted;
use crate::simd::{lines, Line};
use crate::threads::{self, Progress};
use crate::whole::CeilDiv;

/// A summary's budget, in evaluations of one factor of a term at one row: about a second.
pub(super) const BUDGET: f64 = 3e9;
/// The most draws that one thread takes at a time.
const BATCH: usize = 128;
/// The most values of surfaces, and of their inputs, that are held at once.
pub(super) const HELD_VALUES: usize = 16_000_000;

#[derive(Clone, Copy)]
pub(super) struct Term<'a> {
    pub predictor: usize,
    pub coefficient: f64,
    pub factors: &'a [Factor],
}

/// One draw of f, or a part of one.
#[derive(Clone, Default)]
pub(super) struct Draw<'a> {
    pub terms: Vec<Term<'a>>,
    /// Whether a surface belongs to it.
    pub has_surface: bool,
    /// Its index among the fit's draws, and among those in use.
    pub index: usize,
    pub place: usize,
}

pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub(super) fn indices(draws: &[Draw]) -> Vec<usize> {
    draws.iter().map(|draw| draw.index).collect()
}

/// The work of evaluating the factors at one row.
pub(super) fn cost<'a>(factors: impl IntoIterator<Item = &'a Factor>) -> f64 {
    factors.into_iter().flat_map(Factor::variables).count() as f64
}

/// A term's coefficient in each of the wanted draws that has it, after that draw's place.
#[inline]
pub(super) fn coefficients<'a>(
    term: &'a KeptTerm,
    wanted: Wanted<'a>,
) -> impl Iterator<Item = (usize, f64)> + 'a {
    let (mean, draws) = match wanted {
        Wanted::Mean(count) => (
            Some(term.coefficients.iter().sum::<f64>() / count as f64),
            &[][..],
        ),
        Wanted::Draws(draws) => (None, draws),
    };
    let first = draws.partition_point(|&draw| draw < term.first_draw);
    let own = move |place: usize| {
        let coefficient = term.coefficients.get(draws[place] - term.first_draw)?;
        Some((place, *coefficient))
    };
    mean.map(|mean| (0, mean))
        .into_iter()
        .chain((first..draws.len()).map_while(own))
}

impl Model {
    /// Adds some terms to a block's sums: predictors by wanted draws by lines.
    pub(super) fn add_terms<'t>(
        &self,
        terms: impl IntoIterator<Item = &'t KeptTerm>,
        block: &Block,
        wanted: Wanted,
        sums: &mut [Line],
        progress: &Progress,
    ) -> Result<()> {
        let (size, mut values, mut scratch) =
            (block.lines(), lines(block.rows()), Scratch::default());
        for term in terms {
            progress.check()?;
            let mut coefficients = coefficients(term, wanted).peekable();
            if coefficients.peek().is_some() {
                evaluate(self.simd, &term.factors, block, &mut scratch, &mut values);
            }
            for (place, coefficient) in coefficients {
                let sums = &mut sums[(term.predictor * wanted.count() + place) * size..][..size];
                self.simd.add_scaled(coefficient, &values, sums);
            }
        }
        Ok(())
    }

    /// The sum over a draw's terms of `work`, on average.
    pub(super) fn mean_work(&self, work: impl Fn(&[Factor]) -> f64) -> f64 {
        let each = self
            .terms
            .iter()
            .map(|term| work(&term.factors) * term.coefficients.len() as f64);
        each.sum::<f64>() / self.draws as f64
    }

    /// The work on a draw's surfaces at one row, on average.
    pub(super) fn surface_work(&self) -> f64 {
        self.surfaces
            .iter()
            .map(|surface| surface.work())
            .sum::<f64>()
            / self.draws as f64
    }

    /// At most `most` evenly spaced draws.
    pub(super) fn thinned(&self, most: usize) -> Vec<Draw<'_>> {
        let chosen = evenly_spaced(self.draws, most);
        let blank = |(place, &index): (usize, &usize)| Draw {
            terms: Vec::new(),
            has_surface: self.surfaces.iter().any(|surface| surface.is_in(index)),
            index,
            place,
        };
        let mut draws: Vec<Draw> = chosen.iter().enumerate().map(blank).collect();
        for term in &self.terms {
            for (place, coefficient) in coefficients(term, Wanted::Draws(&chosen)) {
                draws[place].terms.push(Term {
                    predictor: term.predictor,
                    coefficient,
                    factors: &term.factors,
                });
            }
        }
        draws
    }

    /// Refuses rows to average over if the terms cannot read them as they are.
    pub(super) fn check_averaged(&self, x: Table) -> Result<()> {
        self.encoding.check_fitted(x)?;
        require(x.rows() > 0, "there are no rows to average over")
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
