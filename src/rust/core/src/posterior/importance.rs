//! Sobol indices of each draw, for independent inputs with given marginals.
//!
//! A and B are two samples of the inputs, and D is the change in f at A when one
//! variable is taken from B. Then E[D^2] / 2 is that variable's total variance
//! and Cov(f(B), D) its first-order variance. For a pair, D is the double
//! difference and E[D^2] / 4 is the variance of all interactions that hold both.
//! Only terms that read the variables enter D, so an absent effect is exactly 0.
//! The terms are summed before squaring, as their coefficients may cancel.

use super::draws::{cost, map_draws, Term, BUDGET};
use super::{halton, Model};
use crate::basis::{evaluate, Factor, Scratch};
use crate::design::{Block, Table};
use crate::error::Result;
use crate::kernel::{flat, lines, Line, WIDTH};
use crate::threads::Progress;
use std::collections::BTreeMap;

const MOST_POINTS: usize = 4096;
const FEWEST_POINTS: usize = 256;
/// Points give way to the budget at this many draws, and then draws down to the fewest.
const USUAL_DRAWS: usize = 100;
const FEWEST_DRAWS: usize = 20;
/// The most values in a sample, which bounds the memory for wide data.
const SAMPLE_VALUES: usize = 2_000_000;

pub struct ImportanceRequest<'a> {
    /// The variables whose pairs are wanted; `None` asks for single variables.
    pub pairs_of: Option<&'a [usize]>,
    /// The most draws to use; `None` takes as many as the budget allows.
    pub draws: Option<usize>,
    pub threads: usize,
}

/// Shares of one draw's variance. With several functions, the variances of
/// their differences from their mean are added.
#[derive(Debug, Clone, PartialEq)]
pub struct Index {
    /// One variable, or two in ascending order.
    pub variables: Vec<usize>,
    /// 0 for a pair.
    pub first_order: f64,
    pub total: f64,
}

/// For each draw, the indices of whatever shares a term.
pub type Importance = Vec<Vec<Index>>;

impl ImportanceRequest<'_> {
    /// The wanted variables or pairs that a term reads.
    fn subjects(&self, factors: &[Factor]) -> Vec<Vec<usize>> {
        let mut read: Vec<usize> = factors.iter().flat_map(Factor::variables).collect();
        read.sort_unstable();
        read.dedup();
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

#[derive(Clone)]
struct Samples<'a> {
    model: &'a Model,
    a: Block,
    b: Block,
    scratch: Scratch,
}

impl<'a> Samples<'a> {
    /// Each variable follows its own column of `x`. The most used get the most even coordinates.
    fn new(model: &'a Model, x: Table, points: usize, progress: &Progress) -> Result<Self> {
        let mut uses = vec![0; x.columns()];
        for term in &model.terms {
            for v in term.factors.iter().flat_map(Factor::variables) {
                uses[v] += term.coefficients.len();
            }
        }
        let mut variables: Vec<usize> = (0..x.columns()).filter(|&v| uses[v] > 0).collect();
        variables.sort_by_key(|&v| std::cmp::Reverse(uses[v]));
        let mut order: Vec<usize> = (0..x.rows()).collect();
        let source = model.encoder().block(x, &order);
        let mut blocks = [0, 1].map(|_| Block::blank(points, x.columns()));
        for (rank, &v) in variables.iter().enumerate() {
            progress.check()?;
            order.sort_by(|&i, &j| x.column(v)[i].total_cmp(&x.column(v)[j]));
            let row_at = |u: f64| order[((u * x.rows() as f64) as usize).min(x.rows() - 1)];
            for (side, block) in blocks.iter_mut().enumerate() {
                let rows: Vec<usize> = halton::coordinates(2 * rank + side, points)
                    .into_iter()
                    .map(row_at)
                    .collect();
                block.gather(v, &source, &rows);
            }
        }
        let [a, b] = blocks;
        Ok(Self {
            model,
            a,
            b,
            scratch: Scratch::default(),
        })
    }

    /// Adds the terms at A, times `weight`, to `sums`: functions by lines.
    fn add(&mut self, terms: &[Term], weight: f64, sums: &mut [Line]) {
        let (kernel, size) = (self.model.kernel, self.a.lines());
        let mut values = lines(self.a.rows());
        for term in terms {
            evaluate(
                kernel,
                term.factors,
                &self.a,
                &mut self.scratch,
                &mut values,
            );
            kernel.add_scaled(
                weight * term.coefficient,
                &values,
                &mut sums[term.function * size..][..size],
            );
        }
    }

    /// Adds the terms' difference between B and A in each of the variables in turn.
    fn add_difference(
        &mut self,
        terms: &[Term],
        variables: &[usize],
        weight: f64,
        sums: &mut [Line],
    ) {
        let Some((&variable, rest)) = variables.split_first() else {
            return self.add(terms, weight, sums);
        };
        for sign in [-1.0, 1.0] {
            self.add_difference(terms, rest, sign * weight, sums);
            self.a.exchange(variable, &mut self.b);
        }
    }

    /// The difference, less what is common to several functions.
    fn difference(&mut self, terms: &[Term], variables: &[usize], weight: f64) -> Vec<Line> {
        let (kernel, size, functions) = (self.model.kernel, self.a.lines(), self.model.functions);
        let mut sums = vec![Line::default(); functions * size];
        self.add_difference(terms, variables, weight, &mut sums);
        if functions > 1 {
            let mut common = vec![Line::default(); size];
            sums.chunks(size)
                .for_each(|sum| kernel.add_scaled(1.0 / functions as f64, sum, &mut common));
            sums.chunks_mut(size)
                .for_each(|sum| kernel.add_scaled(-1.0, &common, sum));
        }
        sums
    }

    /// Each function at A, less its mean; then A and B change places.
    fn centred(&mut self, terms: &[Term], weight: f64) -> Vec<Line> {
        let mut sums = self.difference(terms, &[], weight);
        let ones = vec![Line([1.0; WIDTH]); self.a.lines()];
        for sum in sums.chunks_mut(ones.len()) {
            let mean = flat(sum).iter().sum::<f64>() / self.a.rows() as f64;
            self.model.kernel.add_scaled(-mean, &ones, sum);
        }
        std::mem::swap(&mut self.a, &mut self.b);
        sums
    }

    fn indices(
        &mut self,
        terms: &[Term],
        request: &ImportanceRequest,
        progress: &Progress,
    ) -> Result<Vec<Index>> {
        let terms: Vec<Term> = terms
            .iter()
            .copied()
            .filter(|term| !term.factors.is_empty())
            .collect();
        // In units of the largest coefficient, squares neither overflow nor vanish.
        let weight = terms
            .iter()
            .fold(f64::MIN_POSITIVE, |most, term| {
                most.max(term.coefficient.abs())
            })
            .recip();
        let (at_a, at_b) = (self.centred(&terms, weight), self.centred(&terms, weight));
        let kernel = self.model.kernel;
        let variance = 0.5 * (kernel.dot(&at_a, &at_a) + kernel.dot(&at_b, &at_b));
        let share = |part: f64| {
            if variance > 0.0 {
                (part / variance).clamp(0.0, 1.0)
            } else {
                0.0
            }
        };
        let mut readers: BTreeMap<Vec<usize>, Vec<Term>> = BTreeMap::new();
        for term in terms {
            for subject in request.subjects(term.factors) {
                readers.entry(subject).or_default().push(term);
            }
        }
        let mut indices = Vec::new();
        for (variables, terms) in readers {
            progress.check()?;
            let change = self.difference(&terms, &variables, weight);
            let total = share(kernel.dot(&change, &change) / f64::from(1 << variables.len()));
            let first_order = match variables.len() {
                1 => share(kernel.dot(&at_b, &change)).min(total),
                _ => 0.0,
            };
            indices.push(Index {
                variables,
                first_order,
                total,
            });
        }
        Ok(indices)
    }
}

impl Model {
    /// The indices when each variable independently takes the values in its column of `x`.
    pub fn importance(
        &self,
        x: Table,
        request: &ImportanceRequest,
        progress: &Progress,
    ) -> Result<Importance> {
        self.check_background(x)?;
        let affordable = (BUDGET / self.mean_work(|factors| request.cost(factors))) as usize;
        let used = self.used.iter().filter(|&&used| used).count().max(1);
        let points = (affordable / USUAL_DRAWS)
            .min(SAMPLE_VALUES / used)
            .clamp(FEWEST_POINTS, MOST_POINTS);
        // Whole lines, so that the kernels see no padding.
        let points = points / WIDTH * WIDTH;
        let draws = self.thinned(
            request
                .draws
                .unwrap_or((affordable / points).max(FEWEST_DRAWS)),
        );
        let samples = Samples::new(self, x, points, progress)?;
        map_draws(
            &draws,
            request.threads,
            progress,
            || samples.clone(),
            |samples, terms| samples.indices(terms, request, progress),
        )
    }
}
