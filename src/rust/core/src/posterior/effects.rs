//! Partial dependence: f averaged over rows, with chosen variables held at grid points.
//!
//! A term is a product of factors that read only chosen variables, factors that
//! read none, and factors that join the two. Without the last kind its average
//! is (its value on the grid) times (its mean over the rows), which costs grid +
//! rows. Joining factors, surfaces and an inverse link cost grid times rows.

use super::draws::{cost, indices, map_batches, mean, Draw, BUDGET, HELD_VALUES};
use super::model::Model;
use crate::design::{Block, Encoder, Scratch, Table};
use crate::error::{require, Result};
use crate::family::Link;
use crate::parts::terms::basis::{evaluate, Factor};
use crate::parts::{Detail, Wanted};
use crate::simd::{flat, flat_mut, lines, padded, Line};
use crate::threads::Progress;
use std::ops::Range;

/// Automatic thinning leaves at least this many draws.
const MIN_DRAWS: usize = 100;
/// The cost of an inverse link at one row, in the units of [`BUDGET`].
const LINK_COST: f64 = 40.0;

pub struct EffectsRequest<'a> {
    pub variables: &'a [usize],
    /// A column for each of `variables`, with no missing values.
    pub grid: Table<'a>,
    /// One value a row, or none.
    pub offset: &'a [f64],
    /// `None` gives each predictor as it is.
    pub link: Option<&'a dyn Link>,
    /// The most draws to use; `None` takes as many as the budget allows.
    pub draws: Option<usize>,
    pub threads: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Chosen,
    Other,
    Joining,
}

/// A term that must be visited at each grid point.
struct Crossed<'a> {
    predictor: usize,
    /// The chosen factors, times the coefficient.
    on_grid: Vec<Line>,
    on_rows: Vec<Line>,
    joining: Vec<&'a Factor>,
}

struct Dependence<'a> {
    model: &'a Model,
    request: &'a EffectsRequest<'a>,
    grid: &'a Block,
    offset: &'a [Line],
    /// The grid points to visit, and for each the surfaces at the rows, in each of the `draws`.
    points: Range<usize>,
    surfaces: Vec<Vec<Line>>,
    draws: usize,
}

impl EffectsRequest<'_> {
    fn side(&self, factor: &Factor) -> Side {
        let chosen = |v| self.variables.contains(&v);
        if !factor.variables().any(chosen) {
            Side::Other
        } else if factor.variables().all(chosen) {
            Side::Chosen
        } else {
            Side::Joining
        }
    }

    fn on<'a>(&'a self, side: Side, factors: &'a [Factor]) -> impl Iterator<Item = &'a Factor> {
        factors
            .iter()
            .filter(move |factor| self.side(factor) == side)
    }

    fn outputs(&self, predictors: usize) -> usize {
        self.link
            .map_or(predictors, |link| link.outputs(predictors))
    }

    /// Sets the chosen variables of every row to a grid point.
    fn hold(&self, rows: &mut Block, grid: &Block, point: usize) {
        for &variable in self.variables {
            rows.gather(variable, grid, &vec![point; rows.rows()]);
        }
    }

    /// Whether any of the factors reads a chosen variable.
    fn touches(&self, factors: &[Factor]) -> bool {
        factors.iter().any(|own| self.side(own) != Side::Other)
    }

    /// The work on a term for each pair of a grid point and a row.
    fn crossed_cost(&self, factors: &[Factor]) -> f64 {
        let is_linked = self.touches(factors) && self.link.is_some();
        2.0 * cost(self.on(Side::Joining, factors)) + f64::from(is_linked)
    }
}

impl Dependence<'_> {
    /// One draw's averages: grid points by outputs. It overwrites the chosen
    /// variables of `rows`, which only joining factors read.
    fn draw(&self, rows: &mut Block, draw: &Draw, progress: &Progress) -> Result<Vec<f64>> {
        let (request, simd, predictors) = (self.request, self.model.simd, self.model.predictors);
        let (points, count) = (self.points.len(), rows.rows());
        let mut out = vec![0.0; points * request.outputs(predictors)];
        let links = request
            .link
            .map_or(predictors, |link| link.links(predictors));
        let mut fixed = vec![self.offset.to_vec(); links];
        fixed.resize(predictors, lines(count));
        let (mut crossed, mut scratch) = (Vec::new(), Scratch::default());
        for term in &draw.terms {
            let (predictor, coefficient, factors) =
                (term.predictor, term.coefficient, term.factors);
            let mut product = |side, block: &Block| {
                let (own, mut values) = (request.on(side, factors), lines(block.rows()));
                evaluate(simd, own, block, &mut scratch, &mut values);
                values
            };
            let on_rows = product(Side::Other, rows);
            if !request.touches(factors) {
                simd.add_scaled(coefficient, &on_rows, &mut fixed[predictor]);
                continue;
            }
            let mut on_grid = product(Side::Chosen, self.grid);
            flat_mut(&mut on_grid)
                .iter_mut()
                .for_each(|value| *value *= coefficient);
            let joining: Vec<_> = request.on(Side::Joining, factors).collect();
            if joining.is_empty() && request.link.is_none() {
                let level = mean(&flat(&on_rows)[..count]);
                for (sum, value) in out[predictor * points..][..points]
                    .iter_mut()
                    .zip(&flat(&on_grid)[self.points.clone()])
                {
                    *sum += level * value;
                }
            } else {
                crossed.push(Crossed {
                    predictor,
                    on_grid,
                    on_rows,
                    joining,
                });
            }
        }
        let mut means = Vec::new();
        for (place, point) in self.points.clone().enumerate() {
            if place == 0 || !crossed.is_empty() || draw.has_surface {
                progress.check()?;
                let mut sums = fixed.clone();
                if draw.has_surface {
                    let values = self.surfaces[place]
                        .chunks(rows.lines())
                        .skip(draw.place)
                        .step_by(self.draws);
                    for (sum, values) in sums.iter_mut().zip(values) {
                        simd.add_scaled(1.0, values, sum);
                    }
                }
                means = self.at_point([draw.index, point], rows, sums, &crossed, &mut scratch);
            }
            for (output, mean) in means.iter().enumerate() {
                out[output * points + place] += mean;
            }
        }
        Ok(out)
    }

    /// Each output's mean over the rows at a draw and grid point,
    /// once the crossed terms are added to `sums`.
    fn at_point(
        &self,
        [draw, point]: [usize; 2],
        rows: &mut Block,
        mut sums: Vec<Vec<Line>>,
        crossed: &[Crossed],
        scratch: &mut Scratch,
    ) -> Vec<f64> {
        let (simd, count) = (self.model.simd, rows.rows());
        if crossed.iter().any(|term| !term.joining.is_empty()) {
            self.request.hold(rows, self.grid, point);
        }
        let mut joined = lines(count);
        for term in crossed {
            let mut values = &term.on_rows;
            if !term.joining.is_empty() {
                evaluate(
                    simd,
                    term.joining.iter().copied(),
                    rows,
                    scratch,
                    &mut joined,
                );
                for (value, other) in flat_mut(&mut joined).iter_mut().zip(flat(values)) {
                    *value *= other;
                }
                values = &joined;
            }
            simd.add_scaled(
                flat(&term.on_grid)[point],
                values,
                &mut sums[term.predictor],
            );
        }
        let mut values = sums
            .iter()
            .map(|sum| &flat(sum)[..count])
            .collect::<Vec<_>>()
            .concat();
        if let Some(link) = self.request.link {
            link.to_response(&mut values, count, &|_| draw);
        }
        values.chunks(count).map(mean).collect()
    }
}

impl Model {
    /// Whether f is extrapolated at any of the rows or grid points of an effect.
    pub fn extrapolates_in(&self, x: Table, request: &EffectsRequest) -> bool {
        let mut chosen = request.variables.iter().zip(0..request.grid.columns());
        self.extrapolates_at(x)
            || chosen.any(|(&v, j)| self.leaves_range(v, request.grid.column(j)))
    }

    /// The grid as a block in which only the chosen variables have values.
    fn grid_block(&self, request: &EffectsRequest) -> Result<Block> {
        let (points, columns) = (request.grid.rows(), self.used.len());
        let (mut values, mut chosen) = (vec![0.0; points * columns], vec![false; columns]);
        require(
            points > 0
                && request.grid.columns() == request.variables.len()
                && request.variables.iter().all(|&v| v < columns),
            "the grid does not match its variables",
        )?;
        for (j, &v) in request.variables.iter().enumerate() {
            let column = request.grid.column(j);
            self.encoding.check_column(v, column)?;
            require(
                !column.iter().any(|x| x.is_nan()),
                "the grid has missing values",
            )?;
            values[v * points..][..points].copy_from_slice(column);
            chosen[v] = true;
        }
        let all: Vec<usize> = (0..points).collect();
        Ok(Encoder::new(&self.encoding, Some(&chosen), self.clamp)
            .block(Table::new(&values, columns)?, &all))
    }

    /// Grid points by outputs by draws, the points running fastest. A missing value in `x` is
    /// imputed once, from its row's own values.
    pub fn effects(
        &self,
        x: Table,
        request: &EffectsRequest,
        progress: &Progress,
    ) -> Result<Vec<f64>> {
        self.check_averaged(x)?;
        let mut offset = request.offset.to_vec();
        require(
            offset.is_empty() || offset.len() == x.rows(),
            "the offset does not match the rows",
        )?;
        offset.resize(x.rows(), 0.0);
        let (grid, offset) = (&self.grid_block(request)?, &padded(&offset));
        let link = request
            .link
            .map_or(0.0, |_| LINK_COST * self.predictors as f64);
        let per_row = self.mean_work(|factors| cost(factors))
            + request.grid.rows() as f64
                * (link
                    + self.surface_work()
                    + self.mean_work(|factors| request.crossed_cost(factors)));
        let affordable = (BUDGET / (per_row * x.rows() as f64)) as usize;
        let mut draws = self.thinned(request.draws.unwrap_or(affordable.max(MIN_DRAWS)));
        let rows = self.encoder().block(x, &(0..x.rows()).collect::<Vec<_>>());
        let beyond = self.extrapolates_in(x, request);
        draws.iter_mut().for_each(|draw| draw.has_surface |= beyond);
        let (chosen, plain) = (indices(&draws), self.surfaces.is_empty() && !beyond);
        let held = x.rows() * (self.predictors * draws.len() + 3 * x.columns());
        let at_once = if plain {
            grid.rows()
        } else {
            (HELD_VALUES / held).max(1)
        };
        let held_at = |point: usize| {
            let mut rows = rows.clone();
            request.hold(&mut rows, grid, point);
            rows
        };
        let mut out = vec![0.0; grid.rows() * request.outputs(self.predictors) * draws.len()];
        for first in (0..grid.rows()).step_by(at_once) {
            let points = first..grid.rows().min(first + at_once);
            let blocks: Vec<Block> = points.clone().filter(|_| !plain).map(held_at).collect();
            let dependence = Dependence {
                model: self,
                request,
                grid,
                offset,
                points: points.clone(),
                surfaces: self.surface_values(
                    &blocks,
                    Wanted::Draws(&chosen),
                    request.link.map_or(Detail::Totals, |_| Detail::Values),
                    request.threads,
                    progress,
                )?,
                draws: draws.len(),
            };
            let by_draw = map_batches(&draws, request.threads, progress, |batch| {
                let mut rows = rows.clone();
                batch
                    .iter()
                    .map(|draw| dependence.draw(&mut rows, draw, progress))
                    .collect()
            })?;
            let parts = by_draw.iter().flat_map(|draw| draw.chunks(points.len()));
            for (whole, part) in out.chunks_mut(grid.rows()).zip(parts) {
                whole[points.clone()].copy_from_slice(part);
            }
        }
        Ok(out)
    }
}
