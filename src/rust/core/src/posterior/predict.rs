//! Draws of f at new rows, a block of rows at a time.

use super::Model;
use crate::basis::{evaluate, Scratch};
use crate::design::{Block, Encoder, Table, DONORS};
use crate::error::Result;
use crate::kernel::{flat, lines, Line, WIDTH};
use crate::threads::{self, Progress};
use crate::whole::CeilDiv;

/// A block holds about this many values, so that it stays in cache.
const BLOCK_VALUES: usize = 128_000;
/// The rows of a block when only the mean is wanted.
const MEAN_ROWS: usize = 1024;
/// The stop flag is read once in this many terms.
const CHECK_PERIOD: usize = 1024;

impl Model {
    /// Splits the rows into those that the terms can read, and those that lack
    /// a variable which was complete in training.
    fn split_rows(&self, x: Table) -> (Vec<usize>, Vec<usize>) {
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

    /// One block a donor: the rows with their new gaps filled from their
    /// nearest reference rows in turn. Draws cycle through the blocks, so a
    /// prediction averages over the donors and its interval shows their spread.
    fn donated_blocks(&self, encoder: &Encoder, x: Table, rows: &[usize]) -> Result<Vec<Block>> {
        let reference = self.encoding.reference();
        let nearest: Vec<Vec<usize>> = rows
            .iter()
            .map(|&row| encoder.neighbours().nearest(x, row))
            .collect();
        let own_rows: Vec<usize> = (0..rows.len()).collect();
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
                Ok(encoder.block(Table::new(&values, x.columns())?, &own_rows))
            })
            .collect()
    }

    /// Every draw at the blocks' rows: functions by draws by lines.
    fn block_draws(&self, blocks: &[Block], progress: &Progress) -> Result<Vec<Line>> {
        let (size, mut scratch) = (blocks[0].lines(), Scratch::default());
        let mut out = vec![Line::default(); self.functions * self.draws * size];
        let mut values = lines(blocks[0].rows());
        for terms in self.terms.chunks(CHECK_PERIOD) {
            progress.check()?;
            for term in terms {
                for (draw, &coefficient) in (term.first_draw..).zip(&term.coefficients) {
                    if draw == term.first_draw || blocks.len() > 1 {
                        evaluate(
                            self.kernel,
                            &term.factors,
                            &blocks[draw % blocks.len()],
                            &mut scratch,
                            &mut values,
                        );
                    }
                    self.kernel.add_scaled(
                        coefficient,
                        &values,
                        &mut out[(term.function * self.draws + draw) * size..][..size],
                    );
                }
            }
        }
        if let Some(background) = &self.background {
            for (turn, block) in blocks.iter().enumerate() {
                progress.check()?;
                let draws: Vec<_> = background
                    .draws
                    .iter()
                    .filter(|draw| draw.draw % blocks.len() == turn)
                    .collect();
                let values = background.values(&draws, block, self.kernel);
                for (draw, values) in draws.iter().zip(values.chunks(size)) {
                    self.kernel.add_scaled(
                        1.0,
                        values,
                        &mut out[(draw.function * self.draws + draw.draw) * size..][..size],
                    );
                }
            }
        }
        Ok(out)
    }

    /// The mean over draws at the block's rows: functions by lines.
    fn block_means(&self, block: &Block, progress: &Progress) -> Result<Vec<Line>> {
        let (size, mut scratch) = (block.lines(), Scratch::default());
        let (mut out, mut values) = (
            vec![Line::default(); self.functions * size],
            lines(block.rows()),
        );
        for terms in self.terms.chunks(CHECK_PERIOD) {
            progress.check()?;
            for term in terms {
                evaluate(self.kernel, &term.factors, block, &mut scratch, &mut values);
                let mean = term.coefficients.iter().sum::<f64>() / self.draws as f64;
                self.kernel
                    .add_scaled(mean, &values, &mut out[term.function * size..][..size]);
            }
        }
        if let Some(background) = &self.background {
            let similarities = background.metric.similarities(block);
            for (means, out) in background
                .mean_coefficients(self.functions, self.draws)
                .iter()
                .zip(out.chunks_mut(size))
            {
                self.kernel.times(&similarities, size, means, &mut values);
                self.kernel.add_scaled(1.0, &values, out);
            }
        }
        Ok(out)
    }

    /// Hands `visit` each row's index, its draws of f (function by function) and
    /// the row's `width` places in the result. With `mean_only` a row may get
    /// one value a function instead: the mean of its draws.
    pub fn map_rows(
        &self,
        x: Table,
        mean_only: bool,
        width: usize,
        threads: usize,
        progress: &Progress,
        visit: impl Fn(usize, &mut [f64], &mut [f64], &mut Vec<f64>) -> Result<()> + Sync,
    ) -> Result<Vec<f64>> {
        self.encoding.check(x)?;
        let encoder = self.encoder();
        let (whole, gapped) = self.split_rows(x);
        let draw_rows = (BLOCK_VALUES / (self.draws * self.functions))
            .clamp(32, 256)
            .ceil_div(WIDTH)
            * WIDTH;
        let whole_rows = if mean_only { MEAN_ROWS } else { draw_rows };
        let mut out = vec![0.0; x.rows() * width];
        let mut places: Vec<Option<&mut [f64]>> = out.chunks_mut(width).map(Some).collect();
        let chunks = whole
            .chunks(whole_rows)
            .map(|rows| (rows, false))
            .chain(gapped.chunks(draw_rows).map(|rows| (rows, true)));
        let tasks = chunks.map(|(rows, gapped)| {
            (
                rows,
                gapped,
                rows.iter()
                    .filter_map(|&row| places[row].take())
                    .collect::<Vec<_>>(),
            )
        });
        threads::map(
            tasks.collect(),
            threads,
            progress,
            |(rows, gapped, places)| {
                let values = match (gapped, mean_only) {
                    (true, _) => {
                        self.block_draws(&self.donated_blocks(&encoder, x, rows)?, progress)?
                    }
                    (false, true) => self.block_means(&encoder.block(x, rows), progress)?,
                    (false, false) => self.block_draws(&[encoder.block(x, rows)], progress)?,
                };
                let (mut link, mut scratch) = (Vec::new(), Vec::new());
                for (i, (&row, place)) in rows.iter().zip(places).enumerate() {
                    link.clear();
                    link.extend(
                        flat(&values)[i..]
                            .iter()
                            .step_by(rows.len().ceil_div(WIDTH) * WIDTH),
                    );
                    progress.check()?;
                    visit(row, &mut link, place, &mut scratch)?;
                }
                Ok(())
            },
        )?;
        Ok(out)
    }

    /// Draws by rows by functions, the draws running fastest.
    pub fn link_draws(&self, x: Table, threads: usize, progress: &Progress) -> Result<Vec<f64>> {
        let by_row = self.map_rows(
            x,
            false,
            self.draws * self.functions,
            threads,
            progress,
            |_, link, place, _| {
                place.copy_from_slice(link);
                Ok(())
            },
        )?;
        if self.functions == 1 {
            return Ok(by_row);
        }
        let of_function = |k: usize| {
            by_row
                .chunks(self.draws)
                .skip(k)
                .step_by(self.functions)
                .flatten()
        };
        Ok((0..self.functions).flat_map(of_function).copied().collect())
    }
}
