//! Proposes the variables that the residual points to.
//!
//! The scores change only during warm-up, so afterwards the proposal is fixed
//! and the chain is exact.

use crate::design::{evenly_spaced, Data, Scale, BLOCK_ROWS};
use crate::parts::terms::prior::{cumulate, locate};
use crate::random::{self, Rng};
use crate::regression::Working;
use crate::simd::{flat, lines, padded, NarrowLine, Simd, WIDTH};

/// With fewer variables the urn finds each soon enough.
const LEAST_VARIABLES: usize = 6;
/// The weight of one refresh in the moving average of the scores.
const RATE: f64 = 0.2;
/// A categorical or cyclic variable is scored as if mildly promising.
const CATEGORICAL_SCORE: f64 = 5.0;

/// Each variable on its even scale and the square of that, centred and of unit length.
pub(crate) struct Screen {
    rows: Vec<usize>,
    probes: Vec<Vec<NarrowLine>>,
    categorical: Vec<bool>,
}

fn centred(mut values: Vec<f64>) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|value| *value -= mean);
    values
}

fn probe(values: &[f64]) -> Vec<NarrowLine> {
    let length = values
        .iter()
        .map(|value| value * value)
        .sum::<f64>()
        .sqrt()
        .max(1e-6);
    let mut out: Vec<NarrowLine> = lines(values.len());
    for (i, value) in values.iter().enumerate() {
        out[i / WIDTH].0[i % WIDTH] = (value / length) as f32;
    }
    out
}

impl Screen {
    pub fn new(data: &Data) -> Option<Self> {
        let (variables, blocks) = (&data.encoding.variables, &data.blocks);
        if variables.len() < LEAST_VARIABLES {
            return None;
        }
        let rows = evenly_spaced(data.rows, BLOCK_ROWS);
        let categorical: Vec<bool> = variables
            .iter()
            .map(|variable| variable.levels > 0 || !variable.shape.cycles.is_empty())
            .collect();
        let mut probes = Vec::new();
        for (v, &skip) in categorical.iter().enumerate() {
            let even = |&row: &usize| {
                if skip {
                    0.0
                } else {
                    flat(blocks[row / BLOCK_ROWS].column(v, Scale::Even))[row % BLOCK_ROWS]
                }
            };
            let linear = centred(rows.iter().map(even).collect());
            let square = centred(linear.iter().map(|value| value * value).collect());
            probes.extend([probe(&linear), probe(&square)]);
        }
        Some(Self {
            rows,
            probes,
            categorical,
        })
    }

    /// Chi-squared on 2 degrees of freedom for a variable that does not matter.
    fn scores(&self, simd: Simd, working: &Working, fitted: &[f64]) -> Vec<f64> {
        let residual = |&i: &usize| working.weight(i) * (working.response[i] - fitted[i]);
        let residuals = padded(&self.rows.iter().map(residual).collect::<Vec<_>>());
        let variance =
            (simd.dot(&residuals, &residuals) / self.rows.len() as f64).max(f64::MIN_POSITIVE);
        let mut dots = vec![0.0; self.probes.len()];
        simd.dots(&residuals, &self.probes, &mut dots);
        let score = |(dots, &categorical): (&[f64], &bool)| {
            if categorical {
                CATEGORICAL_SCORE
            } else {
                (dots[0] * dots[0] + dots[1] * dots[1]) / variance
            }
        };
        dots.chunks(2).zip(&self.categorical).map(score).collect()
    }
}

/// A distribution over the variables; empty until it is first refreshed.
#[derive(Debug, Clone, Default)]
pub(crate) struct Guide {
    shares: Vec<f64>,
    cumulative: Vec<f64>,
}

impl Guide {
    pub fn refresh(&mut self, screen: &Screen, simd: Simd, working: &Working, fitted: &[f64]) {
        // The fourth power lets one real signal outweigh hundreds of null scores.
        let weights: Vec<f64> = screen
            .scores(simd, working, fitted)
            .iter()
            .map(|score| 1.0 + score.min(40.0).powi(4))
            .collect();
        let total: f64 = weights.iter().sum();
        let rate = if self.is_empty() { 1.0 } else { RATE };
        self.shares.resize(weights.len(), 0.0);
        for (share, weight) in self.shares.iter_mut().zip(weights) {
            *share += rate * (weight / total - *share);
        }
        self.cumulative = cumulate(&self.shares);
    }

    #[cfg(test)]
    pub fn with_shares(shares: Vec<f64>) -> Self {
        Self {
            cumulative: cumulate(&shares),
            shares,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.shares.is_empty()
    }

    pub fn probability(&self, variable: usize) -> f64 {
        self.shares[variable]
    }

    pub fn draw(&self, rng: &mut Rng) -> usize {
        locate(&self.cumulative, random::uniform(rng))
    }
}
