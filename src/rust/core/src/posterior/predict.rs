//! Draws of f at new rows, a block of rows at a time.

use super::draws::HELD_VALUES;
use super::model::Model;
use crate::design::{Block, Encoder, Scratch, Table, DONORS};
use crate::error::Result;
use crate::parts::terms::basis::evaluate;
use crate::parts::Wanted;
use crate::simd::{flat, lines, Line, WIDTH};
use crate::threads::{self, Progress};
use crate::whole::CeilDiv;

/// A block holds about this many values, so that it stays in cache.
const BLOCK_VALUES: usize = 128_000;
/// The rows of a block when only the mean is wanted.
const MEAN_ROWS: usize = 1024;
/// The stop flag is read once in this many terms.
const CHECK_PERIOD: usize = 1024;

impl Model<'_> {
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

    /// Every draw at the blocks' rows: predictors by draws by lines.
    fn block_draws(
        &self,
        blocks: &[Block],
        surfaces: &[Vec<Line>],
        progress: &Progress,
    ) -> Result<Vec<Line>> {
        let (size, mut scratch) = (blocks[0].lines(), Scratch::default());
        let mut out = vec![Line::default(); self.predictors * self.draws * size];
        let mut values = lines(blocks[0].rows());
        for terms in self.terms.chunks(CHECK_PERIOD) {
            progress.check()?;
            for term in terms {
                for (draw, &coefficient) in (term.first_draw..).zip(&term.coefficients) {
                    if draw == term.first_draw || blocks.len() > 1 {
                        evaluate(
                            self.simd,
                            &term.factors,
                            &blocks[draw % blocks.len()],
                            &mut scratch,
                            &mut values,
                        );
                    }
                    self.simd.add_scaled(
                        coefficient,
                        &values,
                        &mut out[(term.predictor * self.draws + draw) * size..][..size],
                    );
                }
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

    /// Hands `visit` each row's index, its draws of f (predictor by predictor) and
    /// the row's `width` places in the result. With `mean_only` a row may get
    /// one value a predictor instead: the mean of its draws.
    pub fn map_rows(
        &self,
        x: Table,
        mean_only: bool,
        width: usize,
        threads: usize,
        progress: &Progress,
        visit: impl Fn(usize, &mut Vec<f64>, &mut [f64], &mut Vec<f64>) -> Result<()> + Sync,
    ) -> Result<Vec<f64>> {
        self.encoding.check(x)?;
        let encoder = self.encoder();
        let (whole, partial) = self.split_rows(x);
        let draw_rows = (BLOCK_VALUES / (self.draws * self.predictors))
            .clamp(32, 256)
            .ceil_div(WIDTH)
            * WIDTH;
        let whole_rows = if mean_only { MEAN_ROWS } else { draw_rows };
        let mut out = vec![0.0; x.rows() * width];
        let mut places: Vec<Option<&mut [f64]>> = out.chunks_mut(width).map(Some).collect();
        let all = Vec::from_iter(0..self.draws);
        let plain = self.surfaces.is_empty() && !self.extrapolates_at(x);
        for (rows, size, partial) in [(&whole, whole_rows, false), (&partial, draw_rows, true)] {
            let means = mean_only && !partial;
            let wanted = if means {
                Wanted::Mean(self.draws)
            } else {
                Wanted::Draws(&all)
            };
            let encode = |rows: &[usize]| {
                if partial {
                    self.imputed_blocks(&encoder, x, rows)
                } else {
                    Ok(vec![encoder.block(x, rows)])
                }
            };
            let turns = if partial {
                DONORS.min(self.encoding.reference().rows())
            } else {
                1
            };
            let held = size * turns * (self.predictors * wanted.count() + 3 * x.columns());
            let at_once = if plain {
                rows.len().max(1)
            } else {
                (HELD_VALUES / held).max(1) * size
            };
            for rows in rows.chunks(at_once) {
                // Surfaces need all their rows together. Without them, each task encodes its own.
                let ahead = rows.chunks(size).filter(|_| !plain).collect();
                let blocks: Vec<Block> = threads::map(ahead, threads, progress, encode)?
                    .into_iter()
                    .flatten()
                    .collect();
                let surfaces = self.surface_values(&blocks, wanted, threads, progress)?;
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
                        let own = if ready.is_none() {
                            encode(rows)?
                        } else {
                            Vec::new()
                        };
                        let (blocks, surfaces) = ready.unwrap_or((&own, &[]));
                        let values = if means {
                            let mut sums =
                                vec![Line::default(); self.predictors * blocks[0].lines()];
                            self.add_terms(&self.terms, &blocks[0], wanted, &mut sums, progress)?;
                            for values in surfaces {
                                self.simd.add_scaled(1.0, values, &mut sums);
                            }
                            sums
                        } else {
                            self.block_draws(blocks, surfaces, progress)?
                        };
                        let (mut link, mut scratch) = (Vec::new(), Vec::new());
                        for (i, (&row, place)) in rows.iter().zip(places).enumerate() {
                            link.clear();
                            link.extend(
                                flat(&values)[i..].iter().step_by(blocks[0].lines() * WIDTH),
                            );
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
    pub fn link_draws(&self, x: Table, threads: usize, progress: &Progress) -> Result<Vec<f64>> {
        let by_row = self.map_rows(
            x,
            false,
            self.draws * self.predictors,
            threads,
            progress,
            |_, link, place, _| {
                place.copy_from_slice(link);
                Ok(())
            },
        )?;
        if self.predictors == 1 {
            return Ok(by_row);
        }
        let of_predictor = |k: usize| {
            by_row
                .chunks(self.draws)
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
