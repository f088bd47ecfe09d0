//! Two independent samples of the inputs, A and B, and draws of f on mixtures of them.

use super::draws::Draw;
use super::halton;
use super::model::Model;
use crate::design::Scratch;
use crate::design::{Block, Table};
use crate::error::Result;
use crate::parts::terms::basis::{evaluate, Factor};
use crate::parts::{Detail, Wanted};
use crate::simd::{flat, lines, Line, WIDTH};
use crate::threads::Progress;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// The most inputs of surfaces that are held at once.
const HELD_INPUTS: usize = 8_000_000;

/// For each draw, its values: predictors by lines.
pub(super) type Values = Vec<Vec<Line>>;

/// The surfaces at B, and at A with some variables taken from B: predictors by draws by lines.
#[derive(Default)]
pub(super) struct Corners {
    b: Vec<Line>,
    mixed: BTreeMap<Vec<usize>, Vec<Line>>,
    draws: usize,
}

impl Corners {
    pub fn at_a(&self) -> &[f64] {
        self.mixed.get(&[][..]).map_or(&[], |values| flat(values))
    }
}

#[derive(Clone)]
pub(super) struct Samples<'a> {
    model: &'a Model,
    a: Block,
    b: Block,
    pub corners: Arc<Corners>,
    /// The variables that are exchanged now, and whether the samples have changed places.
    exchanged: BTreeSet<usize>,
    swapped: bool,
    scratch: Scratch,
}

/// The distribution of each variable that is used, as a column of some rows.
pub(super) struct Marginals {
    source: Block,
    /// The variables from the most used to the least, each with the order of its rows.
    orders: Vec<(usize, Vec<u32>)>,
}

impl Marginals {
    pub fn new(model: &Model, x: Table, progress: &Progress) -> Result<Self> {
        let mut uses = vec![0; x.columns()];
        for term in &model.terms {
            for v in term.factors.iter().flat_map(Factor::variables) {
                uses[v] += term.coefficients.len();
            }
        }
        let mut variables: Vec<usize> = (0..x.columns()).filter(|&v| model.used[v]).collect();
        variables.sort_by_key(|&v| std::cmp::Reverse(uses[v]));
        let sorted = |v: usize| {
            let (mut order, column) = (Vec::from_iter(0..x.rows() as u32), x.column(v));
            order.sort_by(|&i, &j| column[i as usize].total_cmp(&column[j as usize]));
            progress.check().map(|()| (v, order))
        };
        Ok(Self {
            source: model.encoder().block(x, &Vec::from_iter(0..x.rows())),
            orders: variables.into_iter().map(sorted).collect::<Result<_>>()?,
        })
    }
}

impl<'a> Samples<'a> {
    /// The most used variables get the most even coordinates.
    pub fn new(model: &'a Model, marginals: &Marginals, points: usize, replicate: u8) -> Self {
        let mut blocks = [0, 1].map(|_| Block::blank(points, model.used.len()));
        for (rank, (v, order)) in marginals.orders.iter().enumerate() {
            let place = |u: f64| ((u * order.len() as f64) as usize).min(order.len() - 1);
            for (side, block) in blocks.iter_mut().enumerate() {
                let coordinates = halton::coordinates(2 * rank + side, points, replicate);
                let rows = coordinates.into_iter().map(|u| order[place(u)] as usize);
                block.gather(*v, &marginals.source, &Vec::from_iter(rows));
            }
        }
        let [a, b] = blocks;
        Self {
            model,
            a,
            b,
            corners: Arc::default(),
            exchanged: BTreeSet::new(),
            swapped: false,
            scratch: Scratch::default(),
        }
    }

    /// Evaluates the surfaces wherever the differences in these variables or pairs will need them.
    pub fn visit_corners(
        &mut self,
        subjects: &[Vec<usize>],
        draws: &[usize],
        threads: usize,
        progress: &Progress,
    ) -> Result<()> {
        if self.model.surfaces.is_empty() {
            return Ok(());
        }
        let singles = subjects.iter().flatten().map(|&v| vec![v]);
        let keys: BTreeSet<Vec<usize>> = singles
            .chain(subjects.iter().cloned())
            .chain([Vec::new()])
            .collect();
        let keys: Vec<_> = keys.into_iter().map(Some).chain([None]).collect();
        let all: Vec<usize> = (0..self.a.rows()).collect();
        let block = |key: &Option<Vec<usize>>| {
            key.as_ref().map_or_else(
                || self.b.clone(),
                |taken| {
                    let mut block = self.a.clone();
                    taken.iter().for_each(|&v| block.gather(v, &self.b, &all));
                    block
                },
            )
        };
        let mut corners = Corners {
            draws: draws.len(),
            ..Corners::default()
        };
        for keys in keys.chunks((HELD_INPUTS / (all.len() * self.model.used.len())).max(1)) {
            let blocks: Vec<Block> = keys.iter().map(block).collect();
            let values = self.model.clamped_surfaces(
                &blocks,
                Wanted::Draws(draws),
                Detail::Functions,
                threads,
                progress,
            )?;
            for (key, values) in keys.iter().zip(values) {
                match key {
                    Some(taken) => drop(corners.mixed.insert(taken.clone(), values)),
                    None => corners.b = values,
                }
            }
        }
        self.corners = Arc::new(corners);
        Ok(())
    }

    /// Adds each draw at A, times `weight`, to its sums.
    fn add(&mut self, draws: &[Draw], weight: f64, sums: &mut Values) {
        let (simd, size) = (self.model.simd, self.a.lines());
        let mut values = lines(self.a.rows());
        let corner = if self.swapped {
            Some(&self.corners.b)
        } else {
            self.corners
                .mixed
                .get(&Vec::from_iter(self.exchanged.iter().copied()))
        };
        for (draw, sums) in draws.iter().zip(sums) {
            for term in &draw.terms {
                evaluate(simd, term.factors, &self.a, &mut self.scratch, &mut values);
                simd.add_scaled(
                    weight * term.coefficient,
                    &values,
                    &mut sums[term.predictor * size..][..size],
                );
            }
            if let Some(corner) = corner.filter(|_| draw.has_surface) {
                let own = corner
                    .chunks(size)
                    .skip(draw.place)
                    .step_by(self.corners.draws);
                own.zip(sums.chunks_mut(size))
                    .for_each(|(values, sum)| simd.add_scaled(weight, values, sum));
            }
        }
    }

    /// Exchanges a variable between A and B. It must go back before the samples change places.
    fn exchange(&mut self, variable: usize) {
        self.a.exchange(variable, &mut self.b);
        if !self.exchanged.remove(&variable) {
            self.exchanged.insert(variable);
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

    /// The difference, less what is common to several predictors.
    pub fn difference(&mut self, draws: &[Draw], variables: &[usize], weight: f64) -> Values {
        let (simd, size, predictors) = (self.model.simd, self.a.lines(), self.model.predictors);
        let mut values = vec![vec![Line::default(); predictors * size]; draws.len()];
        self.add_difference(draws, variables, weight, &mut values);
        for sums in values.iter_mut().filter(|_| predictors > 1) {
            let mut common = vec![Line::default(); size];
            sums.chunks(size)
                .for_each(|sum| simd.add_scaled(1.0 / predictors as f64, sum, &mut common));
            sums.chunks_mut(size)
                .for_each(|sum| simd.add_scaled(-1.0, &common, sum));
        }
        values
    }

    /// Each predictor at A, less its mean; then A and B change places.
    pub fn centred(&mut self, draws: &[Draw], weight: f64) -> Values {
        let mut values = self.difference(draws, &[], weight);
        let ones = vec![Line([1.0; WIDTH]); self.a.lines()];
        for sum in values
            .iter_mut()
            .flat_map(|sums| sums.chunks_mut(ones.len()))
        {
            let mean = flat(sum).iter().sum::<f64>() / self.a.rows() as f64;
            self.model.simd.add_scaled(-mean, &ones, sum);
        }
        std::mem::swap(&mut self.a, &mut self.b);
        self.swapped = !self.swapped;
        values
    }
}
