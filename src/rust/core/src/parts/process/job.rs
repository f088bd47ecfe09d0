//! Solves for what the terms leave of the response, cell by cell, in some draws.

use super::cells::{Cell, SUPPORT};
use super::fitted::Fitted;
use super::local::{Local, Noisy};
use super::paths::Paths;
use super::weights::{Cache, Weights};
use crate::design::Block;
use crate::error::Result;
use crate::parts::Batch;
use crate::simd::{flat, flat_mut, Line, Strip, Tile, STRIP, WIDTH};
use crate::threads;
use crate::whole::CeilDiv;
use std::ops::Range;
use std::sync::Arc;

/// The most values of the sites' draws that are held at once.
pub(super) const HELD_VALUES: usize = 8_000_000;
/// The fitted rows whose residuals are found together.
const RESIDUAL_ROWS: usize = 16 * STRIP;

pub(super) enum Residual {
    /// Of the draws' mean terms.
    Mean,
    /// Of each draw's terms.
    Each,
    /// Of each draw's terms, its path from the prior and its fresh noise.
    LessPaths(Arc<Paths>),
}

pub(super) struct Job<'a> {
    pub fitted: &'a Fitted,
    pub response: &'a [f64],
    pub is_relative: bool,
    pub of: Noisy<'a>,
    pub batch: Batch<'a>,
    /// Each run, and its place among the fit's draws.
    pub runs: &'a [(usize, Range<usize>)],
    pub predictor: usize,
    /// Among the fit's draws.
    pub draws: &'a [usize],
    pub residual: Residual,
    pub cache: &'a Cache,
}

/// One cell's system.
pub(super) struct Solved {
    pub support: Vec<u32>,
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

    /// A tile for each 16 draws.
    pub fn zeros(&self) -> Vec<Tile> {
        vec![Tile::default(); self.count().ceil_div(STRIP)]
    }

    /// The columns and groups at a block of fitted rows: its lines in each draw, or their mean.
    pub fn columns(&self, block: &Block) -> Vec<Line> {
        let (rest, mean) = (self.batch.rest, matches!(self.residual, Residual::Mean));
        let mut all = vec![Line::default(); usize::from(mean) * block.lines()];
        for (run, span) in self.runs {
            let place = |at: usize| self.draws.partition_point(|&draw| draw < at);
            let draws = &self.draws[place(span.start)..place(span.end)];
            let mut own = rest.columns(*run, self.predictor, block, draws, mean);
            if mean {
                let share = draws.len() as f64 / self.draws.len() as f64;
                self.of.simd.add_scaled(share, &own, &mut all);
                continue;
            }
            if self.is_relative {
                let shift = rest.common_shift(*run, block, draws);
                self.of.simd.add_scaled(-1.0, &shift, &mut own);
            }
            all.extend(own);
        }
        all
    }

    /// For each of some sites, the weighted mean residual of its rows: the draws in strips.
    pub fn site_means(&self, sites: &[u32]) -> Result<Vec<Vec<Strip>>> {
        let mut out = vec![vec![Strip::default(); self.count().ceil_div(STRIP)]; sites.len()];
        let of_site = |(place, &site)| {
            self.fitted
                .rows_of(site)
                .iter()
                .map(move |&row| (place, row))
        };
        let members: Vec<(usize, usize)> = sites.iter().enumerate().flat_map(of_site).collect();
        for members in members.chunks(RESIDUAL_ROWS) {
            self.batch.progress.check()?;
            let rows = Vec::from_iter(members.iter().map(|member| member.1));
            let block = self.batch.rest.rows(self.runs[0].0, &rows);
            let columns = self.columns(&block);
            for (i, &(place, row)) in members.iter().enumerate() {
                let share = self.of.noise[sites[place] as usize] / self.fitted.row_noise[row];
                let sums = flat(&columns)[i..].iter().step_by(block.lines() * WIDTH);
                let values = out[place].iter_mut().flat_map(|strip| flat_mut(strip));
                for (value, sum) in values.zip(sums) {
                    *value += share * (self.response[row] - sum);
                }
            }
        }
        Ok(out)
    }

    /// The same, less any paths and their noise.
    fn residuals(&self, sites: &[u32]) -> Result<Vec<Vec<Strip>>> {
        let (mut out, mut points) = (self.site_means(sites)?, Vec::new());
        let Residual::LessPaths(paths) = &self.residual else {
            return Ok(out);
        };
        for (sites, out) in sites.chunks(STRIP).zip(out.chunks_mut(STRIP)) {
            self.of.points.gather(sites, &mut points);
            let (mut tiles, mut waves) = (self.zeros(), Vec::new());
            paths.append_waves(self.of.simd, &points, &mut waves);
            paths.add(self.of.simd, &waves, &mut tiles);
            for (lane, (&site, own)) in sites.iter().zip(out).enumerate() {
                let path = tiles.iter().flat_map(|tile| flat(&tile[lane]));
                let noise = paths.noise(site, self.of.noise[site as usize]);
                let values = own.iter_mut().flat_map(|strip| flat_mut(strip));
                for ((value, path), noise) in values.zip(path).zip(noise) {
                    *value = *value - path - noise;
                }
            }
        }
        Ok(out)
    }

    fn solve<'r>(
        &self,
        support: Vec<u32>,
        residual: impl Fn(u32) -> &'r [Strip],
    ) -> Result<Solved> {
        let mut local = Local::default();
        local.factorise(&self.of, &support);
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

    /// The cells, in batches whose solutions can be held at once.
    pub fn batches<'c>(&self, cells: &'c [Cell]) -> impl Iterator<Item = &'c [Cell]> {
        let held = HELD_VALUES / (SUPPORT * self.count().max(STRIP));
        cells.chunks(held.max(self.batch.threads))
    }

    /// Solves the system of each cell of a batch, and gives it to `work`.
    pub fn solve_each<T: Send>(
        &self,
        cells: Vec<&Cell>,
        work: impl Fn(Solved, &Cell) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let (threads, progress) = (self.batch.threads, self.batch.progress);
        let supports = threads::map(cells.clone(), threads, progress, |cell| {
            Ok(self.fitted.cells.support(self.of.simd, cell.0.clone()))
        })?;
        // Neighbouring cells share most of their support, and so its residuals.
        let mut sites = supports.concat();
        sites.sort_unstable();
        sites.dedup();
        let tasks = sites.chunks(RESIDUAL_ROWS).collect();
        let residuals = threads::map(tasks, threads, progress, |sites| self.residuals(sites))?;
        let residuals: Vec<Vec<Strip>> = residuals.into_iter().flatten().collect();
        let residual = |site: u32| &residuals[sites.partition_point(|&other| other < site)][..];
        let tasks = cells.into_iter().zip(supports).collect();
        threads::map(tasks, threads, progress, |(cell, support)| {
            work(self.solve(support, residual)?, cell)
        })
    }

    /// The key of its weights in the cache.
    pub fn key(&self) -> &[usize] {
        match self.residual {
            Residual::Mean => &[],
            _ => self.draws,
        }
    }

    /// The weights of each cell of a batch: from the cache, or else solved and offered to it.
    pub fn weights(&self, cells: &[Cell]) -> Result<Vec<Arc<Weights>>> {
        let key = self.key();
        let held = Vec::from_iter(cells.iter().map(|cell| self.cache.get(key, cell.0.start)));
        let missing = cells.iter().zip(&held).filter(|own| own.1.is_none());
        let solved = self.solve_each(missing.map(|own| own.0).collect(), |solved, cell| {
            let weights = Weights::new(solved.support, solved.solutions, key.is_empty());
            let weights = Arc::new(weights);
            self.cache.put(key, cell.0.start, &weights);
            Ok(weights)
        })?;
        let mut solved = solved.into_iter();
        Ok(Vec::from_iter(
            held.into_iter()
                .filter_map(|own| own.or_else(|| solved.next())),
        ))
    }
}
