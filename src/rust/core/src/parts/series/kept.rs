//! The recorded draws of the autoregression, and its values at new rows.
//!
//! The numbers are each draw's [`Setting`], each row's response, and each row's weight unless all
//! are 1. A draw is a path from the prior, plus the smoothing of what that path, fresh noise and the
//! draw's other parts leave of the response. Its random part is centred over the run's draws, so the
//! posterior mean needs none.

use super::filter::Filter;
use super::path::Paths;
use super::times::{Point, Timing};
use crate::error::{intact, Result};
use crate::parts::pseudo::PseudoData;
use crate::parts::{Batch, LeftOut, Stored, Surface, Wanted};
use crate::record::{Record, Tag};
use crate::simd::{flat, flat_mut, Line, WIDTH};
use crate::threads;
use std::ops::Range;
use std::sync::OnceLock;

pub const TAG: Tag = Tag {
    name: "series",
    version: 1,
};

/// A new row is smoothed from its cell of fitted points, and from so many on either side.
const CELL: usize = 1024;
const MARGIN: usize = 512;
/// The most new rows of one task, and the most tasks whose values are held at once.
const TASK_ROWS: usize = 2048;
const HELD_TASKS: usize = 8;
/// The work at one new row in one draw.
const UNIT_COST: f64 = 40.0;

/// In a draw the autoregression has `variance` times the square of `unit`, and a row's noise has
/// that square over its weight.
#[derive(Debug, Clone, Copy)]
pub(super) struct Setting {
    pub variance: f64,
    pub correlation: f64,
    pub unit: f64,
}

/// The record in the user's units, `center + scale * f`.
pub(super) fn pack(
    predictor: usize,
    settings: &[Setting],
    data: &PseudoData,
    center: f64,
    scale: f64,
) -> Record {
    let settings = settings
        .iter()
        .flat_map(|own| [own.variance, own.correlation, scale * own.unit]);
    let response = data.response.iter().map(|value| center + scale * value);
    TAG.record(
        predictor,
        settings
            .chain(response)
            .chain(data.weights.iter().copied())
            .collect(),
    )
}

/// The draws of one run.
pub(crate) struct KeptSeries {
    timing: Timing,
    run: usize,
    predictor: usize,
    draws: Range<usize>,
    settings: Vec<Setting>,
    response: Vec<f64>,
    weights: Vec<f64>,
    fitted: OnceLock<Vec<Point>>,
}

/// Some points in order, of which those of some weight are fitted rows.
struct Window {
    points: Vec<Point>,
    weights: Vec<f64>,
    /// For each draw, what its other parts leave of the response at each point.
    residuals: Vec<Vec<f64>>,
}

impl KeptSeries {
    pub fn unpack(stored: &Stored, timing: &Timing) -> Result<Self> {
        let reader = &mut TAG.read(stored.record)?;
        let setting = |own: &[f64]| Setting {
            variance: own[0],
            correlation: own[1],
            unit: own[2],
        };
        let settings = Vec::from_iter(reader.take(3 * stored.draws.len())?.chunks(3).map(setting));
        let response = reader.take(stored.rows)?.to_vec();
        let weights = reader
            .take(if reader.is_empty() { 0 } else { stored.rows })?
            .to_vec();
        reader.finish()?;
        let is_valid =
            |own: &Setting| own.variance > 0.0 && own.correlation.abs() < 1.0 && own.unit > 0.0;
        intact(
            stored.rows > 0
                && stored.weight == 1.0
                && settings.iter().all(is_valid)
                && weights.iter().all(|&own| own > 0.0),
            "its autocorrelated errors do not match its rows",
        )?;
        Ok(Self {
            timing: timing.clone(),
            run: stored.run,
            predictor: stored.record.predictor,
            draws: stored.draws.clone(),
            settings,
            response,
            weights,
            fitted: OnceLock::new(),
        })
    }

    fn fitted(&self, batch: Batch) -> &[Point] {
        self.fitted.get_or_init(|| {
            let rows = Vec::from_iter(0..self.response.len());
            self.timing.points(&[batch.rest.rows(self.run, &rows)])
        })
    }

    /// Points that are in order, in tasks that each lie in one cell.
    fn tasks<'p>(&self, batch: Batch, mut points: &'p [Point]) -> Vec<(usize, &'p [Point])> {
        let (fitted, mut tasks) = (self.fitted(batch), Vec::new());
        let cell_of = |at: &Point| {
            fitted.partition_point(|own| (own.series, own.tick) < (at.series, at.tick)) / CELL
        };
        while let Some(cell) = points.first().map(cell_of) {
            let count = points
                .partition_point(|own| cell_of(own) == cell)
                .min(TASK_ROWS);
            tasks.push((cell, &points[..count]));
            points = &points[count..];
        }
        tasks
    }

    /// The fitted points around a cell that are in the series of the `wanted` ones, and the `new`
    /// ones, whose rows come after all fitted rows.
    fn window(&self, batch: Batch, cell: usize, wanted: &[Point], new: &[Point]) -> Window {
        let (fitted, count) = (self.fitted(batch), self.response.len());
        let around = fitted
            .iter()
            .take((cell + 1) * CELL + MARGIN)
            .skip((cell * CELL).saturating_sub(MARGIN));
        let is_wanted = |own: &&Point| {
            wanted
                .binary_search_by_key(&own.series, |at| at.series)
                .is_ok()
        };
        let mut points = Vec::from_iter(around.filter(is_wanted).copied());
        let rows = Vec::from_iter(points.iter().map(|own| own.row));
        points.extend(new.iter().map(|own| Point {
            row: count + own.row,
            ..*own
        }));
        points.sort_unstable();
        let mut residuals = vec![vec![0.0; points.len()]; self.draws.len()];
        if !rows.is_empty() {
            let (block, draws) = (
                batch.rest.rows(self.run, &rows),
                Vec::from_iter(self.draws.clone()),
            );
            let columns = batch
                .rest
                .columns(self.run, self.predictor, &block, &draws, false);
            for (own, columns) in residuals.iter_mut().zip(columns.chunks(block.lines())) {
                let seen = own.iter_mut().zip(&points).filter(|own| own.1.row < count);
                for ((residual, point), sum) in seen.zip(flat(columns)) {
                    *residual = self.response[point.row] - sum;
                }
            }
        }
        let weight =
            |own: &Point| f64::from(own.row < count) * self.weights.get(own.row).unwrap_or(&1.0);
        Window {
            weights: points.iter().map(weight).collect(),
            points,
            residuals,
        }
    }

    /// New points by the run's draws, the draws fastest. Without paths they are conditional means.
    fn values(
        &self,
        batch: Batch,
        cell: usize,
        new: &[Point],
        paths: Option<&Paths>,
    ) -> Result<Vec<f64>> {
        let Window {
            points,
            weights,
            residuals,
        } = self.window(batch, cell, new, new);
        let places = Vec::from_iter((0..points.len()).filter(|&i| weights[i] == 0.0));
        let (count, mut out) = (self.draws.len(), vec![0.0; new.len() * self.draws.len()]);
        let mut random = out.clone();
        let prior = paths.map(|paths| {
            let noise = |(point, &weight): (&Point, &f64)| {
                if weight > 0.0 {
                    paths.noise(point.row)
                } else {
                    vec![0.0; count]
                }
            };
            (
                paths.at(&points),
                Vec::from_iter(points.iter().zip(&weights).flat_map(noise)),
            )
        });
        for (d, (own, mut values)) in self.settings.iter().zip(residuals).enumerate() {
            batch.progress.check()?;
            let filter = Filter::new(&points, &weights, own.variance, own.correlation);
            filter.smooth(&mut values);
            for (i, &place) in places.iter().enumerate() {
                out[i * count + d] = values[place];
            }
            let Some((path, noise)) = &prior else {
                continue;
            };
            let path = |place: usize| own.variance.sqrt() * path[place * count + d];
            for (place, (value, weight)) in values.iter_mut().zip(&weights).enumerate() {
                *value =
                    path(place) + noise[place * count + d] / weight.max(f64::MIN_POSITIVE).sqrt();
            }
            filter.smooth(&mut values);
            for (i, &place) in places.iter().enumerate() {
                random[i * count + d] = own.unit * (path(place) - values[place]);
            }
        }
        let widening = (count as f64 / (count - 1).max(1) as f64).sqrt();
        for (out, random) in out.chunks_mut(count).zip(random.chunks(count)) {
            let mean = random.iter().sum::<f64>() / count as f64;
            out.iter_mut()
                .zip(random)
                .for_each(|(out, own)| *out += widening * (own - mean));
        }
        Ok(out)
    }
}

impl Surface for KeptSeries {
    fn reads(&self, variable: usize) -> bool {
        self.timing.reads(variable)
    }

    fn is_clamped(&self) -> bool {
        false
    }

    fn is_in(&self, draw: usize) -> bool {
        self.draws.contains(&draw)
    }

    fn work(&self) -> f64 {
        UNIT_COST * self.draws.len() as f64
    }

    fn cached_bytes(&self) -> usize {
        self.fitted
            .get()
            .map_or(0, |own| std::mem::size_of_val(&own[..]))
    }

    fn add_values(&self, batch: Batch, sums: &mut [Vec<Line>]) -> Result<()> {
        let all = Vec::from_iter(self.draws.clone());
        let (first, draws, weight) = batch.wanted.within(&all);
        if draws.is_empty() {
            return Ok(());
        }
        let (first, is_mean) = (
            self.predictor * batch.wanted.count() + first,
            matches!(batch.wanted, Wanted::Mean(_)),
        );
        let correlations = self.settings.iter().map(|own| own.correlation);
        let paths = (!is_mean).then(|| Paths::new(self.draws.start, correlations.collect()));
        let blocks = batch.blocks.iter().enumerate();
        let places = Vec::from_iter(
            blocks.flat_map(|(b, block)| (0..block.rows()).map(move |row| (b, row))),
        );
        let points = self.timing.points(batch.blocks);
        for tasks in self.tasks(batch, &points).chunks(HELD_TASKS) {
            let values = threads::map(
                tasks.to_vec(),
                batch.threads,
                batch.progress,
                |(cell, new)| self.values(batch, cell, new, paths.as_ref()),
            )?;
            let values = values.iter().flat_map(|own| own.chunks(all.len()));
            for (point, values) in tasks.iter().flat_map(|own| own.1).zip(values) {
                let (block, row) = places[point.row];
                let (size, sums) = (
                    batch.blocks[block].lines() * WIDTH,
                    flat_mut(&mut sums[block]),
                );
                for (place, draw) in draws.iter().enumerate() {
                    let (place, share) = if is_mean {
                        (0, weight / all.len() as f64)
                    } else {
                        (place, 1.0)
                    };
                    sums[(first + place) * size + row] += share * values[draw - all[0]];
                }
            }
        }
        Ok(())
    }

    fn leave_out(&self, batch: Batch, rows: &[usize], out: &mut LeftOut) -> Result<()> {
        let is_wanted = |own: &&Point| rows.binary_search(&own.row).is_ok();
        let wanted = Vec::from_iter(self.fitted(batch).iter().filter(is_wanted).copied());
        for (cell, wanted) in self.tasks(batch, &wanted) {
            let Window {
                points,
                weights,
                residuals,
            } = self.window(batch, cell, wanted, &[]);
            let places = |own: &Point| {
                Some((
                    points.binary_search(own).ok()?,
                    rows.binary_search(&own.row).ok()?,
                ))
            };
            let places = Vec::from_iter(wanted.iter().filter_map(places));
            for ((draw, own), values) in self.draws.clone().zip(&self.settings).zip(residuals) {
                batch.progress.check()?;
                let found = Filter::new(&points, &weights, own.variance, own.correlation)
                    .leave_out(&values);
                for &(place, i) in &places {
                    let ([surprise, variance], noise) = (found[place], weights[place].recip());
                    let at = (self.predictor * rows.len() + i) * out.draws + draw;
                    out.mean[at] = self.response[rows[i]] - surprise;
                    out.sd[at] = own.unit * (variance - noise).max(1e-12 * noise).sqrt();
                    (out.own_mean[at], out.own_sd[at]) =
                        (self.response[rows[i]], own.unit * noise.sqrt());
                }
            }
        }
        Ok(())
    }
}
