//! A working response for a likelihood that has no exact one.
//!
//! Row i has a log likelihood l with gradient g, a typical curvature h, and a weight
//! w = h + d for some damping d > 0. Given f, the working response z is drawn as
//! normal about f + g(f) / w with variance d / w^2. If l were quadratic with
//! curvature h, then given z the likelihood would be exactly that of a working
//! response: normal about f with precision w. [`Approximation::misfit`] measures
//! the departure from that, which is small where d is large beside the changes in
//! curvature. So d follows their standard deviation, and vanishes for large counts.
//!
//! The weights are tuned during a warm-up and then fixed, so only z is drawn again.

use crate::error::{intact, Result};
use crate::family::{Latents, Local, Working};
use crate::random::{self, Rng};
use crate::record::{Record, Tag};
use crate::regression::LEAST_WEIGHT;

/// The log of the damping's multiple; the updates since it changed, and their summed chances
/// of acceptance; the sweeps of tuning; and each row's mean and variance of the curvature.
pub const TAG: Tag = Tag {
    name: "approximation",
    version: 1,
};

/// The share of updates that tuning aims to have accepted.
const ACCEPTANCE: f64 = 0.8;
const LEAST_LOG_DAMPING: f64 = -2.5;
const MOST_LOG_DAMPING: f64 = 7.0;
/// The least weight of one sweep in the moving averages of a row's curvature.
const LEAST_RATE: f64 = 0.02;
/// A row's curvature is taken to vary by at least this share of its mean.
const LEAST_VARIATION: f64 = 0.2;
/// The curvature that is spread over all rows, so that one with none can gain some.
const SPARE_CURVATURE: f64 = 10.0;

/// A row's log likelihood, given the row and the predictor's value there.
pub trait Curve: Fn(usize, f64) -> Local {}
impl<F: Fn(usize, f64) -> Local> Curve for F {}

/// Two sums over the rows. Together they are the log of the exact joint density of
/// the response and the working response, over the working likelihood.
#[derive(Clone, Copy, Default)]
pub(super) struct Misfit {
    pub log_likelihood: f64,
    pub working: f64,
}

pub(crate) struct Approximation {
    /// Of each row's curvature, over the recent sweeps of tuning.
    means: Vec<f64>,
    variances: Vec<f64>,
    tuned: u64,
    log_damping: f64,
    tried: f64,
    accepted: f64,
    /// The root of each row's d.
    roots: Vec<f64>,
}

impl Approximation {
    pub fn new(start: &Working) -> Self {
        let means: Vec<f64> = (0..start.response.len()).map(|i| start.weight(i)).collect();
        Self {
            variances: means.iter().map(|mean| mean * mean).collect(),
            means,
            tuned: 0,
            log_damping: 0.0,
            tried: 0.0,
            accepted: 0.0,
            roots: Vec::new(),
        }
    }

    /// One that does not depend on the chain's state, as a test of invariance needs. It has
    /// little damping, so that it leaves the correction much to do.
    #[cfg(test)]
    pub fn fixed(start: &Working) -> Self {
        Self {
            log_damping: -1.5,
            ..Self::new(start)
        }
    }

    /// Adds the present curvatures to the moments. The first sweep takes the gradient as their
    /// deviation, which holds each row's first step to about 1.
    fn watch(&mut self, curve: &impl Curve, fitted: &[f64]) {
        let share = (3.0 / (3.0 + self.tuned as f64)).max(LEAST_RATE);
        let moments = self.means.iter_mut().zip(&mut self.variances);
        for (row, ((mean, variance), &f)) in moments.zip(fitted).enumerate() {
            let Local {
                gradient,
                curvature,
                ..
            } = curve(row, f);
            let gap = curvature - *mean;
            (*mean, *variance) = match self.tuned {
                0 => (curvature, gradient * gradient),
                _ => (
                    *mean + share * gap,
                    (1.0 - share) * (*variance + share * gap * gap),
                ),
            };
        }
        self.tuned += 1;
    }

    /// One sweep of tuning, when this share of a warm-up is `done`. It says whether the weights are due to change, which is
    /// once in `period` sweeps and more often at first.
    pub fn tune(&mut self, curve: &impl Curve, fitted: &[f64], done: f64, period: u64) -> bool {
        self.watch(curve, fitted);
        if !self.tuned.is_power_of_two() && self.tried < period as f64 {
            return false;
        }
        let step = (0.5 - 0.4 * done) * (ACCEPTANCE * self.tried - self.accepted);
        self.log_damping = (self.log_damping + step / (self.tried / 4.0).max(1.0).sqrt())
            .clamp(LEAST_LOG_DAMPING, MOST_LOG_DAMPING);
        (self.tried, self.accepted) = (0.0, 0.0);
        true
    }

    /// Counts an update, by its chance of acceptance.
    pub fn count(&mut self, chance: f64) {
        self.tried += 1.0;
        self.accepted += chance;
    }

    fn write_weights(&mut self, weights: &mut Vec<f64>) {
        let (damping, total) = (self.log_damping.exp(), self.means.iter().sum::<f64>());
        let spare = total.clamp(1e-100, SPARE_CURVATURE) / self.means.len() as f64;
        weights.clear();
        self.roots.clear();
        for (mean, variance) in self.means.iter().zip(&self.variances) {
            let own = damping * (spare + (variance + (LEAST_VARIATION * mean).powi(2)).sqrt());
            // The process cannot hold a row of negligible weight, as a hurdle's zeros are.
            let own = own.max(LEAST_WEIGHT);
            weights.push(mean + own);
            self.roots.push(own.sqrt());
        }
    }

    /// Draws the working response, after new weights if they have `changed`.
    pub(super) fn draw(
        &mut self,
        curve: &impl Curve,
        fitted: &[f64],
        working: &mut Working,
        changed: Latents,
        rng: &mut Rng,
    ) -> Misfit {
        if changed == Latents::ResponseAndWeights {
            self.write_weights(&mut working.weights);
        }
        let mut sum = Misfit::default();
        for (row, &f) in fitted.iter().enumerate() {
            let local = curve(row, f);
            let pull = local.gradient + self.roots[row] * random::normal(rng);
            working.response[row] = f + pull / working.weights[row];
            self.add(&mut sum, row, local, working, f);
        }
        sum
    }

    pub(super) fn misfit(&self, curve: &impl Curve, fitted: &[f64], working: &Working) -> Misfit {
        let mut sum = Misfit::default();
        for (row, &f) in fitted.iter().enumerate() {
            self.add(&mut sum, row, curve(row, f), working, f);
        }
        sum
    }

    #[inline]
    fn add(&self, sum: &mut Misfit, row: usize, local: Local, working: &Working, f: f64) {
        let gap = working.response[row] - f;
        let pull = working.weights[row] * gap;
        let noise = (pull - local.gradient) / self.roots[row];
        sum.log_likelihood += local.value;
        sum.working += 0.5 * (pull * gap - noise * noise);
    }

    pub fn save(&self, predictor: usize) -> Record {
        let own = [
            self.log_damping,
            self.tried,
            self.accepted,
            self.tuned as f64,
        ];
        TAG.record(predictor, [&own[..], &self.means, &self.variances].concat())
    }

    /// The moments of a smaller stage of warm-up are of no use, so those start afresh.
    pub fn restore(&mut self, record: &Record) -> Result<()> {
        let mut reader = TAG.read(record)?;
        let [log_damping, tried, accepted, tuned] = reader.array()?;
        let moments = reader.take(record.numbers.len() - 4)?;
        let sound = (LEAST_LOG_DAMPING..=MOST_LOG_DAMPING).contains(&log_damping)
            && (0.0..=tried).contains(&accepted)
            && (0.0..1e15).contains(&tuned)
            && moments.iter().all(|&moment| moment >= 0.0);
        intact(sound, "a chain's approximation is not valid")?;
        self.log_damping = log_damping;
        if moments.len() == 2 * self.means.len() {
            let (means, variances) = moments.split_at(self.means.len());
            (self.means, self.variances) = (means.to_vec(), variances.to_vec());
            (self.tried, self.accepted, self.tuned) = (tried, accepted, tuned as u64);
        }
        Ok(())
    }
}
