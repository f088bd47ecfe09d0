//! The process at new rows, by Matheron's rule: a draw is a path from the prior, plus the
//! kriging of what that path, fresh noise and the draw's terms leave of the response.

use super::cells::MOST_WHOLE;
use super::features::{features, Feature};
use super::fitted::Fitted;
use super::job::{Job, Residual, Solved};
use super::kept::Kept;
use super::local::Noisy;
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

/// The draws of some runs that share a covariance, and so the Cholesky factors that krige them.
pub(crate) struct Kriging {
    kept: Kept,
    features: Vec<Feature>,
    /// Each run, and its place among the fit's draws.
    runs: Vec<(usize, Range<usize>)>,
    predictor: usize,
    weight: f64,
    fitted: OnceLock<Fitted>,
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

    fn job<'a>(&'a self, batch: Batch<'a>, draws: &'a [usize], residual: Residual<'a>) -> Job<'a> {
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
        }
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

    fn add_values(&self, batch: Batch, sums: &mut [Vec<Line>]) -> Result<()> {
        // The wanted draws: their places among those of the process, and in the sums.
        let all = self.draws();
        let (own, slots, weight): (Vec<_>, Vec<_>, _) = match batch.wanted {
            Wanted::Mean(count) => {
                let weight = self.weight * all.len() as f64 / count as f64;
                ((0..all.len()).collect(), vec![0], weight)
            }
            Wanted::Draws(draws) => {
                let find = |(slot, draw)| Some((all.binary_search(draw).ok()?, slot));
                let (own, slots) = draws.iter().enumerate().filter_map(find).unzip();
                (own, slots, self.weight)
            }
        };
        if own.is_empty() || batch.blocks.is_empty() {
            return Ok(());
        }
        let draws = &Vec::from_iter(own.iter().map(|&place| all[place]));
        let targets = self.points(batch.blocks);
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
            self.predictor * batch.wanted.count(),
        );
        job.run(
            &job.fitted.cells.holding(&targets),
            |solved, rows| job.krige(solved, &targets, rows),
            |rows, tiles| {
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
            },
        )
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
        let surprises = |solved: &Solved, sites: &[u32]| {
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
        job.run(&fitted.cells.owning(&sites), surprises, |own, results| {
            for (&site, result) in own.iter().zip(results) {
                found[place_of(site)] = result;
            }
        })?;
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
