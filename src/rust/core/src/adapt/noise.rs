//! Chooses between normal noise and a learned spread and shape, and estimates that shape.
//!
//! The mixture's shares and shifts are estimated by stochastic EM, and not drawn. Drawn, an empty
//! tail could put the mixture's mean far from the errors' own, and the spread would then do the work
//! of the mean.

use crate::error::Result;
use crate::family::noise_model::{add_tallies, NoiseFinding, NoiseKind, Shape, Tally, COMPONENTS};
use crate::sampler::Chain;
use std::array::from_fn;

const SPREAD: usize = 1;
/// The share of adaptation by which the trial must end, and after which nothing changes.
const TRIAL_END: f64 = 0.8;
const LAST_CHANGE: f64 = 0.95;
/// The share of adaptation that the terms and the process have to themselves, and how much more if
/// they explain all the variance. Their own errors would pass for noise, and then not be mended.
const LEAST_HEAD_START: f64 = 0.3;
const MORE_HEAD_START: f64 = 0.3;
/// Errors with less than this share of the response's variance are taken to be the mean's own.
const LEAST_NOISE: f64 = 1e-3;
/// Learned noise must gain this much log likelihood, and so much more a row.
const LEAST_GAIN: f64 = 8.0;
const LEAST_ROW_GAIN: f64 = 0.01;
/// From this asymmetry on, the noise is skewed.
const LEAST_ASYMMETRY: f64 = 0.3;
/// The rows at zero that each component is taken to hold besides its own.
const PRIOR_ROWS: [f64; COMPONENTS] = [2.0, 1.0, 0.3];
/// The weight of one window in the moving average of the rows' means.
const RATE: f64 = 0.5;

pub(super) struct NoiseLearner {
    fixed: Option<NoiseKind>,
    strictness: f64,
    kind: NoiseKind,
    shape: Shape,
    /// Each row's mean, which the spread's trend reads.
    means: Vec<f64>,
}

/// The M step, from the tally of so many chains.
fn estimate(tally: Tally, chains: f64) -> Shape {
    let sizes: [f64; COMPONENTS] = from_fn(|k| tally[k][0] + chains * PRIOR_ROWS[k]);
    Shape {
        shares: sizes.map(|size| size / sizes.iter().sum::<f64>()),
        shifts: from_fn(|k| tally[k][1] / sizes[k]),
    }
}

impl NoiseLearner {
    /// `None` if the family has no such choice.
    pub fn new(chains: &mut [Chain], fixed: Option<NoiseKind>, strictness: f64) -> Option<Self> {
        let chosen = chains
            .iter_mut()
            .filter_map(|own| Some(own.family.noise_model()?.chosen()));
        let (kind, shape) = chosen.max_by_key(|own| own.0)?;
        Some(Self {
            fixed,
            strictness,
            kind,
            shape,
            means: Vec::new(),
        })
    }

    /// The kind of noise for the next window. Once learned, it stays so.
    fn next_kind(&self, found: &[NoiseFinding], rows: usize, done: f64) -> NoiseKind {
        let mean =
            |of: fn(&NoiseFinding) -> f64| found.iter().map(of).sum::<f64>() / found.len() as f64;
        let variance = mean(|own| own.variance);
        let has_started = done >= LEAST_HEAD_START + MORE_HEAD_START * (1.0 - variance);
        let pays =
            mean(|own| own.gain) > self.strictness * (LEAST_GAIN + LEAST_ROW_GAIN * rows as f64);
        let pays = pays && has_started;
        match (self.fixed, self.kind) {
            (Some(fixed), _) if has_started || self.kind == fixed => fixed,
            (_, NoiseKind::Normal)
                if !has_started || done >= TRIAL_END || variance < LEAST_NOISE =>
            {
                NoiseKind::Normal
            }
            (_, NoiseKind::Normal) => NoiseKind::OnTrial,
            (_, NoiseKind::OnTrial) if !pays && done >= TRIAL_END => NoiseKind::Normal,
            (_, NoiseKind::OnTrial) if !pays => NoiseKind::OnTrial,
            _ if mean(|own| own.asymmetry).abs() > LEAST_ASYMMETRY => NoiseKind::Skewed,
            _ => NoiseKind::Mixture,
        }
    }

    /// After a window, when this share of adaptation is done.
    pub fn review(&mut self, chains: &mut [Chain], done: f64) -> Result<NoiseKind> {
        if done > LAST_CHANGE && self.kind != NoiseKind::OnTrial {
            return Ok(self.kind);
        }
        let find = |own: &mut Chain| Some(own.family.noise_model()?.finding(&own.fitted));
        let found = Vec::from_iter(chains.iter_mut().filter_map(find));
        let (rows, count) = (chains[0].fitted[0].len(), chains.len() as f64);
        let (before, tallies) = (self.kind, found.iter().map(|own| own.tally));
        let tally = tallies.fold(Tally::default(), add_tallies);
        self.kind = self.next_kind(&found, rows, done);
        if tally.iter().any(|own| own[0] > 0.0) {
            self.shape = estimate(tally, count);
        }
        let rate = if self.means.is_empty() { 1.0 } else { RATE };
        self.means.resize(rows, 0.0);
        for (row, mean) in self.means.iter_mut().enumerate() {
            let pooled = chains.iter().map(|own| own.fitted[0][row]).sum::<f64>() / count;
            *mean += rate * (pooled - *mean);
        }
        for chain in chains {
            if let Some(model) = chain.family.noise_model() {
                model.choose(self.kind, self.shape, &self.means);
            }
            if self.kind == NoiseKind::Normal && before != self.kind {
                chain.reset(SPREAD)?;
            }
        }
        Ok(self.kind)
    }
}
