//! What is added to the clamped f at a row beyond the training range.
//!
//! Each draw is read along the line on which the row left, at the edge and at some depths inside.
//! Its chords from the edge give a slope, which goes on with damping: short chords for a short
//! distance, long ones for a long one. Where successive chords disagree f bends, and may bend as
//! much again outside, so each draw also departs at random by that much. The departures are fixed
//! by a seed and centred over the draws, so the mean needs none of them.

use super::model::Model;
use crate::design::{Block, Exit, Table, Variable};
use crate::error::Result;
use crate::parts::Wanted;
use crate::random;
use crate::simd::{flat, flat_mut, Line, WIDTH};
use crate::threads::{self, Progress};
use std::collections::BTreeMap;

const CHORDS: usize = 8;
/// In ranges. They are in no simple ratio, so that no season can hide from all of them.
const DEPTHS: [f64; CHORDS + 1] = [0.0, 0.004, 0.009, 0.019, 0.043, 0.094, 0.21, 0.46, 1.0];
/// A chord gives way to the next when it is about this many times the distance.
const LOOK_BACK: f64 = 3.0;
/// The chord that gives the trend far away.
const LONGEST_TREND: usize = CHORDS - 2;
/// The trend goes on for so many ranges in all: if f turns back, and if it is straight.
const REACH: [f64; 2] = [0.05, 1.5];
/// Edges have independent departures up to this many, and share them beyond.
const STREAMS: usize = 32;
/// The exits in one thread's task.
const TASK_EXITS: usize = 16;
/// The most values inside the range, and their inputs, that are held at once.
const HELD_VALUES: usize = 8_000_000;

type ByChord = [f64; CHORDS];

/// An exit, and the block and row that it belongs to.
type Target<'a> = (usize, usize, Exit<'a>);

/// How far the trend goes on, by how well the longest chords agree in the mean of the draws,
/// and by their `support`.
fn reach(slopes: &[ByChord], support: f64) -> f64 {
    let totals: [f64; 3] =
        std::array::from_fn(|k| slopes.iter().map(|own| own[CHORDS - 1 - k]).sum());
    let size = totals
        .iter()
        .fold(f64::MIN_POSITIVE, |size: f64, &total| size.hypot(total));
    let agreement = (totals.iter().sum::<f64>() / size).powi(2) / 3.0;
    REACH[0] + (REACH[1] - REACH[0]) * agreement.powi(16) * support.powi(2)
}

fn damped(distance: f64, reach: f64) -> f64 {
    -reach * (-distance / reach).exp_m1()
}

/// The weight of each chord's slope in the trend at a distance.
fn trend_weights(distance: f64, reach: f64) -> ByChord {
    let mut taken = 0.0;
    std::array::from_fn(|k| {
        let up_to = if k < LONGEST_TREND {
            (-(LOOK_BACK * distance / DEPTHS[k + 1]).powi(2)).exp()
        } else {
            1.0
        };
        damped(distance, reach) * (up_to - std::mem::replace(&mut taken, up_to))
    })
}

/// The size of each departure over the draws: the bend at each depth, and last the long slopes.
fn amplitudes(slopes: &[ByChord]) -> ByChord {
    let square = |k: usize, own: &ByChord| match own.get(k + 1) {
        Some(next) => ((own[k] - next) * DEPTHS[k + 1]).powi(2),
        None => 0.5 * (own[k].powi(2) + own[k - 1].powi(2)),
    };
    std::array::from_fn(|k| {
        (slopes.iter().map(|own| square(k, own)).sum::<f64>() / slopes.len() as f64).sqrt()
    })
}

/// How much of each amplitude has come into play. The last stands for what damping has held back,
/// and grows without end, but slowly enough for a log link.
fn growth(distance: f64, reach: f64) -> ByChord {
    std::array::from_fn(|k| {
        if k + 1 < CHORDS {
            1.0 / (1.0 + (DEPTHS[k + 1] / (LOOK_BACK * distance)).powi(2))
        } else {
            (distance - damped(distance, reach)).ln_1p()
        }
    })
}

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

/// Normal values for every draw, less their means.
fn normals(stream: usize, predictor: usize, draws: usize) -> Vec<ByChord> {
    let rng = &mut random::stream([1; 32], (predictor * STREAMS + stream) as u64);
    let mut values: Vec<ByChord> = (0..draws)
        .map(|_| std::array::from_fn(|_| random::normal(rng)))
        .collect();
    for k in 0..CHORDS {
        let mean = values.iter().map(|own| own[k]).sum::<f64>() / draws as f64;
        values.iter_mut().for_each(|own| own[k] -= mean);
    }
    values
}

fn dot(a: &ByChord, b: &ByChord) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Model<'_> {
    /// Whether each variable that can be clamped is read. The others go on as lines by themselves.
    pub(super) fn clamped(&self) -> &[bool] {
        &self.used[..self.encoding.flexible]
    }

    pub(super) fn leaves_range(&self, v: usize, values: &[f64]) -> bool {
        let is_read = |own: &&Variable| self.extrapolate && self.used[v] && own.levels == 0;
        self.encoding.variables[..self.encoding.flexible]
            .get(v)
            .filter(is_read)
            .is_some_and(|own| {
                let (low, high) = (own.quantile(0.0), own.quantile(1.0));
                values.iter().any(|&x| x < low || x > high)
            })
    }

    /// Whether f goes on beyond the training range at any of the rows.
    pub fn extrapolates_at(&self, x: Table) -> bool {
        (0..x.columns()).any(|v| self.leaves_range(v, x.column(v)))
    }

    /// The outward slopes of each exit's chords: predictors by wanted draws.
    fn slopes(
        &self,
        exits: &[&Exit],
        wanted: Wanted,
        threads: usize,
        progress: &Progress,
    ) -> Result<Vec<Vec<ByChord>>> {
        let inside = |exits| Block::inside(exits, &DEPTHS, &self.encoding);
        let blocks: Vec<Block> = exits.chunks(TASK_EXITS).map(inside).collect();
        let sums = self.clamped_surfaces(&blocks, wanted, false, threads, progress)?;
        let tasks = blocks.iter().zip(sums).collect();
        let slopes = threads::map(tasks, threads, progress, |(block, mut sums)| {
            self.add_terms(&self.terms, block, wanted, &mut sums, progress)?;
            let of_exit = |first: usize| -> Vec<ByChord> {
                let chords = |draw: &[Line]| {
                    let f = &flat(draw)[first..];
                    std::array::from_fn(|k| (f[0] - f[k + 1]) / DEPTHS[k + 1])
                };
                sums.chunks(block.lines()).map(chords).collect()
            };
            Ok(Vec::from_iter(
                (0..block.rows()).step_by(DEPTHS.len()).map(of_exit),
            ))
        })?;
        Ok(slopes.into_iter().flatten().collect())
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
        // Rows that leave at the same place, as those of a forecast or a grid do, share their chords.
        let mut places = BTreeMap::<_, Vec<Target>>::new();
        for (b, block) in blocks.iter().enumerate() {
            progress.check()?;
            for (row, exit) in block.exits(self.clamped()) {
                places.entry(exit.place()).or_default().push((b, row, exit));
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
                let support = targets[0].2.support(&self.encoding);
                for (predictor, slopes) in slopes.chunks(count).enumerate() {
                    let (reach, mut departures) =
                        (reach(slopes, support), vec![[0.0; CHORDS]; count]);
                    if let Wanted::Draws(draws) = wanted {
                        let amplitudes = amplitudes(slopes);
                        for (stream, weight) in streams(&targets[0].2) {
                            let table = tables
                                .entry((stream, predictor))
                                .or_insert_with(|| normals(stream, predictor, self.draws));
                            for (own, &draw) in departures.iter_mut().zip(draws) {
                                (0..CHORDS).for_each(|k| {
                                    own[k] += weight * amplitudes[k] * table[draw][k]
                                });
                            }
                        }
                    }
                    for (b, row, exit) in targets {
                        progress.check()?;
                        let trend = trend_weights(exit.distance, reach);
                        let growth = growth(exit.distance, reach);
                        let size = blocks[*b].lines() * WIDTH;
                        let sums =
                            flat_mut(&mut sums[*b])[predictor * count * size + row..].iter_mut();
                        for (sum, (slopes, departures)) in
                            sums.step_by(size).zip(slopes.iter().zip(&departures))
                        {
                            *sum += dot(&trend, slopes) + dot(&growth, departures);
                        }
                    }
                }
            }
        }
        Ok(())
    }
}
