//! The process at new rows, by Matheron's rule: a draw is a path from the prior, plus the
//! kriging of what that path, fresh noise and the draw's terms leave of the response.

use super::cells::{Cells, MOST_WHOLE};
use super::features::{features, Feature};
use super::job::{Job, Residual, Solved};
use super::kept::Kept;
use super::local::{noise_of, Noisy};
use super::paths::{Paths, WAVES};
use super::points::Points;
use crate::design::{Block, Encoding};
use crate::error::Result;
use crate::parts::{Batch, LeftOut, Stored, Surface, Wanted};
use crate::simd::{flat, flat_mut, Line, STRIP, WIDTH};
use std::ops::Range;
use std::sync::OnceLock;

/// The work of one fitted row, or one wave, in one draw at one new row.
const UNIT_COST: f64 = 0.4;

pub(super) struct Kriging {
    kept: Kept,
    noise: Vec<f64>,
    features: Vec<Feature>,
    run: usize,
    predictor: usize,
    draws: Range<usize>,
    weight: f64,
    cells: OnceLock<Cells>,
}

impl Kriging {
    pub fn new(stored: &Stored, encoding: &Encoding) -> Result<Self> {
        let features = features(encoding);
        let kept = Kept::unpack(stored, features.len())?;
        Ok(Self {
            noise: noise_of(&kept.sites.weights, stored.rows),
            kept,
            features,
            run: stored.run,
            predictor: stored.record.predictor,
            draws: stored.draws.clone(),
            weight: stored.weight,
            cells: OnceLock::new(),
        })
    }

    fn points(&self, blocks: &[Block]) -> Points {
        Points::new(&self.features, &self.kept.covariance.relevances, blocks)
    }

    fn job<'a>(&'a self, batch: Batch<'a>, draws: &'a [usize], residual: Residual<'a>) -> Job<'a> {
        let cells = self.cells.get_or_init(|| {
            let block = batch
                .rest
                .rows(self.run, &Vec::from_iter(0..self.noise.len()));
            Cells::new(self.points(&[block]), self.kept.seed)
        });
        let of = Noisy {
            simd: batch.simd,
            points: &cells.points,
            polynomial: self.kept.covariance.polynomial(1.0),
            noise: &self.noise,
        };
        Job {
            kept: &self.kept,
            cells,
            of,
            batch,
            run: self.run,
            predictor: self.predictor,
            draws,
            residual,
        }
    }
}

impl Surface for Kriging {
    fn reads(&self, variable: usize) -> bool {
        let mut features = self.features.iter().zip(&self.kept.covariance.relevances);
        features.any(|(feature, &relevance)| feature.variable == variable && relevance > 0.0)
    }

    fn variance(&self, run: usize, predictor: usize) -> f64 {
        f64::from((run, predictor) == (self.run, self.predictor)) * self.kept.covariance.variance()
    }

    fn is_in(&self, draw: usize) -> bool {
        self.draws.contains(&draw)
    }

    fn work(&self) -> f64 {
        UNIT_COST * ((self.noise.len().min(MOST_WHOLE) + WAVES) * self.draws.len()) as f64
    }

    fn add_values(&self, batch: Batch, sums: &mut [Vec<Line>]) -> Result<()> {
        let all = Vec::from_iter(self.draws.clone());
        let (first, draws, weight) = match batch.wanted {
            Wanted::Mean(count) => (0, &all[..], self.weight * all.len() as f64 / count as f64),
            Wanted::Draws(draws) => {
                let [first, end] = [self.draws.start, self.draws.end]
                    .map(|at| draws.partition_point(|&draw| draw < at));
                (first, &draws[first..end], self.weight)
            }
        };
        if draws.is_empty() || batch.blocks.is_empty() {
            return Ok(());
        }
        let (targets, own) = (
            self.points(batch.blocks),
            Vec::from_iter(draws.iter().map(|draw| draw - self.draws.start)),
        );
        let residual = match batch.wanted {
            Wanted::Mean(_) => Residual::Mean,
            Wanted::Draws(_) => {
                Residual::LessPaths(Paths::new(&self.kept, targets.dimension(), &own))
            }
        };
        let rows_of = |(b, block): (usize, &Block)| (0..block.rows()).map(move |row| (b, row));
        let places: Vec<(usize, usize)> =
            batch.blocks.iter().enumerate().flat_map(rows_of).collect();
        let (job, first) = (
            self.job(batch, draws, residual),
            self.predictor * batch.wanted.count() + first,
        );
        job.run(
            &job.cells.holding(&targets),
            |solved, rows| job.krige(solved, &targets, rows),
            |rows, tiles| {
                for (i, &target) in rows.iter().enumerate() {
                    let (block, row) = places[target as usize];
                    let size = batch.blocks[block].lines() * WIDTH;
                    let values = tiles[i / STRIP]
                        .iter()
                        .flat_map(|tile| flat(&tile[i % STRIP]))
                        .take(job.count());
                    let sums = flat_mut(&mut sums[block])[first * size + row..]
                        .iter_mut()
                        .step_by(size);
                    sums.zip(values)
                        .for_each(|(sum, value)| *sum += weight * value);
                }
            },
        )
    }

    /// With Q the inverse covariance and r the residuals, the other rows predict
    /// row i's residual as r_i - (Q r)_i / Q_ii, with variance 1 / Q_ii.
    fn leave_out(&self, batch: Batch, rows: &[usize], out: &mut LeftOut) -> Result<()> {
        let draws = Vec::from_iter(self.draws.clone());
        let job = self.job(batch, &draws, Residual::Each);
        let surprises = |solved: &Solved, rows: &[u32]| {
            let precisions = solved.local.precisions(batch.simd);
            let of_row = |&row: &u32| {
                let place = solved.support.partition_point(|&other| other < row);
                let solutions = solved
                    .solutions
                    .iter()
                    .flat_map(|solution| flat(&solution[place]));
                (
                    precisions[place],
                    solutions.map(|value| value / precisions[place]).collect(),
                )
            };
            Ok(rows.iter().map(of_row).collect::<Vec<(f64, Vec<f64>)>>())
        };
        job.run(&job.cells.owning(rows), surprises, |own, found| {
            let block = batch.rest.rows(
                self.run,
                &Vec::from_iter(own.iter().map(|&row| row as usize)),
            );
            let shifts = self
                .kept
                .sites
                .is_relative
                .then(|| batch.rest.common_shift(self.run, &block, &draws));
            for (i, (&row, (precision, surprises))) in own.iter().zip(found).enumerate() {
                let (place, row) = (
                    rows.partition_point(|&other| other < row as usize),
                    row as usize,
                );
                let (response, noise) = (self.kept.sites.response[row], self.noise[row]);
                let sd = (precision.recip() - noise).max(1e-12 * noise).sqrt();
                let first = (self.predictor * rows.len() + place) * out.draws + self.draws.start;
                for (at, (unit, surprise)) in (first..).zip(self.kept.units.iter().zip(surprises)) {
                    let shift = shifts.as_ref().map_or(0.0, |shifts| {
                        flat(shifts)[(at - first) * block.lines() * WIDTH + i]
                    });
                    let response = response + shift;
                    (out.mean[at], out.sd[at]) = (response - surprise, unit * sd);
                    (out.own_mean[at], out.own_sd[at]) = (response, unit * noise.sqrt());
                }
            }
        })
    }
}
