//! Extrapolation: what is added to the clamped f at a row beyond the training range.
//!
//! Each draw is evaluated on the line along which the row left the range, at the edge and at some
//! depths inside. Secants from the edge give a damped linear trend: short secants for a short
//! distance, long ones for a long one. Differences between successive secants measure curvature,
//! and each draw gets random departures of that size. The departures are seeded, and centred over
//! the draws, so the posterior mean needs none.

use super::model::Model;
use crate::design::{Block, Exit, Table, Variable};
use crate::error::Result;
use crate::parts::{Detail, Wanted};
use crate::random;
use crate::simd::{flat, flat_mut, Line, WIDTH};
use crate::threads::{self, Progress};
use std::collections::BTreeMap;

const SECANTS: usize = 8;
/// The secants' depths, in training ranges. No simple ratio links them, so no period aliases all.
const DEPTHS: [f64; SECANTS + 1] = [0.0, 0.004, 0.009, 0.019, 0.043, 0.094, 0.21, 0.46, 1.0];
/// The depth of the secant that gives the trend, as a multiple of the distance beyond the range.
const LOOK_BACK: f64 = 3.0;
/// The index of the secant that gives the trend far from the range.
const LONGEST_TREND: usize = SECANTS - 2;
/// The damping length of the trend, in training ranges: if f turns back, and if it is straight.
const MIN_DAMPING_LENGTH: f64 = 0.05;
const MAX_DAMPING_LENGTH: f64 = 1.5;
/// The length of removed trend, in training ranges, beyond which intervals widen no more.
const MAX_REMOVED: f64 = 4.0;
/// The number of random streams for the departures. With more edges than this, edges share them.
const STREAMS: usize = 32;
/// The exits in one thread's task.
const TASK_EXITS: usize = 16;
/// The most values inside the range, and their inputs, that are held at once.
const HELD_VALUES: usize = 8_000_000;

type BySecant = [f64; SECANTS];

/// An exit, and the block and row that it belongs to.
type Target<'a> = (usize, usize, Exit<'a>);

/// The damping length, from how well the longest secants' posterior means agree, and `support`.
fn damping_length(slopes: &[BySecant], support: f64) -> f64 {
    let totals: [f64; 3] =
        std::array::from_fn(|k| slopes.iter().map(|own| own[SECANTS - 1 - k]).sum());
    let size = totals
        .iter()
        .fold(f64::MIN_POSITIVE, |size: f64, &total| size.hypot(total));
    let agreement = (totals.iter().sum::<f64>() / size).powi(2) / 3.0;
    MIN_DAMPING_LENGTH
        + (MAX_DAMPING_LENGTH - MIN_DAMPING_LENGTH) * agreement.powi(16) * support.powi(2)
}

fn damped(distance: f64, damping_length: f64) -> f64 {
    -damping_length * (-distance / damping_length).exp_m1()
}

/// The weight of each secant's slope in the trend at a distance.
fn trend_weights(distance: f64, damping_length: f64) -> BySecant {
    let mut taken = 0.0;
    std::array::from_fn(|k| {
        let up_to = if k < LONGEST_TREND {
            (-(LOOK_BACK * distance / DEPTHS[k + 1]).powi(2)).exp()
        } else {
            1.0
        };
        damped(distance, damping_length) * (up_to - std::mem::replace(&mut taken, up_to))
    })
}

/// Each departure's scale, as a root mean square over the draws: the curvature at each depth, and
/// last the slope of the longest secants.
fn amplitudes(slopes: &[BySecant]) -> BySecant {
    let square = |k: usize, own: &BySecant| match own.get(k + 1) {
        Some(next) => ((own[k] - next) * DEPTHS[k + 1]).powi(2),
        None => 0.5 * (own[k].powi(2) + own[k - 1].powi(2)),
    };
    std::array::from_fn(|k| {
        (slopes.iter().map(|own| square(k, own)).sum::<f64>() / slopes.len() as f64).sqrt()
    })
}

/// The multiplier of each departure at a distance. The last stands for the trend that damping
/// removed. It grows logarithmically, and then stops, so that it is bounded under a log link.
fn growth(distance: f64, damping_length: f64) -> BySecant {
    std::array::from_fn(|k| {
        if k + 1 < SECANTS {
            1.0 / (1.0 + (DEPTHS[k + 1] / (LOOK_BACK * distance)).powi(2))
        } else {
            (distance - damped(distance, damping_length))
                .min(MAX_REMOVED)
                .ln_1p()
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
fn normals(stream: usize, predictor: usize, draws: usize) -> Vec<BySecant> {
    let rng = &mut random::stream([1; 32], (predictor * STREAMS + stream) as u64);
    let mut values: Vec<BySecant> = (0..draws)
        .map(|_| std::array::from_fn(|_| random::normal(rng)))
        .collect();
    for k in 0..SECANTS {
        let mean = values.iter().map(|own| own[k]).sum::<f64>() / draws as f64;
        values.iter_mut().for_each(|own| own[k] -= mean);
    }
    values
}

fn dot(a: &BySecant, b: &BySecant) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Model {
    /// Whether f reads each variable that is clamped. Linear terms extrapolate by themselves.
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
        let sums = self.clamped_surfaces(&blocks, wanted, Detail::Values, threads, progress)?;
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
                    let (damping_length, mut departures) =
                        (damping_length(slopes, support), vec![[0.0; SECANTS]; count]);
                    if let Wanted::Draws(draws) = wanted {
                        let amplitudes = amplitudes(slopes);
                        for (stream, weight) in streams(&targets[0].2) {
                            let table = tables
                                .entry((stream, predictor))
                                .or_insert_with(|| normals(stream, predictor, self.draws));
                            for (own, &draw) in departures.iter_mut().zip(draws) {
                                (0..SECANTS).for_each(|k| {
                                    own[k] += weight * amplitudes[k] * table[draw][k]
                                });
                            }
                        }
                    }
                    for (b, row, exit) in targets {
                        progress.check()?;
                        let trend = trend_weights(exit.distance, damping_length);
                        let growth = growth(exit.distance, damping_length);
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
