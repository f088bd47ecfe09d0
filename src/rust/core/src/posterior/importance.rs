//! Sobol indices of each draw, for independent inputs with given marginals.
//!
//! These are the estimators of Jansen and Saltelli. A and B are two samples of the inputs, and D is
//! the change in f at A when one variable is taken from B. Then E[D^2] / 2 is that variable's total
//! variance and Cov(f(B), D) its first-order variance. For a pair, D is the double difference and
//! Cov(f(B), D) is their second-order variance, and
//! E[D^2] / 4 the variance of all interactions that hold both. Only what reads the variables
//! enters D, so an absent effect is exactly 0. The terms are summed before squaring, as their
//! coefficients may cancel.
//!
//! Groups of draws have independently scrambled samples. So the spread of an index over the draws
//! holds the error of integration too, and its mean has less of that error than any one draw.

use super::draws::{cost, indices, map_batches, Draw, BUDGET};
use super::model::Model;
use super::samples::{Corners, Marginals, Samples};
use crate::design::Table;
use crate::error::Result;
use crate::parts::terms::basis::Factor;
use crate::simd::{STRIP, WIDTH};
use crate::threads::Progress;
use crate::whole::CeilDiv;
use std::collections::BTreeMap;

const MAX_POINTS: usize = 4096;
const MIN_POINTS: usize = 256;
/// The number of draws assumed when the budget sets the points. It then sets the draws themselves.
const USUAL_DRAWS: usize = 100;
const MIN_DRAWS: usize = 20;
/// The fewest and the most samples. Each serves a strip of draws or more, if there are enough.
const REPLICATES: [usize; 2] = [4, 16];
/// The most values in a sample, which bounds the work for wide data.
const SAMPLE_VALUES: usize = 200_000;

pub struct ImportanceRequest<'a> {
    /// The variables whose pairs are wanted; `None` asks for single variables.
    pub pairs_of: Option<&'a [usize]>,
    /// The most draws to use; `None` takes as many as the budget allows.
    pub draws: Option<usize>,
    pub threads: usize,
}

/// Sobol indices, as fractions of one draw's variance. With several predictors, the variances of
/// their differences from their mean are added.
#[derive(Debug, Clone, PartialEq)]
pub struct Index {
    /// One variable, or two in ascending order.
    pub variables: Vec<usize>,
    /// Whether a term reads them, and not a surface alone.
    pub in_term: bool,
    /// The first-order index, or for a pair the second-order one.
    pub first_order: f64,
    pub total: f64,
}

/// For each draw, the indices of whatever a term or a surface reads.
pub type Importance = Vec<Vec<Index>>;

impl ImportanceRequest<'_> {
    /// The wanted variables or pairs that a term reads.
    fn subjects(&self, factors: &[Factor]) -> Vec<Vec<usize>> {
        let mut read: Vec<usize> = factors.iter().flat_map(Factor::variables).collect();
        read.sort_unstable();
        read.dedup();
        self.among(read)
    }

    /// The wanted variables or pairs among these ascending variables.
    fn among(&self, mut read: Vec<usize>) -> Vec<Vec<usize>> {
        let Some(wanted) = self.pairs_of else {
            return read.into_iter().map(|v| vec![v]).collect();
        };
        read.retain(|v| wanted.contains(v));
        let with_earlier = |(i, &v): (usize, &usize)| read[..i].iter().map(move |&u| vec![u, v]);
        read.iter().enumerate().flat_map(with_earlier).collect()
    }

    /// The work on a term at one point.
    fn cost(&self, factors: &[Factor]) -> f64 {
        let corners: usize = self
            .subjects(factors)
            .iter()
            .map(|subject| 1 << subject.len())
            .sum();
        (2 + corners) as f64 * (1.0 + cost(factors))
    }
}

impl Model {
    /// The wanted variables or pairs that a surface reads.
    fn surface_subjects(&self, request: &ImportanceRequest) -> Vec<Vec<usize>> {
        let read = |&v: &usize| self.surfaces.iter().any(|surface| surface.reads(v));
        request.among((0..self.used.len()).filter(read).collect())
    }

    /// For each variable or pair, the part of every draw that reads it.
    fn readers<'a>(
        &self,
        draws: &[Draw<'a>],
        request: &ImportanceRequest,
    ) -> BTreeMap<Vec<usize>, Vec<Draw<'a>>> {
        let mut readers = BTreeMap::new();
        let blank = || vec![Draw::default(); draws.len()];
        let all = self.surface_subjects(request);
        for (d, draw) in draws.iter().enumerate() {
            for &term in &draw.terms {
                for subject in request.subjects(term.factors) {
                    readers.entry(subject).or_insert_with(blank)[d]
                        .terms
                        .push(term);
                }
            }
            for subject in all.iter().filter(|_| draw.has_surface) {
                let part = &mut readers.entry(subject.clone()).or_insert_with(blank)[d];
                (part.has_surface, part.place) = (true, draw.place);
            }
        }
        readers
    }

    /// The largest coefficient or value. In this unit, squares neither overflow nor vanish.
    fn unit(&self, corners: &Corners) -> f64 {
        let terms = self.terms.iter().filter(|term| !term.factors.is_empty());

        terms
            .flat_map(|term| &term.coefficients)
            .chain(corners.at_a())
            .fold(f64::MIN_POSITIVE, |most, coefficient| {
                most.max(coefficient.abs())
            })
    }

    fn indices(
        &self,
        mut samples: Samples,
        draws: &[Draw],
        request: &ImportanceRequest,
        progress: &Progress,
    ) -> Result<Importance> {
        let (simd, weight) = (self.simd, self.unit(&samples.corners).recip());
        let (at_a, at_b) = (
            samples.centred(draws, weight),
            samples.centred(draws, weight),
        );
        let variances: Vec<f64> = at_a
            .iter()
            .zip(&at_b)
            .map(|(a, b)| 0.5 * (simd.dot(a, a) + simd.dot(b, b)))
            .collect();
        let mut indices = vec![Vec::new(); draws.len()];
        for (variables, parts) in self.readers(draws, request) {
            progress.check()?;
            let changes = samples.difference(&parts, &variables, weight);
            for (d, (part, change)) in parts.iter().zip(&changes).enumerate() {
                if part.terms.is_empty() && !part.has_surface {
                    continue;
                }
                let share = |part: f64| {
                    if variances[d] > 0.0 {
                        (part / variances[d]).clamp(0.0, 1.0)
                    } else {
                        0.0
                    }
                };
                let total = share(simd.dot(change, change) / f64::from(1 << variables.len()));
                let first_order = share(simd.dot(&at_b[d], change)).min(total);
                indices[d].push(Index {
                    variables: variables.clone(),
                    in_term: !part.terms.is_empty(),
                    first_order,
                    total,
                });
            }
        }
        Ok(indices)
    }

    /// The indices when each variable independently takes the values in its column of `x`.
    pub fn importance(
        &self,
        x: Table,
        request: &ImportanceRequest,
        progress: &Progress,
    ) -> Result<Importance> {
        self.check_averaged(x)?;
        let all = self.surface_subjects(request);
        let corners: usize = all.iter().map(|subject| 1 << subject.len()).sum();
        let work =
            self.mean_work(|factors| request.cost(factors)) + corners as f64 * self.surface_work();
        let affordable = (BUDGET / work) as usize;
        let used = self.used.iter().filter(|&&used| used).count().max(1);
        let points = (affordable / USUAL_DRAWS)
            .min(SAMPLE_VALUES / used)
            .clamp(MIN_POINTS, MAX_POINTS);
        // Whole lines, so that vector loops see no padding.
        let points = points / WIDTH * WIDTH;
        let mut draws = self.thinned(
            request
                .draws
                .unwrap_or((affordable / points).max(MIN_DRAWS)),
        );
        let marginals = Marginals::new(self, x, progress)?;
        let replicates = (draws.len() / STRIP).clamp(REPLICATES[0], REPLICATES[1]);
        let (size, mut found) = (draws.len().ceil_div(replicates).max(1), Vec::new());
        for (replicate, draws) in (0..).zip(draws.chunks_mut(size)) {
            let mut samples = Samples::new(self, &marginals, points, replicate);
            samples.visit_corners(&all, &indices(draws), request.threads, progress)?;
            for (place, draw) in draws.iter_mut().enumerate() {
                draw.place = place;
                draw.terms.retain(|term| !term.factors.is_empty());
            }
            found.extend(map_batches(draws, request.threads, progress, |batch| {
                self.indices(samples.clone(), batch, request, progress)
            })?);
        }
        Ok(found)
    }
}
