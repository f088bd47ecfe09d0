//! Draws of f at new rows, a block of rows at a time.

use super::draws::HELD_VALUES;
use super::model::Model;
use crate::design::{Block, Encoder, Scratch, Table, DONORS};
use crate::error::{require, Result};
use crate::parts::terms::basis::evaluate;
use crate::parts::{Detail, Wanted};
use crate::simd::{flat, lines, Line, WIDTH};
use crate::threads::{self, Progress};
use crate::whole::CeilDiv;

/// A block holds about this many values, so that it stays in cache.
const BLOCK_VALUES: usize = 128_000;
/// The rows of a block when only the mean is wanted.
const MEAN_ROWS: usize = 1024;

/// What is wanted of every row.
#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub wanted: Wanted<'a>,
    /// The values of the predictors after these first ones mean nothing.
    pub predictors: usize,
    /// A row's places in the result.
    pub width: usize,
    pub threads: usize,
}

/// Rows that are evaluated alike.
struct Kind<'a> {
    rows: Vec<usize>,
    wanted: Wanted<'a>,
    is_imputed: bool,
}

impl Kind<'_> {
    fn block_rows(&self, predictors: usize, threads: usize) -> usize {
        let most = match self.wanted {
            Wanted::Mean(_) => self
                .rows
                .len()
                .ceil_div(threads.max(1))
                .clamp(128, MEAN_ROWS),
            Wanted::Draws(draws) => (BLOCK_VALUES / (draws.len() * predictors)).clamp(32, 256),
        };
        most.ceil_div(WIDTH) * WIDTH
    }
}

impl Model {
    /// Splits the rows into those that the terms can read, and those that lack
    /// a variable which was complete in training.
    pub(super) fn split_rows(&self, x: Table) -> (Vec<usize>, Vec<usize>) {
        let mut whole = vec![true; x.rows()];
        for (v, variable) in self.encoding.variables.iter().enumerate() {
            if self.used[v] && !variable.gaps {
                whole
                    .iter_mut()
                    .zip(x.column(v))
                    .for_each(|(whole, value)| *whole &= !value.is_nan());
            }
        }
        (0..x.rows()).partition(|&row| whole[row])
    }

    /// Multiple imputation, one table for each donor: values missing from a variable that was
    /// complete in training are taken from the nearest reference rows in turn.
    pub(super) fn impute(&self, encoder: &Encoder, x: Table, rows: &[usize]) -> Vec<Vec<f64>> {
        let reference = self.encoding.reference();
        let nearest: Vec<Vec<usize>> = rows
            .iter()
            .map(|&row| encoder.donors().nearest(x, row))
            .collect();
        (0..DONORS.min(reference.rows()))
            .map(|donor| {
                let mut values = Vec::with_capacity(rows.len() * x.columns());
                for (v, variable) in self.encoding.variables.iter().enumerate() {
                    values.extend(rows.iter().zip(&nearest).map(|(&row, nearest)| {
                        let value = x.column(v)[row];
                        if value.is_nan() && !variable.gaps {
                            reference.column(v)[nearest[donor]]
                        } else {
                            value
                        }
                    }));
                }
                values
            })
            .collect()
    }

    /// Draws cycle through these blocks, so a prediction averages over the
    /// donors and its interval shows their spread.
    fn imputed_blocks(&self, encoder: &Encoder, x: Table, rows: &[usize]) -> Result<Vec<Block>> {
        let own_rows: Vec<usize> = (0..rows.len()).collect();
        self.impute(encoder, x, rows)
            .iter()
            .map(|values| Ok(encoder.block(Table::new(values, x.columns())?, &own_rows)))
            .collect()
    }

    /// Every draw at imputed rows: predictors by draws by lines.
    fn imputed_draws(
        &self,
        blocks: &[Block],
        surfaces: &[Vec<Line>],
        progress: &Progress,
    ) -> Result<Vec<Line>> {
        let (size, mut scratch) = (blocks[0].lines(), Scratch::default());
        let mut out = vec![Line::default(); self.predictors * self.draws * size];
        let mut values = lines(blocks[0].rows());
        for term in &self.terms {
            progress.check()?;
            for (draw, &coefficient) in (term.first_draw..).zip(&term.coefficients) {
                let block = &blocks[draw % blocks.len()];
                evaluate(self.simd, &term.factors, block, &mut scratch, &mut values);
                let sums = &mut out[(term.predictor * self.draws + draw) * size..][..size];
                self.simd.add_scaled(coefficient, &values, sums);
            }
        }
        // A surface comes for every draw at every block, and a draw reads only its own.
        for (turn, values) in surfaces.iter().enumerate() {
            for (place, (values, out)) in values.chunks(size).zip(out.chunks_mut(size)).enumerate()
            {
                if place % self.draws % blocks.len() == turn {
                    self.simd.add_scaled(1.0, values, out);
                }
            }
        }
        Ok(out)
    }

    /// Rows that are imputed or extrapolated depend on all draws, so they get all even when few are
    /// wanted. A draw is then one function, whatever others come with it.
    fn kinds<'a>(&self, x: Table, wanted: Wanted<'a>, all: &'a [usize]) -> [Kind<'a>; 3] {
        let (whole, partial) = self.split_rows(x);
        let is_thinned = matches!(wanted, Wanted::Draws(draws) if draws.len() < self.draws);
        let leaves = |&row: &usize| {
            is_thinned && (0..x.columns()).any(|v| self.leaves_range(v, &x.column(v)[row..=row]))
        };
        let (outside, inside) = whole.into_iter().partition(leaves);
        [
            (inside, wanted, false),
            (outside, Wanted::Draws(all), false),
            (partial, Wanted::Draws(all), true),
        ]
        .map(|(rows, wanted, is_imputed)| Kind {
            rows,
            wanted,
            is_imputed,
        })
    }

    /// Hands `visit` each row's index, its wanted draws of f (predictor by predictor) and the row's
    /// places in the result. If the mean is wanted, an imputed row still gets all its draws.
    pub(super) fn map_rows(
        &self,
        x: Table,
        pass: Pass,
        progress: &Progress,
        visit: impl Fn(usize, &mut Vec<f64>, &mut [f64], &mut Vec<f64>) -> Result<()> + Sync,
    ) -> Result<Vec<f64>> {
        self.encoding.check(x)?;
        if let Wanted::Draws(draws) = pass.wanted {
            let ascending = draws.windows(2).all(|pair| pair[0] < pair[1]);
            require(
                ascending && draws.last().is_some_and(|&last| last < self.draws),
                "the wanted draws are not among the fit's",
            )?;
        }
        let (encoder, threads, all) = (self.encoder(), pass.threads, Vec::from_iter(0..self.draws));
        let mut out = vec![0.0; x.rows() * pass.width];
        let mut places: Vec<Option<&mut [f64]>> = out.chunks_mut(pass.width).map(Some).collect();
        let plain = self.surfaces.is_empty() && !self.extrapolates_at(x);
        for kind in self.kinds(x, pass.wanted, &all) {
            let (size, values) = (
                kind.block_rows(self.predictors, threads),
                self.predictors * kind.wanted.count(),
            );
            let encode = |rows: &[usize]| match kind.is_imputed {
                true => self.imputed_blocks(&encoder, x, rows),
                false => Ok(vec![encoder.block(x, rows)]),
            };
            let turns = match kind.is_imputed {
                true => DONORS.min(self.encoding.reference().rows()),
                false => 1,
            };
            let picked = match pass.wanted {
                Wanted::Draws(draws) if draws.len() < kind.wanted.count() => {
                    let of_predictor =
                        |k: usize| draws.iter().map(move |draw| k * self.draws + draw);
                    (0..self.predictors).flat_map(of_predictor).collect()
                }
                _ => Vec::from_iter(0..values),
            };
            let at_once = match plain {
                true => kind.rows.len().max(1),
                false => (HELD_VALUES / (size * turns * (values + 3 * x.columns()))).max(1) * size,
            };
            for rows in kind.rows.chunks(at_once) {
                // Surfaces need all their rows together. Without them, each task encodes its own.
                let ahead = rows.chunks(size).filter(|_| !plain).collect();
                let blocks: Vec<Block> = threads::map(ahead, threads, progress, encode)?
                    .into_iter()
                    .flatten()
                    .collect();
                let surfaces =
                    self.surface_values(&blocks, kind.wanted, Detail::Values, threads, progress)?;
                let mut ready = blocks.chunks(turns).zip(surfaces.chunks(turns));
                let tasks = rows.chunks(size).map(|rows| {
                    let places: Vec<_> =
                        rows.iter().filter_map(|&row| places[row].take()).collect();
                    (rows, places, ready.next())
                });
                threads::map(
                    tasks.collect(),
                    threads,
                    progress,
                    |(rows, places, ready)| {
                        let own = ready.map_or_else(|| encode(rows), |_| Ok(Vec::new()))?;
                        let (blocks, surfaces) = ready.unwrap_or((&own, &[]));
                        let sums = if kind.is_imputed {
                            self.imputed_draws(blocks, surfaces, progress)?
                        } else {
                            let mut sums = vec![Line::default(); values * blocks[0].lines()];
                            let terms = self
                                .terms
                                .iter()
                                .filter(|term| term.predictor < pass.predictors);
                            self.add_terms(terms, &blocks[0], kind.wanted, &mut sums, progress)?;
                            surfaces
                                .iter()
                                .for_each(|own| self.simd.add_scaled(1.0, own, &mut sums));
                            sums
                        };
                        let (mut link, mut scratch, stride) =
                            (Vec::new(), Vec::new(), blocks[0].lines() * WIDTH);
                        for (i, (&row, place)) in rows.iter().zip(places).enumerate() {
                            link.clear();
                            link.extend(picked.iter().map(|value| flat(&sums)[value * stride + i]));
                            progress.check()?;
                            visit(row, &mut link, place, &mut scratch)?;
                        }
                        Ok(())
                    },
                )?;
            }
        }
        Ok(out)
    }

    /// Draws by rows by predictors, the draws running fastest.
    pub fn link_draws(
        &self,
        x: Table,
        draws: &[usize],
        threads: usize,
        progress: &Progress,
    ) -> Result<Vec<f64>> {
        let pass = Pass {
            wanted: Wanted::Draws(draws),
            predictors: self.predictors,
            width: draws.len() * self.predictors,
            threads,
        };
        let by_row = self.map_rows(x, pass, progress, |_, link, place, _| {
            place.copy_from_slice(link);
            Ok(())
        })?;
        if self.predictors == 1 {
            return Ok(by_row);
        }
        let of_predictor = |k: usize| {
            by_row
                .chunks(draws.len())
                .skip(k)
                .step_by(self.predictors)
                .flatten()
        };
        Ok((0..self.predictors)
            .flat_map(of_predictor)
            .copied()
            .collect())
    }
}
