//! Two independent samples of the inputs, A and B, and draws of f on mixtures of them.
//!
//! The background enters through its anchors alone: its remainder is no
//! particular function, so it has no indices.

use super::background::anchored_values;
use super::draws::{backgrounds, Draw};
use super::{halton, Model};
use crate::basis::{evaluate, Factor, Scratch};
use crate::design::{Block, Metric, Table};
use crate::error::Result;
use crate::kernel::{flat, lines, Line, WIDTH};
use crate::threads::Progress;

/// For each draw, its values: functions by lines.
pub(super) type Values = Vec<Vec<Line>>;

#[derive(Clone)]
pub(super) struct Samples<'a> {
    model: &'a Model,
    a: Block,
    b: Block,
    /// From A and from B to the background's anchors; empty if there is none.
    distances: [Vec<Line>; 2],
    scratch: Scratch,
}

impl<'a> Samples<'a> {
    /// Each variable follows its own column of `x`. The most used get the most even coordinates.
    pub fn new(model: &'a Model, x: Table, points: usize, progress: &Progress) -> Result<Self> {
        let mut uses = vec![0; x.columns()];
        for term in &model.terms {
            for v in term.factors.iter().flat_map(Factor::variables) {
                uses[v] += term.coefficients.len();
            }
        }
        let mut variables: Vec<usize> = (0..x.columns()).filter(|&v| model.used[v]).collect();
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
        let distances = [&a, &b].map(|block| {
            model
                .background
                .as_ref()
                .map_or(Vec::new(), |background| background.metric.distances(block))
        });
        Ok(Self {
            model,
            a,
            b,
            distances,
            scratch: Scratch::default(),
        })
    }

    /// Adds each draw at A, times `weight`, to its sums.
    fn add(&mut self, draws: &[Draw], weight: f64, sums: &mut Values) {
        let (kernel, size) = (self.model.kernel, self.a.lines());
        let (mut values, backgrounds) = (lines(self.a.rows()), backgrounds(draws));
        let mut anchored = Vec::new();
        if !backgrounds.is_empty() {
            let mut similarities = self.distances[0].clone();
            Metric::similarity(&mut similarities);
            anchored = anchored_values(&backgrounds, &similarities, size, kernel);
        }
        let mut anchored = anchored.chunks(size);
        for (draw, sums) in draws.iter().zip(sums) {
            for term in &draw.terms {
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
            for (background, values) in draw.backgrounds.iter().zip(&mut anchored) {
                kernel.add_scaled(
                    weight,
                    values,
                    &mut sums[background.function * size..][..size],
                );
            }
        }
    }

    /// Exchanges a variable between A and B. Only the distances from A follow,
    /// so it must be exchanged back before the samples change places.
    fn exchange(&mut self, variable: usize) {
        self.a.exchange(variable, &mut self.b);
        if let Some(background) = &self.model.background {
            for (block, sign) in [(&self.a, 1.0), (&self.b, -1.0)] {
                background
                    .metric
                    .add_distances(block, variable, sign, &mut self.distances[0]);
            }
        }
    }

    /// Adds the difference between B and A in each of the variables in turn.
    fn add_difference(
        &mut self,
        draws: &[Draw],
        variables: &[usize],
        weight: f64,
        sums: &mut Values,
    ) {
        let Some((&variable, rest)) = variables.split_first() else {
            return self.add(draws, weight, sums);
        };
        for sign in [-1.0, 1.0] {
            self.add_difference(draws, rest, sign * weight, sums);
            self.exchange(variable);
        }
    }

    /// The difference, less what is common to several functions.
    pub fn difference(&mut self, draws: &[Draw], variables: &[usize], weight: f64) -> Values {
        let (kernel, size, functions) = (self.model.kernel, self.a.lines(), self.model.functions);
        let mut values = vec![vec![Line::default(); functions * size]; draws.len()];
        self.add_difference(draws, variables, weight, &mut values);
        for sums in values.iter_mut().filter(|_| functions > 1) {
            let mut common = vec![Line::default(); size];
            sums.chunks(size)
                .for_each(|sum| kernel.add_scaled(1.0 / functions as f64, sum, &mut common));
            sums.chunks_mut(size)
                .for_each(|sum| kernel.add_scaled(-1.0, &common, sum));
        }
        values
    }

    /// Each function at A, less its mean; then A and B change places.
    pub fn centred(&mut self, draws: &[Draw], weight: f64) -> Values {
        let mut values = self.difference(draws, &[], weight);
        let ones = vec![Line([1.0; WIDTH]); self.a.lines()];
        for sum in values
            .iter_mut()
            .flat_map(|sums| sums.chunks_mut(ones.len()))
        {
            let mean = flat(sum).iter().sum::<f64>() / self.a.rows() as f64;
            self.model.kernel.add_scaled(-mean, &ones, sum);
        }
        std::mem::swap(&mut self.a, &mut self.b);
        self.distances.swap(0, 1);
        values
    }
}
