//! Stored draws of the background: sums of the similarities to anchor rows.
//!
//! Stored, they are the number of anchors, the metric's two weights for each
//! variable, and then for each draw in which the background is on its function,
//! its index, its remainder and one coefficient an anchor. If it is never on,
//! nothing is stored.

use super::Run;
use crate::design::{Block, Encoding, Metric, Modes};
use crate::error::{intact, Result};
use crate::kernel::{Kernel, Line};
use crate::reader::Reader;
use std::sync::OnceLock;

#[derive(Debug, Clone)]
pub struct BackgroundDraw {
    pub function: usize,
    pub draw: usize,
    /// The coefficient of [`Modes::remainder`]: what the anchors leave unknown.
    pub remainder: f64,
    /// One an anchor, in the user's units.
    pub coefficients: Vec<f64>,
}

/// The draws' sums of the similarities at some rows, one draw after another.
pub(super) fn anchored_values(
    draws: &[&BackgroundDraw],
    similarities: &[Line],
    size: usize,
    kernel: Kernel,
) -> Vec<Line> {
    let coefficients: Vec<&[f64]> = draws.iter().map(|draw| &draw.coefficients[..]).collect();
    let mut values = vec![Line::default(); draws.len() * size];
    kernel.times_many(similarities, size, &coefficients, &mut values);
    values
}

pub struct Background {
    pub metric: Metric,
    /// A draw is absent if its background is off, and with shards may be repeated.
    pub draws: Vec<BackgroundDraw>,
    modes: OnceLock<Modes>,
}

impl Background {
    pub fn pack(metric: &Metric, draws: &[BackgroundDraw]) -> Vec<f64> {
        let mut out = Vec::new();
        if !draws.is_empty() {
            out.push(metric.anchors() as f64);
            out.extend(metric.weights.iter().flatten());
        }
        for draw in draws {
            out.extend([draw.function as f64, draw.draw as f64, draw.remainder]);
            out.extend(&draw.coefficients);
        }
        out
    }

    /// Reads the draws of all the runs back, trusting nothing.
    pub fn unpack(
        runs: &[Run],
        encoding: &Encoding,
        functions: usize,
        draws: usize,
        kernel: Kernel,
    ) -> Result<Option<Self>> {
        let mut background: Option<Self> = None;
        for run in runs.iter().filter(|run| !run.terms.background.is_empty()) {
            let mut reader = Reader::new(&run.terms.background);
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
                metric: Metric::new(encoding, anchors, weights, kernel),
                draws: Vec::new(),
                modes: OnceLock::new(),
            });
            intact(
                anchors == all.metric.anchors(),
                "its chains' backgrounds do not match",
            )?;
            while !reader.is_empty() {
                all.draws.push(BackgroundDraw {
                    function: reader.index(functions)?,
                    draw: run.first_draw + reader.index(draws - run.first_draw)?,
                    remainder: reader.number()? * run.weight,
                    coefficients: reader
                        .take(anchors)?
                        .iter()
                        .map(|coefficient| coefficient * run.weight)
                        .collect(),
                });
            }
        }
        Ok(background.map(|background| background.centred(functions)))
    }

    /// Takes the Monte Carlo error out of the remainders' mean, so that the
    /// posterior mean does not need them.
    fn centred(mut self, functions: usize) -> Self {
        for function in 0..functions {
            let own = self
                .draws
                .iter_mut()
                .filter(|draw| draw.function == function);
            let remainders: Vec<&mut f64> = own.map(|draw| &mut draw.remainder).collect();
            let mean = remainders.iter().map(|remainder| **remainder).sum::<f64>()
                / remainders.len() as f64;
            remainders
                .into_iter()
                .for_each(|remainder| *remainder -= mean);
        }
        self
    }

    /// The values of these draws at the block's rows, one draw after another.
    pub fn values(&self, draws: &[&BackgroundDraw], block: &Block, kernel: Kernel) -> Vec<Line> {
        let modes = self
            .modes
            .get_or_init(|| Modes::skewed(self.metric.clone(), kernel));
        let similarities = self.metric.similarities(block);
        let remainder = modes.remainder(&similarities);
        let mut values = anchored_values(draws, &similarities, block.lines(), kernel);
        for (draw, values) in draws.iter().zip(values.chunks_mut(block.lines())) {
            kernel.add_scaled(draw.remainder, &remainder, values);
        }
        values
    }

    /// Each function's coefficients, averaged over all `draws` draws.
    pub fn mean_coefficients(&self, functions: usize, draws: usize) -> Vec<Vec<f64>> {
        let mut means = vec![vec![0.0; self.metric.anchors()]; functions];
        for draw in &self.draws {
            means[draw.function]
                .iter_mut()
                .zip(&draw.coefficients)
                .for_each(|(mean, coefficient)| *mean += coefficient / draws as f64);
        }
        means
    }
}
