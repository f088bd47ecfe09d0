//! Kriges what the terms leave of the response, cell by cell, for some draws of one run.

use super::cells::{Cell, Cells, SUPPORT};
use super::kept::Kept;
use super::local::{Local, Noisy};
use super::paths::Paths;
use super::points::Points;
use crate::error::Result;
use crate::parts::Batch;
use crate::simd::{flat, flat_mut, Strip, Tile, STRIP, WIDTH};
use crate::threads;
use crate::whole::CeilDiv;

/// The most values of the fitted rows' draws that are held at once.
const HELD_VALUES: usize = 8_000_000;
/// The most rows that one thread is asked for at a time.
const TASK_ROWS: usize = 8192;

pub(super) enum Residual<'a> {
    /// Of the draws' mean terms.
    Mean,
    /// Of each draw's terms.
    Each,
    /// Of each draw's terms, its path from the prior and its fresh noise.
    LessPaths(Paths<'a>),
}

pub(super) struct Job<'a> {
    pub kept: &'a Kept,
    pub cells: &'a Cells,
    pub of: Noisy<'a>,
    pub batch: Batch<'a>,
    pub run: usize,
    pub predictor: usize,
    /// Among the fit's draws.
    pub draws: &'a [usize],
    pub residual: Residual<'a>,
}

/// One cell's system.
pub(super) struct Solved<'a> {
    pub support: &'a [u32],
    pub local: Local,
    /// For each 16 draws, the inverse covariance times their residuals.
    pub solutions: Vec<Vec<Strip>>,
}

impl Job<'_> {
    /// The values that each row gets.
    pub fn count(&self) -> usize {
        if matches!(self.residual, Residual::Mean) {
            1
        } else {
            self.draws.len()
        }
    }

    /// The paths at 16 points, or zeros: a tile for each 16 draws.
    fn paths_at(&self, points: &[Strip]) -> Vec<Tile> {
        let mut tiles = vec![Tile::default(); self.count().ceil_div(STRIP)];
        if let Residual::LessPaths(paths) = &self.residual {
            paths.add(self.of.simd, points, &mut tiles);
        }
        tiles
    }

    /// For each of some fitted rows, its draws in strips.
    fn residuals(&self, rows: &[u32]) -> Vec<Vec<Strip>> {
        let (rest, mean) = (self.batch.rest, matches!(self.residual, Residual::Mean));
        let block = rest.rows(
            self.run,
            &Vec::from_iter(rows.iter().map(|&row| row as usize)),
        );
        let mut columns = rest.columns(self.run, self.predictor, &block, self.draws, mean);
        if self.kept.sites.is_relative && !mean {
            self.of.simd.add_scaled(
                -1.0,
                &rest.common_shift(self.run, &block, self.draws),
                &mut columns,
            );
        }
        let (mut out, mut points) = (Vec::new(), Vec::new());
        for rows in rows.chunks(STRIP) {
            self.of.points.gather(rows, &mut points);
            let tiles = self.paths_at(&points);
            for (lane, &row) in rows.iter().enumerate() {
                let mut own: Vec<Strip> = tiles.iter().map(|tile| tile[lane]).collect();
                let sums = flat(&columns)[out.len()..]
                    .iter()
                    .step_by(block.lines() * WIDTH);
                for (value, sum) in own.iter_mut().flat_map(|strip| flat_mut(strip)).zip(sums) {
                    *value = self.kept.sites.response[row as usize] - sum - *value;
                }
                if let Residual::LessPaths(paths) = &self.residual {
                    let noise = paths.noise(row, self.of.noise[row as usize]);
                    own.iter_mut()
                        .flat_map(|strip| flat_mut(strip))
                        .zip(noise)
                        .for_each(|(value, noise)| *value -= noise);
                }
                out.push(own);
            }
        }
        out
    }

    fn solve<'s, 'r>(
        &self,
        support: &'s [u32],
        residual: impl Fn(u32) -> &'r [Strip],
    ) -> Result<Solved<'s>> {
        let mut local = Local::default();
        local.factorise(&self.of, support);
        let mut solutions =
            vec![vec![Strip::default(); local.padded_rows()]; self.count().ceil_div(STRIP)];
        for (place, &row) in support.iter().enumerate() {
            solutions
                .iter_mut()
                .zip(residual(row))
                .for_each(|(solution, strip)| solution[place] = *strip);
        }
        for solution in &mut solutions {
            self.batch.progress.check()?;
            local.divide(self.of.simd, solution);
        }
        Ok(Solved {
            support,
            local,
            solutions,
        })
    }

    /// Solves each cell's system, and gives it to `work` with some of the cell's
    /// rows. `visit` then gets those rows and the result, on this thread.
    pub fn run<T: Send>(
        &self,
        cells: &[Cell],
        work: impl Fn(&Solved, &[u32]) -> Result<T> + Sync,
        mut visit: impl FnMut(&[u32], T),
    ) -> Result<()> {
        let Batch {
            threads,
            progress,
            simd,
            ..
        } = self.batch;
        let supports = threads::map(cells.iter().collect(), threads, progress, |cell| {
            Ok(self.cells.support(simd, cell.0.clone()))
        })?;
        let tasks = cells.iter().zip(&supports).flat_map(|(cell, support)| {
            cell.1
                .chunks(TASK_ROWS)
                .map(move |rows| (rows, &support[..]))
        });
        let tasks: Vec<(&[u32], &[u32])> = tasks.collect();
        // Neighbouring cells share most of their support, and so its residuals.
        for tasks in tasks.chunks((HELD_VALUES / (SUPPORT * self.count().max(STRIP))).max(threads))
        {
            let mut rows: Vec<u32> = tasks.iter().flat_map(|task| task.1).copied().collect();
            rows.sort_unstable();
            rows.dedup();
            let residuals = threads::map(
                rows.chunks(16 * STRIP).collect(),
                threads,
                progress,
                |rows| Ok(self.residuals(rows)),
            )?;
            let residuals: Vec<Vec<Strip>> = residuals.into_iter().flatten().collect();
            let residual = |row: u32| &residuals[rows.partition_point(|&other| other < row)][..];
            let results = threads::map(tasks.to_vec(), threads, progress, |(rows, support)| {
                work(&self.solve(support, residual)?, rows)
            })?;
            tasks
                .iter()
                .zip(results)
                .for_each(|(task, result)| visit(task.0, result));
        }
        Ok(())
    }

    /// The process at some of the points: for each 16 of them, a tile for each 16 draws.
    pub fn krige(&self, solved: &Solved, targets: &Points, rows: &[u32]) -> Result<Vec<Vec<Tile>>> {
        let (simd, mut points) = (self.of.simd, Vec::new());
        let mut covariances = vec![Strip::default(); solved.local.padded_rows()];
        let at = |rows: &[u32]| {
            self.batch.progress.check()?;
            targets.gather(rows, &mut points);
            for (support, tile) in solved
                .local
                .points
                .chunks(targets.dimension())
                .zip(covariances.chunks_mut(STRIP))
            {
                simd.distances(support, &points, tile);
            }
            simd.covariances(&self.of.polynomial, &mut covariances);
            let mut tiles = self.paths_at(&points);
            for (solution, tile) in solved.solutions.iter().zip(&mut tiles) {
                simd.add_outer(&covariances, solution, tile);
            }
            Ok(tiles)
        };
        rows.chunks(STRIP).map(at).collect()
    }
}
