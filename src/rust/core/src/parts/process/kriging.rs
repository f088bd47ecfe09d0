//! The process at new rows, by Matheron's rule: a draw is a path from the prior, plus the
//! kriging of what that path, fresh noise and the draw's terms leave of the response.

use super::cells::{Cell, MOST_WHOLE, SUPPORT};
use super::features::{features, Feature};
use super::fitted::Fitted;
use super::job::{Job, Residual, Solved};
use super::kept::Kept;
use super::local::Noisy;
use super::paths::{Paths, WAVES};
use super::points::Points;
use super::targets::Targets;
use super::weights::{Cache, Weights};
use crate::design::{Block, Encoding};
use crate::error::Result;
use crate::parts::{Batch, Detail, LeftOut, Stored, Surface, Wanted};
use crate::simd::{flat, flat_mut, Line, STRIP, WIDTH};
use std::ops::Range;
use std::sync::OnceLock;

/// The work of one fitted row, or one wave, in one draw at one new row.
const UNIT_COST: f64 = 0.4;
/// The most cells that are solved before any row asks for them: a few seconds' work.
const MOST_AHEAD: usize = 128;

/// The draws of some runs that share a covariance, and so the Cholesky factors that krige them.
pub(crate) struct Kriging {
    kept: Kept,
    features: Vec<Feature>,
    /// Each run, and its place among the fit's draws.
    runs: Vec<(usize, Range<usize>)>,
    predictor: usize,
    weight: f64,
    fitted: OnceLock<Fitted>,
    cache: Cache,
}

impl Kriging {
    /// From the records of one shard, in the order of their draws.
    pub fn unpack(records: &[Stored], encoding: &Encoding) -> Result<Vec<Self>> {
        let (features, mut all) = (features(encoding), Vec::<Self>::new());
        for stored in records {
            let (kept, predictor) = (
                Kept::unpack(stored, features.len())?,
                stored.record.predictor,
            );
            let run = (stored.run, stored.draws.clone());
            let is_like = |own: &&mut Self| own.predictor == predictor && own.kept.is_like(&kept);
            if let Some(like) = all.iter_mut().find(is_like) {
                like.kept.pool(kept);
                like.runs.push(run);
            } else {
                all.push(Self {
                    kept,
                    features: features.clone(),
                    runs: vec![run],
                    predictor,
                    weight: stored.weight,
                    fitted: OnceLock::new(),
                    cache: Cache::new(0),
                });
            }
        }
        Ok(all)
    }

    fn draws(&self) -> Vec<usize> {
        self.runs.iter().flat_map(|run| run.1.clone()).collect()
    }

    fn points(&self, blocks: &[Block]) -> Points {
        Points::new(&self.features, &self.kept.covariance.relevances, blocks)
    }

    fn job<'a>(&'a self, batch: Batch<'a>, draws: &'a [usize], residual: Residual) -> Job<'a> {
        let fitted = self.fitted.get_or_init(|| {
            let rows = Vec::from_iter(0..self.kept.data.response.len());
            let block = batch.rest.rows(self.runs[0].0, &rows);
            Fitted::new(&self.kept, self.points(&[block]))
        });
        let of = Noisy {
            simd: batch.simd,
            points: &fitted.cells.points,
            polynomial: self.kept.covariance.polynomial(1.0),
            noise: &fitted.site_noise,
        };
        Job {
            fitted,
            response: &self.kept.data.response,
            is_relative: self.kept.data.is_relative,
            of,
            batch,
            runs: &self.runs,
            predictor: self.predictor,
            draws,
            residual,
            cache: &self.cache,
        }
    }

    /// Lets it keep so many bytes of weights between calls.
    pub fn with_room(self, bytes: usize) -> Self {
        Self {
            cache: Cache::new(bytes),
            ..self
        }
    }

    /// Its own among the wanted draws, and the place of each in the sums.
    fn own(&self, wanted: Wanted) -> (Vec<usize>, Vec<usize>) {
        let all = self.draws();
        let Wanted::Draws(draws) = wanted else {
            return (all, vec![0]);
        };
        let places = draws.iter().copied().zip(0..);
        places
            .filter(|own| all.binary_search(&own.0).is_ok())
            .unzip()
    }

    /// For the wanted values, of which `draws` are its own.
    fn job_for<'a>(&'a self, batch: Batch<'a>, draws: &'a [usize]) -> Job<'a> {
        let mut job = self.job(batch, draws, Residual::Mean);
        if let Wanted::Draws(_) = batch.wanted {
            job.residual = Residual::LessPaths(self.cache.paths(draws, || {
                let all = self.draws();
                let places = draws
                    .iter()
                    .map(|draw| all.partition_point(|other| other < draw));
                Paths::new(
                    &self.kept,
                    job.of.points.dimension(),
                    &Vec::from_iter(places),
                )
            }));
        }
        job
    }
}

impl Surface for Kriging {
    fn reads(&self, variable: usize) -> bool {
        let mut features = self.features.iter().zip(&self.kept.covariance.relevances);
        features.any(|(feature, &relevance)| feature.variable == variable && relevance > 0.0)
    }

    fn variance(&self, run: usize, predictor: usize) -> f64 {
        let is_own = predictor == self.predictor && self.runs.iter().any(|own| own.0 == run);
        f64::from(is_own) * self.kept.covariance.variance()
    }

    fn is_in(&self, draw: usize) -> bool {
        self.runs.iter().any(|run| run.1.contains(&draw))
    }

    fn work(&self) -> f64 {
        let rows = self.kept.data.response.len().min(MOST_WHOLE);
        UNIT_COST * ((rows + WAVES) * self.kept.units.len()) as f64
    }

    fn cached_bytes(&self) -> usize {
        self.cache.bytes()
    }

    fn prepare(&self, batch: Batch) -> Result<()> {
        let (draws, _) = self.own(batch.wanted);
        if draws.is_empty() || self.cache.room == 0 {
            return Ok(());
        }
        let job = self.job_for(batch, &draws);
        let cells = job.fitted.cells.all();
        // The paths and the mean's weights take their share too.
        let bytes =
            (cells.len() + 1) * (Weights::size(SUPPORT, job.key()) + Weights::size(SUPPORT, &[]));
        if cells.len() > MOST_AHEAD || bytes > self.cache.room {
            return Ok(());
        }
        for cells in job.batches(&cells) {
            job.weights(cells)?;
        }
        Ok(())
    }

    fn add_values(&self, batch: Batch, sums: &mut [Vec<Line>]) -> Result<()> {
        let (draws, slots) = self.own(batch.wanted);
        if draws.is_empty() || batch.blocks.is_empty() {
            return Ok(());
        }
        let weight = match batch.wanted {
            Wanted::Mean(count) => self.weight * draws.len() as f64 / count as f64,
            Wanted::Draws(_) => self.weight,
        };
        let rows_of = |(b, block): (usize, &Block)| (0..block.rows()).map(move |row| (b, row));
        let places: Vec<(usize, usize)> =
            batch.blocks.iter().enumerate().flat_map(rows_of).collect();
        let first = self.predictor * batch.wanted.count();
        let targets = Targets {
            points: self.points(batch.blocks),
            groups: (batch.detail == Detail::Totals)
                .then(|| places.iter().map(|own| own.0).collect()),
        };
        self.job_for(batch, &draws)
            .krige(&targets, |(rows, tiles)| {
                for (i, &target) in rows.iter().enumerate() {
                    let (block, row) = places[target as usize];
                    let size = batch.blocks[block].lines() * WIDTH;
                    let values = tiles[i / STRIP]
                        .iter()
                        .flat_map(|tile| flat(&tile[i % STRIP]));
                    let sums = flat_mut(&mut sums[block]);
                    for (slot, value) in slots.iter().zip(values) {
                        sums[(first + slot) * size + row] += weight * value;
                    }
                }
            })
    }

    /// With Q the inverse covariance and r the sites' mean residuals, the other sites predict the
    /// process at site s as r_s - (Q r)_s / Q_ss, with variance 1 / Q_ss less the noise of r_s. The
    /// site's other rows then update that normal.
    fn leave_out(&self, batch: Batch, rows: &[usize], out: &mut LeftOut) -> Result<()> {
        let draws = self.draws();
        let job = self.job(batch, &draws, Residual::Each);
        let fitted = job.fitted;
        let mut sites = Vec::from_iter(rows.iter().map(|&row| fitted.site_of_row[row]));
        sites.sort_unstable();
        sites.dedup();
        let surprises = |solved: Solved, (_, sites): &Cell| {
            let precisions = solved.local.precisions(batch.simd);
            let of_site = |&site: &u32| {
                let place = solved.support.partition_point(|&other| other < site);
                let solutions = solved.solutions.iter().flat_map(|own| flat(&own[place]));
                let surprises = solutions.map(|value| value / precisions[place]);
                (precisions[place], surprises.collect())
            };
            Ok(sites.iter().map(of_site).collect::<Vec<(f64, Vec<f64>)>>())
        };
        let (mut found, place_of) = (vec![(0.0, Vec::new()); sites.len()], |site: u32| {
            sites.partition_point(|&other| other < site)
        });
        for cells in job.batches(&fitted.cells.owning(&sites)) {
            let results = job.solve_each(cells.iter().collect(), surprises)?;
            let owned = cells.iter().flat_map(|cell| &cell.1);
            for (&site, result) in owned.zip(results.into_iter().flatten()) {
                found[place_of(site)] = result;
            }
        }
        let (means, block) = (
            job.site_means(&sites)?,
            batch.rest.rows(self.runs[0].0, rows),
        );
        let (columns, size) = (job.columns(&block), block.lines() * WIDTH);
        let shifts = job
            .is_relative
            .then(|| batch.rest.common_shift(self.runs[0].0, &block, &draws));
        for (i, &row) in rows.iter().enumerate() {
            let site = fitted.site_of_row[row];
            let ((precision, surprises), means) = (&found[place_of(site)], &means[place_of(site)]);
            let (noise, site_noise) = (fitted.row_noise[row], fitted.site_noise[site as usize]);
            let variance = (precision.recip() - site_noise).max(1e-12 * site_noise);
            let others = site_noise.recip() - noise.recip();
            let updated = (variance.recip() + others).recip();
            let means = means.iter().flat_map(|strip| flat(strip));
            for (j, ((draw, mean), surprise)) in draws.iter().zip(means).zip(surprises).enumerate()
            {
                let (response, prior) = (job.response[row], mean - surprise);
                let residual = response - flat(&columns)[j * size + i];
                let gradient = (mean - prior) / site_noise - (residual - prior) / noise;
                let response =
                    response + shifts.as_ref().map_or(0.0, |own| flat(own)[j * size + i]);
                let at = (self.predictor * rows.len() + i) * out.draws + draw;
                let unit = self.kept.units[j];
                out.mean[at] = response - residual + prior + updated * gradient;
                out.sd[at] = unit * updated.sqrt();
                (out.own_mean[at], out.own_sd[at]) = (response, unit * noise.sqrt());
            }
        }
        Ok(())
    }
}
