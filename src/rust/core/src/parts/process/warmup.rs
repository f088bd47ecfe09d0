//! When and how warm-up learns the covariance, and whether it keeps the process.
//!
//! The terms get a head start, and the process is then tried on what they leave. Started
//! together, it would take over shapes that a few terms describe better. In later rounds it
//! climbs on the residual of the present draw, which is a stochastic EM algorithm.

use super::active::Active;
use super::climb::Climber;
use super::covariance::Covariance;
use super::evidence::Evidence;
use super::features::Feature;
use super::kept::SEEDS;
use super::local::{noise_of, Noisy};
use super::prior::ProcessPrior;
use crate::error::Result;
use crate::parts::{Setting, Turn, View};
use crate::random::{self, Rng};
use crate::simd::STRIP;
use crate::threads::Progress;

/// The shares of the warm-up at which the first round and the last are due.
const SPAN: [f64; 2] = [0.3, 0.9];
/// The fewest and most rounds after the first, and the structural moves that one is worth.
const ROUNDS: [usize; 2] = [3, 20];
const ROUND_MOVES: u64 = 600;
/// The steps of all those rounds together, and their size at first.
const STEPS: usize = 80;
const RATE: f64 = 0.3;
/// A trial is some legs of some steps, of this size.
const TRIAL: (usize, usize, f64) = (3, 10, 0.4);
/// A step reads at most this many blocks, drawn at random.
const BATCH: usize = 48;
/// The sum of the relevances at the start. The terms take the long range first.
const FIRST_RELEVANCE: f64 = 8.0;
/// The most that the process's variance can be, in units of the noise's.
const MOST_VARIANCE: f64 = 1e11;
/// The process pays if it gains more log likelihood than this, plus this a row,
/// plus 1 for each relevance that it has learned.
const LEAST_GAIN: [f64; 2] = [2.0, 1e-3];
/// Where the noise's scale is free, only this multiple of the gain in smaller errors counts.
const USEFUL: f64 = 4.0;
/// From this gain a row, the process is also tried in the place of the terms.
const LARGE_GAIN: f64 = 0.05;

/// What the process is to explain.
struct Target {
    residual: Vec<f64>,
    /// The noise variance of each row.
    noise: Vec<f64>,
}

/// Running means over a climb's last steps.
#[derive(Clone, Copy, Default)]
struct Height {
    gain: f64,
    log_likelihood: f64,
}

pub(super) struct Warmup<'a> {
    pub setting: Setting<'a>,
    pub features: Vec<Feature>,
    pub prior: ProcessPrior,
    /// Whether the process has yet to be tried, in this run or an earlier one.
    pub untried: bool,
    /// Whether this is the first warm-up to try it.
    is_first: bool,
    climber: Climber,
    /// The rounds that are done, and how many of the last found no use for the process.
    rounds: usize,
    idle_rounds: usize,
}

fn count_rounds(moves: u64) -> usize {
    ((moves / ROUND_MOVES) as usize).clamp(ROUNDS[0], ROUNDS[1])
}

/// Half of one use's worth of the distance is spread over all features alike.
pub(super) fn first_covariance(usage: &[f64], variance: f64) -> Covariance {
    let uses = usage.iter().sum::<f64>() + 1.0;
    let shares: Vec<f64> = usage
        .iter()
        .map(|own| 0.5 / usage.len() as f64 + own / uses)
        .collect();
    let total: f64 = shares.iter().sum();
    Covariance {
        variances: [0.03, 0.1, 0.27, 0.3, 0.3].map(|share| share * variance),
        relevances: shares
            .iter()
            .map(|share| FIRST_RELEVANCE * share / total)
            .collect(),
    }
}

impl<'a> Warmup<'a> {
    pub fn new(setting: Setting<'a>, features: Vec<Feature>, prior: ProcessPrior) -> Self {
        Self {
            setting,
            features,
            prior,
            untried: true,
            is_first: true,
            climber: Climber::default(),
            rounds: 0,
            idle_rounds: 0,
        }
    }

    pub fn is_due(&self, turn: Turn) -> bool {
        turn.warmup.is_some_and(|[done, total]| {
            let (rounds, share) = (
                count_rounds(total),
                (done + turn.moves as u64) as f64 / total as f64,
            );
            self.rounds <= rounds
                && share >= SPAN[0] + (SPAN[1] - SPAN[0]) * self.rounds as f64 / rounds as f64
        })
    }

    /// The unit of the process's variance, as a share of the noise's.
    fn noise_unit(&self, view: View) -> f64 {
        if self.setting.follows_noise {
            1.0
        } else {
            view.working.noise_variance
        }
    }

    /// What the other parts leave of the working response. `values` are the process's own.
    fn beside_terms(&self, view: View, values: &[f64]) -> Target {
        let rows = view.working.response.iter().zip(view.fitted).enumerate();
        let residual: Vec<f64> = rows
            .map(|(row, (z, fitted))| z - fitted + values.get(row).unwrap_or(&0.0))
            .collect();
        let mut noise = noise_of(&view.working.weights, residual.len());
        noise
            .iter_mut()
            .for_each(|noise| *noise *= self.noise_unit(view));
        Target { residual, noise }
    }

    /// What its mean leaves.
    fn alone(&self, view: View) -> Target {
        let (response, noise) = (&view.working.response, self.beside_terms(view, &[]).noise);
        let total: f64 = noise.iter().map(|noise| noise.recip()).sum();
        let mean = response
            .iter()
            .zip(&noise)
            .map(|(z, noise)| z / noise)
            .sum::<f64>()
            / total;
        Target {
            residual: response.iter().map(|z| z - mean).collect(),
            noise,
        }
    }

    fn usage(&self, view: View) -> Vec<f64> {
        let uses = (view.usage)();
        self.features
            .iter()
            .map(|feature| uses[feature.variable])
            .collect()
    }

    fn begin(&mut self, view: View, variance: f64, rng: &mut Rng) -> Active<'a> {
        let (usage, seed) = (self.usage(view), random::index(rng, SEEDS) as u32);
        self.climber = Climber::new(&usage, self.setting.data.rows);
        let mut covariance = first_covariance(&usage, variance);
        self.climber.thin_crowd(&mut covariance, rng);
        Active::new(self.setting, &self.features, seed, covariance)
    }

    fn climb(
        &mut self,
        active: &mut Active,
        target: &Target,
        (steps, rate): (usize, f64),
        progress: &Progress,
        rng: &mut Rng,
    ) -> Result<Height> {
        let (conditioning, mut height) = (active.conditioning(progress)?, Height::default());
        let (blocks, profiled) = (conditioning.blocks(), self.setting.follows_noise);
        let mean_weight =
            target.noise.iter().map(|noise| noise.recip()).sum::<f64>() / target.noise.len() as f64;
        for step in 0..steps {
            progress.check()?;
            let blocks = rand::seq::index::sample(rng, blocks, BATCH.min(blocks)).into_vec();
            let of = Noisy {
                simd: self.setting.data.simd,
                points: active.points(),
                polynomial: active.covariance().polynomial(1.0),
                noise: &target.noise,
            };
            let mut evidence = Evidence::new(
                &of,
                &conditioning,
                &blocks,
                &target.residual,
                self.features.len(),
                profiled,
            );
            let gain = if profiled {
                evidence.gain.min(USEFUL * evidence.useful_gain)
            } else {
                evidence.gain
            };
            let share = (1.0 / (step + 1) as f64).max(0.3);
            height.gain += share * (gain - height.gain);
            height.log_likelihood += share * (evidence.log_likelihood - height.log_likelihood);
            active.change(&self.features, |covariance| {
                let gradients = self
                    .prior
                    .gradients(covariance, profiled.then_some(evidence.unit));
                self.climber
                    .step(covariance, &mut evidence, &gradients, rate);
                let most =
                    (MOST_VARIANCE / mean_weight).min(self.prior.most.powi(2) / evidence.unit);
                covariance.scale((most / covariance.variance()).min(1.0));
            });
        }
        active.change(&self.features, |covariance| self.climber.prune(covariance));
        Ok(height)
    }

    fn pays(&self, height: Height) -> bool {
        let least =
            LEAST_GAIN[0] + LEAST_GAIN[1] * self.setting.data.rows as f64 + self.climber.freedom();
        !self.prior.optional || height.gain > least
    }

    fn trial(
        &mut self,
        view: View,
        target: &Target,
        variance: f64,
        progress: &Progress,
        rng: &mut Rng,
    ) -> Result<(Active<'a>, Height)> {
        let (mut active, mut height) = (self.begin(view, variance, rng), Height::default());
        let (legs, steps, rate) = TRIAL;
        for leg in 0..legs {
            height = self.climb(&mut active, target, (steps, rate), progress, rng)?;
            if self.prior.optional && height.gain < 0.0 && leg > 0 {
                break;
            }
            // New neighbours are sought only where that costs less than the steps do.
            if self.setting.data.rows < steps * BATCH * STRIP {
                active.reorder();
            }
        }
        active.reorder();
        Ok((active, height))
    }

    /// Tries the process beside the terms. Where it matters much, terms that mimic it would
    /// be slow to give way, so it is tried alone as well, with each of their factors costing 1.
    fn open(
        &mut self,
        view: View,
        progress: &Progress,
        rng: &mut Rng,
    ) -> Result<Option<Active<'a>>> {
        self.untried = false;
        let target = self.beside_terms(view, &[]);
        let (beside, height) =
            self.trial(view, &target, 0.5 * self.noise_unit(view), progress, rng)?;
        if !self.pays(height) {
            return Ok(None);
        }
        if !self.setting.follows_noise || height.gain < LARGE_GAIN * self.setting.data.rows as f64 {
            return Ok(Some(beside));
        }
        let (climber, variance) = (
            std::mem::take(&mut self.climber),
            view.working.noise_variance.recip().clamp(1.0, 1e4),
        );
        let (alone, rival) = self.trial(view, &self.alone(view), variance, progress, rng)?;
        if rival.log_likelihood > height.log_likelihood - (view.usage)().iter().sum::<f64>() {
            return Ok(Some(alone));
        }
        self.climber = climber;
        Ok(Some(beside))
    }

    /// Does whatever is due. `values` are the process's present ones.
    pub fn advance(
        &mut self,
        process: &mut Option<Active<'a>>,
        values: &[f64],
        view: View,
        turn: Turn,
        rng: &mut Rng,
    ) -> Result<()> {
        if self.features.is_empty() {
            return Ok(());
        }
        if self.untried && self.prior.start > 0.0 {
            self.untried = false;
            *process = Some(self.begin(view, self.prior.start.powi(2), rng));
        } else if self.untried && turn.warmup.is_none() {
            *process = self.open(view, turn.progress, rng)?;
        }
        let Some([_, moves]) = turn.warmup.filter(|_| self.is_due(turn)) else {
            return Ok(());
        };
        let (round, rounds) = (self.rounds, count_rounds(moves));
        self.rounds += 1;
        let Some(active) = process else {
            if round == 0 {
                self.is_first = self.untried;
            }
            // Half-way, the terms may have uncovered what it needs. Those of a later stage or
            // run have had their time.
            if round == 0 || (self.is_first && round == rounds / 2) {
                *process = self.open(view, turn.progress, rng)?;
            }
            return Ok(());
        };
        if round == 0 {
            self.climber = Climber::new(&self.usage(view), self.setting.data.rows);
        }
        let rate = RATE * (0.2 + 1.6 * (1.0 - round as f64 / rounds as f64)).min(1.0);
        let target = self.beside_terms(view, values);
        let height = self.climb(active, &target, (STEPS / rounds, rate), turn.progress, rng)?;
        // The last round is among these, so that a saved state gives the same neighbours.
        if (rounds - round) % 4 == 0 {
            active.reorder();
        }
        self.idle_rounds = if self.pays(height) {
            0
        } else {
            self.idle_rounds + 1
        };
        if self.idle_rounds == 2 {
            (*process, self.idle_rounds) = (None, 0);
        }
        Ok(())
    }
}
