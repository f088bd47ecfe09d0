//! Extrapolation: what is added to the clamped f at a row beyond the training range.
//!
//! Each draw is evaluated on the line along which the row left the range, at the edge and at some
//! depths inside, and `trend` carries it on from there. Its random part is seeded, and centred over
//! the draws, so the posterior mean needs none.

use super::model::Model;
use super::trend::{BySecant, Trend, DEPTHS, SECANTS};
use crate::design::{Block, Exit, Table};
use crate::error::Result;
use crate::parts::{Detail, Wanted};
use crate::random;
use crate::simd::{flat, flat_mut, Line, WIDTH};
use crate::threads::{self, Progress};
use std::collections::BTreeMap;

/// The number of random streams for the departures. With more edges than this, edges share them.
const STREAMS: usize = 32;
/// The exits in one thread's task.
const TASK_EXITS: usize = 16;
/// The most values inside the range, and their inputs, that are held at once.
const HELD_VALUES: usize = 8_000_000;

/// An exit, and the block and row that it belongs to.
type Target<'a> = (usize, usize, Exit<'a>);

/// The streams of an exit's edges, with weights whose squares sum to 1.
fn streams(exit: &Exit) -> BTreeMap<usize, f64> {
    let mut weights = BTreeMap::new();
    for &(v, share) in &exit.direction {
        let stream = (2 * v + usize::from(share > 0.0)) % STREAMS;
        *weights.entry(stream).or_insert(0.0) += share.abs();
    }
    let norm = weights.values().map(|w| w * w).sum::<f64>().sqrt();
    weights.values_mut().for_each(|weight| *weight /= norm);
    weights
}

/// Values of mean 0 over the draws: normal ones, or else exponential ones less 1.
fn deviates(stream: usize, predictor: usize, draws: usize, is_exponential: bool) -> Vec<BySecant> {
    let rng = &mut random::stream([1; 32], (predictor * STREAMS + stream) as u64);
    let draw = if is_exponential {
        random::exponential
    } else {
        random::normal
    };
    let mut values: Vec<BySecant> = (0..draws)
        .map(|_| std::array::from_fn(|_| draw(rng)))
        .collect();
    for k in 0..SECANTS {
        let mean = values.iter().map(|own| own[k]).sum::<f64>() / draws as f64;
        let unit = if is_exponential { mean } else { 1.0 };
        values
            .iter_mut()
            .for_each(|own| own[k] = (own[k] - mean) / unit);
    }
    values
}

impl Model {
    pub(super) fn leaves_range(&self, v: usize, values: &[f64]) -> bool {
        self.extrapolate && self.clamped.get(v) == Some(&true) && {
            let [low, high] = [0.0, 1.0].map(|end| self.encoding.variables[v].quantile(end));
            values.iter().any(|&x| x < low || x > high)
        }
    }

    /// Whether f is extrapolated beyond the training range at any of the rows.
    pub fn extrapolates_at(&self, x: Table) -> bool {
        (0..x.columns()).any(|v| self.leaves_range(v, x.column(v)))
    }

    /// The outward slopes of each exit's secants: predictors by wanted draws.
    fn slopes(
        &self,
        exits: &[&Exit],
        wanted: Wanted,
        threads: usize,
        progress: &Progress,
    ) -> Result<Vec<Vec<BySecant>>> {
        let inside = |exits| Block::inside(exits, &DEPTHS, &self.encoding);
        let blocks: Vec<Block> = exits.chunks(TASK_EXITS).map(inside).collect();
        let clamped = self
            .surfaces
            .iter()
            .map(|own| &**own)
            .filter(|own| own.is_clamped());
        let sums = self.sum_of(
            &Vec::from_iter(clamped),
            &blocks,
            wanted,
            Detail::Values,
            threads,
            progress,
        )?;
        let tasks = blocks.iter().zip(sums).collect();
        let slopes = threads::map(tasks, threads, progress, |(block, mut sums)| {
            self.add_terms(&self.terms, block, wanted, &mut sums, progress)?;
            let of_exit = |first: usize| -> Vec<BySecant> {
                let secants = |draw: &[Line]| {
                    let f = &flat(draw)[first..];
                    std::array::from_fn(|k| (f[0] - f[k + 1]) / DEPTHS[k + 1])
                };
                sums.chunks(block.lines()).map(secants).collect()
            };
            Ok(Vec::from_iter(
                (0..block.rows()).step_by(DEPTHS.len()).map(of_exit),
            ))
        })?;
        Ok(slopes.into_iter().flatten().collect())
    }

    /// All but the terms at each block: the surfaces, and what f adds beyond the training range.
    pub(super) fn surface_values(
        &self,
        blocks: &[Block],
        wanted: Wanted,
        detail: Detail,
        threads: usize,
        progress: &Progress,
    ) -> Result<Vec<Vec<Line>>> {
        let mut sums = self.clamped_surfaces(blocks, wanted, detail, threads, progress)?;
        if self.extrapolate {
            self.add_beyond(blocks, wanted, &mut sums, threads, progress)?;
        }
        Ok(sums)
    }

    /// Adds the trend and the departure to each block's sums: predictors by wanted draws by lines.
    pub(super) fn add_beyond(
        &self,
        blocks: &[Block],
        wanted: Wanted,
        sums: &mut [Vec<Line>],
        threads: usize,
        progress: &Progress,
    ) -> Result<()> {
        // Rows that leave at the same place, as in a forecast or a grid, share their secants.
        let mut places = BTreeMap::<_, Vec<Target>>::new();
        for (b, block) in blocks.iter().enumerate() {
            progress.check()?;
            for (row, exit) in block.exits(&self.clamped) {
                for exit in exit.parts(&self.encoding) {
                    places.entry(exit.place()).or_default().push((b, row, exit));
                }
            }
        }
        let places: Vec<Vec<Target>> = places.into_values().collect();
        let (count, mut tables) = (wanted.count(), BTreeMap::new());
        let held = DEPTHS.len() * (self.predictors * count + 3 * self.used.len());
        for places in places.chunks((HELD_VALUES / held).max(1)) {
            let exits: Vec<&Exit> = places.iter().map(|targets| &targets[0].2).collect();
            for (targets, slopes) in places
                .iter()
                .zip(self.slopes(&exits, wanted, threads, progress)?)
            {
                let exit = &targets[0].2;
                let support = exit.support(&self.encoding);
                let shape = &self.encoding.variables[exit.direction[0].0].shape;
                for (predictor, slopes) in slopes.chunks(count).enumerate() {
                    let mut randoms = vec![[0.0; SECANTS]; count];
                    let is_monotone = shape.is_monotone() && predictor == 0;
                    if let Wanted::Draws(draws) = wanted {
                        for (stream, weight) in streams(exit) {
                            let table = tables
                                .entry((stream, predictor, is_monotone))
                                .or_insert_with(|| {
                                    deviates(stream, predictor, self.draws, is_monotone)
                                });
                            for (own, &draw) in randoms.iter_mut().zip(draws) {
                                (0..SECANTS).for_each(|k| own[k] += weight * table[draw][k]);
                            }
                        }
                    }
                    let trend = match is_monotone {
                        true => Trend::monotone(slopes, &randoms, support),
                        false => Trend::free(slopes, &randoms, support, self.skips_shifts),
                    };
                    for (b, row, exit) in targets {
                        progress.check()?;
                        let size = blocks[*b].lines() * WIDTH;
                        let sums =
                            flat_mut(&mut sums[*b])[predictor * count * size + row..].iter_mut();
                        for (sum, value) in sums.step_by(size).zip(trend.at(exit.distance)) {
                            *sum += value;
                        }
                    }
                }
            }
        }
        Ok(())
    }
}
