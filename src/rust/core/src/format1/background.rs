//! The draws of format 1's background: a low-rank Gaussian process on inducing points (anchors).
//!
//! A record has the number of anchors, the metric's two weights for each variable, and
//! then for each draw in which a background is on its predictor, its index, its
//! remainder and one coefficient an anchor.

use super::metric::Metric;
use crate::design::{Block, Encoding};
use crate::error::{intact, Result};
use crate::linalg::inverse_root;
use crate::parts::{Batch, Detail, Stored, Surface, Wanted};
use crate::record::Tag;
use crate::simd::{flat, flat_mut, Line, Simd, WIDTH};
use crate::threads;
use std::sync::OnceLock;

pub const TAG: Tag = Tag {
    name: "anchored background",
    version: 1,
};
/// The jitter on the diagonal of the anchors' correlation matrix.
const JITTER: f64 = 1e-4;
/// The cost of one anchor at one row, in evaluations of a term's factor: per draw, and shared.
const ANCHOR_COST: f64 = 0.3;
const CORRELATION_COST: f64 = 60.0 / 128.0;

#[derive(Clone)]
struct Draw {
    predictor: usize,
    draw: usize,
    /// The coefficient of the process's conditional standard deviation, given the anchors.
    remainder: f64,
    /// One for each anchor, in the user's units.
    coefficients: Vec<f64>,
}

pub struct Background {
    metric: Metric,
    /// A draw is absent if its background is off, and with shards may be repeated.
    draws: Vec<Draw>,
    is_in: Vec<bool>,
    predictors: usize,
    /// An inverse square root of the anchors' correlation matrix, row by row.
    root: OnceLock<Vec<Line>>,
}

impl Background {
    /// Reads and validates the records of all the runs.
    pub fn unpack(
        runs: &[Stored],
        encoding: &Encoding,
        predictors: usize,
        draws: usize,
    ) -> Result<Option<Self>> {
        let mut background: Option<Self> = None;
        for run in runs {
            let mut reader = TAG.read(run.record)?;
            let anchors = reader.index(encoding.reference().rows() + 1)?;
            let weights = encoding
                .variables
                .iter()
                .map(|_| reader.array())
                .collect::<Result<Vec<[f64; 2]>>>()?;
            intact(
                anchors > 0 && weights.iter().flatten().all(|&weight| weight >= 0.0),
                "its background has no metric",
            )?;
            let all = background.get_or_insert_with(|| Self {
                metric: Metric::new(encoding, anchors, weights),
                draws: Vec::new(),
                is_in: vec![false; draws],
                predictors,
                root: OnceLock::new(),
            });
            intact(
                anchors == all.metric.anchors.rows(),
                "its chains' backgrounds do not match",
            )?;
            while !reader.is_empty() {
                let (predictor, draw) = (
                    reader.index(predictors)?,
                    run.draws.start + reader.index(run.draws.len())?,
                );
                all.is_in[draw] = true;
                all.draws.push(Draw {
                    predictor,
                    draw,
                    remainder: reader.number()? * run.weight,
                    coefficients: reader
                        .take(anchors)?
                        .iter()
                        .map(|value| value * run.weight)
                        .collect(),
                });
            }
        }
        Ok(background.map(Self::centred))
    }

    /// Takes the Monte Carlo error out of the remainders' mean, so that the
    /// posterior mean does not need them.
    fn centred(mut self) -> Self {
        for predictor in 0..self.predictors {
            let own = self
                .draws
                .iter_mut()
                .filter(|draw| draw.predictor == predictor);
            let remainders: Vec<&mut f64> = own.map(|draw| &mut draw.remainder).collect();
            let mean = remainders.iter().map(|remainder| **remainder).sum::<f64>()
                / remainders.len() as f64;
            remainders
                .into_iter()
                .for_each(|remainder| *remainder -= mean);
        }
        self
    }

    /// The process's conditional standard deviation at some rows, given its values at the anchors:
    /// 0 at an anchor, and 1 far from them all.
    fn remainder(&self, simd: Simd, correlations: &[Line], size: usize) -> Vec<Line> {
        let anchors = &self.metric.anchors;
        let root = self.root.get_or_init(|| {
            inverse_root(
                simd,
                &self.metric.correlations(anchors),
                anchors.rows(),
                JITTER,
            )
        });
        let rows: Vec<&[f64]> = root
            .chunks(anchors.lines())
            .enumerate()
            .map(|(i, row)| &flat(row)[..anchors.rows().min((i / WIDTH + 1) * WIDTH)])
            .collect();
        let mut explained = vec![Line::default(); rows.len() * size];
        simd.times_many(correlations, size, &rows, &mut explained);
        let mut left = vec![Line([1.0; WIDTH]); size];
        for values in explained.chunks(size) {
            flat_mut(&mut left)
                .iter_mut()
                .zip(flat(values))
                .for_each(|(left, value)| *left -= value * value);
        }
        flat_mut(&mut left)
            .iter_mut()
            .for_each(|left| *left = (*left - JITTER).max(0.0).sqrt());
        left
    }

    /// The draws to evaluate, each numbered by its place among those wanted.
    fn chosen(&self, wanted: Wanted) -> Vec<Draw> {
        match wanted {
            Wanted::Draws(chosen) => {
                let placed = |own: &Draw| {
                    Some(Draw {
                        draw: chosen.binary_search(&own.draw).ok()?,
                        ..own.clone()
                    })
                };
                self.draws.iter().filter_map(placed).collect()
            }
            Wanted::Mean(count) => {
                let mean = |predictor| {
                    let mut coefficients = vec![0.0; self.metric.anchors.rows()];
                    for draw in self.draws.iter().filter(|draw| draw.predictor == predictor) {
                        let pairs = coefficients.iter_mut().zip(&draw.coefficients);
                        pairs.for_each(|(mean, value)| *mean += value / count as f64);
                    }
                    Draw {
                        predictor,
                        draw: 0,
                        remainder: 0.0,
                        coefficients,
                    }
                };
                (0..self.predictors).map(mean).collect()
            }
        }
    }
}

impl Surface for Background {
    fn reads(&self, _: usize) -> bool {
        true
    }

    fn is_in(&self, draw: usize) -> bool {
        self.is_in[draw]
    }

    fn work(&self) -> f64 {
        let each =
            ANCHOR_COST * self.draws.len() as f64 + CORRELATION_COST * self.is_in.len() as f64;
        self.metric.anchors.rows() as f64 * each
    }

    fn add_values(&self, batch: Batch, sums: &mut [Vec<Line>]) -> Result<()> {
        let (simd, draws) = (batch.simd, self.chosen(batch.wanted));
        let coefficients: Vec<&[f64]> = draws.iter().map(|draw| &draw.coefficients[..]).collect();
        let widened = batch.detail != Detail::Functions && matches!(batch.wanted, Wanted::Draws(_));
        let add = |(block, sums): (&Block, &mut Vec<Line>)| {
            let (size, correlations) = (block.lines(), self.metric.correlations(block));
            let mut values = vec![Line::default(); draws.len() * size];
            simd.times_many(&correlations, size, &coefficients, &mut values);
            let remainder = widened.then(|| self.remainder(simd, &correlations, size));
            for (draw, values) in draws.iter().zip(values.chunks_mut(size)) {
                if let Some(remainder) = &remainder {
                    simd.add_scaled(draw.remainder, remainder, values);
                }
                let place = draw.predictor * batch.wanted.count() + draw.draw;
                simd.add_scaled(1.0, values, &mut sums[place * size..][..size]);
            }
            Ok(())
        };
        let tasks = batch.blocks.iter().zip(sums).collect();
        threads::map(tasks, batch.threads, batch.progress, add).map(drop)
    }
}
