//! Learns the process's covariance, and whether to keep the process.
//!
//! The terms get a head start, and the process is then tried on what they leave. Started
//! together, it would take over shapes that a few terms describe better. In later rounds
//! the covariance climbs its posterior given the chains' residuals, which is stochastic EM.

use super::adam::Adam;
use super::choices::Request;
use super::length::Finding;
use crate::error::{require, Result};
use crate::parts::process::covariance::Covariance;
use crate::parts::process::evidence::{Evidence, Residual};
use crate::parts::process::features::features;
use crate::parts::process::{ProcessPrior, Vecchia, SEEDS};
use crate::random::{self, Rng};
use crate::sampler::Chain;
use crate::threads::{self, Progress};
use rand::seq::SliceRandom;
use std::ops::Range;
use std::sync::Arc;

/// The share of adaptation before the trial, and the share in which a round follows each window.
const TRIAL_AT: f64 = 0.3;
const ROUNDS_SHARE: f64 = 0.6;
/// The trial's rounds, the gradient steps in each, and their size in the logarithms.
const TRIAL_ROUNDS: usize = 3;
const TRIAL_STEPS: u64 = 10;
const TRIAL_RATE: f64 = 0.4;
/// A step reads few of many rows, so a trial that is still in doubt gets one more round for so many
/// blocks, up to a limit. The features that matter can take that long to emerge.
const BLOCKS_PER_ROUND: usize = 128;
const MOST_TRIAL_ROUNDS: usize = 8;
/// The steps of all later rounds together, and their size at first.
const STEPS: u64 = 96;
const RATE: f64 = 0.3;
/// Neighbours are selected again after this many rounds.
const ROUNDS_PER_SELECTION: u64 = 6;
/// A step reads at most this many blocks, drawn at random.
const BATCH: usize = 32;
/// The sum of the relevances at the start. The terms take the long range first.
const FIRST_RELEVANCE: f64 = 8.0;
/// The most that the process's variance can be, in units of a site's noise.
const MOST_VARIANCE: f64 = 1e11;
/// The process is kept if it gains this much log likelihood, plus so much a row, plus 1 for each
/// relevance that it has learned.
const LEAST_GAIN: f64 = 2.0;
/// For numbers and counts, and for classes, whose process takes several times as long as their terms.
const LEAST_ROW_GAINS: [f64; 2] = [1e-3, 6e-3];
/// Unless latent variables fix the noise's scale, at most this multiple of the gain in smaller errors
/// counts. Otherwise copies of rows, or overdispersion, would pass for a rough process.
const USEFUL: f64 = 4.0;
/// From this gain a row, the process is also tried in the place of the terms.
const LARGE_GAIN: f64 = 0.05;
/// Classes are nearly separable if minus their log likelihood is under this multiple of the terms'
/// information. The likelihood is then flat in the process's scale, so a trial could show no gain.
const SEPARABLE: f64 = 6.0;
/// The least weight of a row in Laplace's approximation.
const LEAST_CURVATURE: f64 = 1e-3;
/// A response without noise is fitted exactly after this share of the rounds on many rows, and half
/// of it on so many. Until then the noise lets in terms that are only roughly right, which an exact
/// process would keep out for good. Few rows cannot find such terms.
const NOISY_SHARE: f64 = 0.8;
const NOISY_ROWS: f64 = 150.0;
/// The share of the relevances with which a feature then comes back.
const LEAST_RETURNED: f64 = 1e-3;
/// With fewer rows, a step is too brief to share among threads.
const THREADED_ROWS: usize = 256;

#[derive(Clone, Copy)]
struct Round {
    steps: u64,
    rate: f64,
    /// Whether the process is to explain the response without the terms.
    alone: bool,
    /// Whether it is to leave only the nugget of a response without noise.
    is_exact: bool,
}

/// Moving averages over a round's last steps.
#[derive(Clone, Copy, Default)]
struct Height {
    gain: f64,
    log_likelihood: f64,
    /// Whether the round switched a feature off, which calls for new neighbours.
    has_pruned: bool,
}

/// Of one predictor, or of all classes together, in one stage.
pub(super) struct CovarianceLearner<'a> {
    predictors: Range<usize>,
    prior: ProcessPrior,
    /// The windows after which the trial comes, and the rounds that follow it.
    first: u64,
    rounds: u64,
    adam: Option<Adam>,
    strictness: f64,
    effort: f64,
    threads: usize,
    progress: &'a Progress,
}

/// Half of the distance is spread over all features alike, and half follows the terms' uses.
fn first_covariance(usage: &[f64], variance: f64) -> Covariance {
    let uses = usage.iter().sum::<f64>() + 1.0;
    let shares = Vec::from_iter(
        usage
            .iter()
            .map(|own| 0.5 / usage.len() as f64 + own / uses),
    );
    let total: f64 = shares.iter().sum();
    Covariance {
        variances: [0.03, 0.1, 0.27, 0.3, 0.3].map(|share| share * variance),
        relevances: shares
            .iter()
            .map(|share| FIRST_RELEVANCE * share / total)
            .collect(),
    }
}

/// The roughest function starts on what was noise. Rows that are one site could not both be fitted,
/// so if there are any, the features that were off come back.
fn take_over_noise(covariance: &mut Covariance, present: &Vecchia) {
    covariance.variances[0] += 1.0;
    if present.sites.count() < present.sites.of_row.len() {
        let least = LEAST_RETURNED * covariance.relevances.iter().sum::<f64>();
        for own in covariance.relevances.iter_mut().filter(|own| **own == 0.0) {
            *own = least;
        }
    }
}

/// The chains' geometric mean.
fn noise_variance(chains: &[Chain], predictor: usize) -> f64 {
    let log = |own: &Chain| own.predictors[predictor].working.noise_variance.ln();
    (chains.iter().map(log).sum::<f64>() / chains.len() as f64).exp()
}

/// The value of [`super::choices::Adaptation::fine`].
pub(super) fn fine_variation(chains: &[Chain]) -> [f64; 2] {
    let (first, noise) = (&chains[0].predictors[0], noise_variance(chains, 0));
    let [of_noise, of_covariance] = match first.process.follows_noise {
        true => [1.0, noise],
        false => [noise, 1.0],
    };
    let of = |own: &Arc<Vecchia>| own.fine_variance(&first.working.weights, of_noise);
    let variance = first.process.vecchia().map_or(0.0, of);
    [
        variance,
        first.units.scale * (of_covariance * variance).sqrt(),
    ]
}

impl<'a> CovarianceLearner<'a> {
    /// One for each predictor whose covariance is to be learned. Fixed ones are given to the chains.
    pub fn all(
        chains: &mut [Chain],
        request: &Request,
        strictness: f64,
        windows: u64,
        rng: &mut Rng,
        progress: &'a Progress,
    ) -> Result<Vec<Self>> {
        let (problem, mut all) = (chains[0].problem, Vec::new());
        let count = features(problem.data.encoding).len();
        for (predictor, own) in problem.prior.predictors.iter().enumerate() {
            let is_pooled = problem.prior.is_shared;
            let is_wanted = count > 0 && !(is_pooled && predictor > 0);
            let Some(prior) = own.process.filter(|_| is_wanted) else {
                continue;
            };
            let learner = Self {
                predictors: match is_pooled {
                    true => 0..problem.prior.predictors.len(),
                    false => predictor..predictor + 1,
                },
                prior,
                first: (TRIAL_AT * windows as f64).round() as u64,
                rounds: (ROUNDS_SHARE * windows as f64).round() as u64,
                adam: None,
                strictness,
                effort: request.effort(),
                threads: if problem.data.rows < THREADED_ROWS {
                    1
                } else {
                    request.threads
                },
                progress,
            };
            if let Some(Some(covariance)) = request.fixed.covariances.get(predictor) {
                require(
                    covariance.relevances.len() == count,
                    "the fixed covariance needs one relevance for each feature",
                )?;
                let seed = random::index(rng, SEEDS) as u32;
                let vecchia = Vecchia::new(&problem.data, seed, covariance.clone(), 1, progress)?;
                learner.share(chains, Some(vecchia));
            } else {
                all.push(learner);
            }
        }
        Ok(all)
    }

    fn share(&self, chains: &mut [Chain], vecchia: Option<Vecchia>) {
        let vecchia = vecchia.map(Arc::new);
        for chain in chains {
            for k in self.predictors.clone() {
                let (own, fitted) = (&mut chain.predictors[k], &mut chain.fitted[k]);
                own.add_process(-1.0, fitted);
                own.process.set(vecchia.clone());
                own.add_process(1.0, fitted);
            }
        }
    }

    fn follows_noise(&self, chains: &[Chain]) -> bool {
        chains[0].predictors[self.predictors.start]
            .process
            .follows_noise
    }

    /// The mean number of the terms' factors that read each feature's variable.
    fn usage(&self, chains: &[Chain]) -> Vec<f64> {
        let all = chains
            .iter()
            .flat_map(|own| &own.predictors[self.predictors.clone()]);
        let uses = Vec::from_iter(all.map(|own| own.terms.usage()));
        let mean = |v: usize| uses.iter().map(|own| own[v]).sum::<f64>() / uses.len() as f64;
        let features = features(chains[0].problem.data.encoding);
        features.iter().map(|own| mean(own.variable)).collect()
    }

    /// What the other parts leave of each chain's working response; if `alone`, what its mean leaves.
    fn residuals(&self, chains: &[Chain], vecchia: &Vecchia, alone: bool) -> Vec<Residual> {
        let noise = noise_variance(chains, self.predictors.start);
        let residual = |chain: &Chain, k: usize| {
            let predictor = &chain.predictors[k];
            let (working, mut values) =
                (&predictor.working, predictor.columns_sum(&chain.fitted[k]));
            if alone {
                let rows = 0..values.len();
                let total: f64 = rows.clone().map(|row| working.weight(row)).sum();
                values.fill(
                    rows.map(|row| working.weight(row) * working.response[row])
                        .sum::<f64>()
                        / total,
                );
            }
            // Chains that share the process's ratio to the noise may differ much in their noise.
            let scale = match predictor.process.follows_noise && !alone {
                true => (noise / working.noise_variance).sqrt(),
                false => 1.0,
            };
            for (value, response) in values.iter_mut().zip(&working.response) {
                *value = scale * (response - *value);
            }
            let unit = if predictor.process.follows_noise {
                1.0
            } else {
                working.noise_variance
            };
            Residual::new(&vecchia.sites, values, &working.weights, unit)
        };
        let of_class = |k| chains.iter().map(move |chain| (chain, k));
        let all = self.predictors.clone().flat_map(of_class);
        all.map(|(chain, k)| residual(chain, k)).collect()
    }

    /// The same for classes on trial, by Laplace's approximation. Their latent variables were drawn
    /// without a process, and so would hide most of its gain.
    fn newton_residuals(&self, chains: &mut [Chain], vecchia: &Vecchia) -> Vec<Residual> {
        let mut all = Vec::new();
        for chain in chains {
            for k in self.predictors.clone() {
                let own = chain.expand(k);
                let weights = Vec::from_iter(own.curvatures.iter().map(|h| h.max(LEAST_CURVATURE)));
                let steps = own.gradients.iter().zip(&weights).map(|(g, w)| g / w);
                all.push(Residual::new(
                    &vecchia.sites,
                    steps.collect(),
                    &weights,
                    1.0,
                ));
            }
        }
        all
    }

    /// Makes a round's gradient steps, and then switches off the features that do not matter.
    fn climb(
        &mut self,
        chains: &mut [Chain],
        vecchia: &mut Vecchia,
        round: Round,
        rng: &mut Rng,
    ) -> Result<Height> {
        let is_trial = !chains[0].predictors[self.predictors.start].is_whitened();
        let mut residuals = match is_trial && self.prior.start > 0.0 {
            true => self.newton_residuals(chains, vecchia),
            false => self.residuals(chains, vecchia, round.alone),
        };
        let data = &chains[0].problem.data;
        let (profiled, usage) = (self.follows_noise(chains), self.usage(chains));
        let adam = self
            .adam
            .get_or_insert_with(|| Adam::new(&usage, data.rows));
        let is_smooth = chains[0].approximations[self.predictors.start].is_some();
        let noise = &residuals[0].noise;
        let mean_weight = noise.iter().map(|noise| noise.recip()).sum::<f64>() / noise.len() as f64;
        let (mut height, mut prior) = (Height::default(), self.prior);
        prior.nugget = prior.nugget.filter(|_| round.is_exact);
        for step in 0..round.steps {
            let blocks =
                rand::seq::index::sample(rng, vecchia.blocks(), BATCH.min(vecchia.blocks()));
            if self.predictors.len() > 1 {
                residuals.shuffle(rng);
            }
            let mut evidence = Evidence::new(
                vecchia,
                &blocks.into_vec(),
                &residuals,
                profiled,
                self.threads,
                self.progress,
            )?;
            // A shift of all classes changes nothing, so they count as one fewer.
            evidence.repeat((self.predictors.len() - 1).max(1) as f64);
            let gain = match profiled || is_smooth {
                true => evidence.gain.min(USEFUL * evidence.useful_gain),
                false => evidence.gain,
            };
            let share = (1.0 / (step + 1) as f64).max(0.3);
            height.gain += share * (gain - height.gain);
            height.log_likelihood += share * (evidence.log_likelihood - height.log_likelihood);
            vecchia.change(|covariance| {
                let gradients = prior.gradients(covariance, profiled.then_some(evidence.unit));
                adam.step(covariance, &mut evidence, &gradients, round.rate);
                let most =
                    (MOST_VARIANCE / mean_weight).min(self.prior.most.powi(2) / evidence.unit);
                // Where the terms are exact by themselves, the process stays as large as the nugget.
                let least = covariance.variance().recip();
                let wanted = prior
                    .nugget
                    .map_or(1.0, |own| least.max(evidence.unit / own));
                covariance.scale((most / covariance.variance()).min(wanted));
            });
        }
        let before = vecchia.covariance.clone();
        if prior.nugget.is_none() {
            vecchia.change(|covariance| adam.prune(covariance));
        }
        height.has_pruned = before != vecchia.covariance;
        Ok(height)
    }

    /// With the sites and neighbours of its present covariance.
    fn selected(&self, chains: &[Chain], own: &Vecchia) -> Result<Vecchia> {
        let (data, covariance) = (&chains[0].problem.data, own.covariance.clone());
        Vecchia::new(data, own.seed, covariance, self.threads, self.progress)
    }

    fn pays(&self, height: Height, rows: usize) -> bool {
        let freedom = self.adam.as_ref().map_or(0.0, Adam::freedom);
        let of_row = LEAST_ROW_GAINS[usize::from(self.prior.start > 0.0)];
        !self.prior.optional
            || height.gain > self.strictness * (LEAST_GAIN + of_row * rows as f64 + freedom)
    }

    fn begin(&mut self, chains: &[Chain], variance: f64, rng: &mut Rng) -> Result<Vecchia> {
        let (usage, data) = (self.usage(chains), &chains[0].problem.data);
        let mut covariance = first_covariance(&usage, variance);
        self.adam
            .insert(Adam::new(&usage, data.rows))
            .thin_tied(&mut covariance, rng);
        Vecchia::new(
            data,
            random::index(rng, SEEDS) as u32,
            covariance,
            self.threads,
            self.progress,
        )
    }

    fn trial(
        &mut self,
        chains: &mut [Chain],
        variance: f64,
        alone: bool,
        rng: &mut Rng,
    ) -> Result<(Vecchia, Height)> {
        let (mut vecchia, mut height) = (self.begin(chains, variance, rng)?, Height::default());
        let most = MOST_TRIAL_ROUNDS.min(TRIAL_ROUNDS + vecchia.blocks() / BLOCKS_PER_ROUND);
        let own = Round {
            steps: TRIAL_STEPS,
            rate: TRIAL_RATE,
            alone,
            is_exact: false,
        };
        for done in 1..=most {
            height = self.climb(chains, &mut vecchia, own, rng)?;
            let fails = self.prior.optional && height.gain < 0.0 && done > 1;
            let passes = done >= TRIAL_ROUNDS && self.pays(height, chains[0].problem.data.rows);
            if fails || passes || done == most {
                break;
            }
            // Otherwise only where that costs less than the steps do.
            if height.has_pruned || vecchia.blocks() < TRIAL_STEPS as usize * BATCH {
                vecchia = self.selected(chains, &vecchia)?;
            }
        }
        Ok((vecchia, height))
    }

    /// Tries the process beside the terms. Where it matters much, terms that mimic it would
    /// be slow to die, so it is tried alone as well, with each of their factors costing 1.
    fn open(&mut self, chains: &mut [Chain], rng: &mut Rng) -> Result<Option<Vecchia>> {
        let (follows_noise, rows) = (self.follows_noise(chains), chains[0].problem.data.rows);
        let noise = noise_variance(chains, self.predictors.start);
        let (beside, height) = self.trial(
            chains,
            0.5 * if follows_noise { 1.0 } else { noise },
            false,
            rng,
        )?;
        if !self.pays(height, rows) {
            return Ok(None);
        }
        if !follows_noise || height.gain < LARGE_GAIN * rows as f64 {
            return Ok(Some(beside));
        }
        let adam = self.adam.take();
        let (alone, rival) = self.trial(chains, noise.recip().clamp(1.0, 1e4), true, rng)?;
        if rival.log_likelihood > height.log_likelihood - self.usage(chains).iter().sum::<f64>() {
            return Ok(Some(alone));
        }
        self.adam = adam;
        Ok(Some(beside))
    }

    /// Does whatever is due after so many windows.
    pub fn review(
        &mut self,
        chains: &mut [Chain],
        windows: u64,
        found: Finding,
        rng: &mut Rng,
    ) -> Result<()> {
        let mut processes = chains
            .iter()
            .map(|own| &own.predictors[self.predictors.start].process);
        let present = processes.find_map(|own| own.vecchia()).cloned();
        let (round, rounds) = (windows.saturating_sub(self.first), self.rounds);
        let is_due = windows >= self.first && round <= rounds;
        let rows = chains[0].problem.data.rows as f64;
        let noisy = f64::from(self.effort == 1.0) * NOISY_SHARE * rows / (rows + NOISY_ROWS);
        let first_exact = ((noisy * rounds as f64) as u64).max(1);
        let is_separable = self.prior.start > 0.0 && -found.height < SEPARABLE * found.information;
        let next = match present {
            None if is_separable && windows <= self.first => {
                Some(self.begin(chains, self.prior.start.powi(2), rng)?)
            }
            // A warm start has had its trial, and repeats it as often as its effort allows.
            None if self.effort < 1.0 && random::uniform(rng) > self.effort => return Ok(()),
            None if windows == self.first => threads::with_helpers(self.threads, || {
                let kept = self.open(chains, rng)?;
                kept.map(|own| self.selected(chains, &own)).transpose()
            })?,
            Some(present) if is_due => {
                let mut vecchia = Vecchia::clone(&present);
                let own = Round {
                    steps: (self.effort * (STEPS / rounds.max(1)) as f64).ceil() as u64,
                    rate: RATE * (0.2 + 1.6 * (1.0 - round as f64 / rounds.max(1) as f64)).min(1.0),
                    alone: false,
                    is_exact: self.prior.nugget.is_some() && round >= first_exact,
                };
                if own.is_exact && round == first_exact {
                    vecchia.change(|covariance| take_over_noise(covariance, &present));
                    vecchia = self.selected(chains, &vecchia)?;
                }
                // The last round is among these, so that a saved state gives the same neighbours.
                let selects = (rounds - round) % ROUNDS_PER_SELECTION == 0;
                Some(threads::with_helpers(self.threads, || {
                    match self.climb(chains, &mut vecchia, own, rng)?.has_pruned || selects {
                        true => self.selected(chains, &vecchia),
                        false => Ok(vecchia),
                    }
                })?)
            }
            _ => return Ok(()),
        };
        self.share(chains, next);
        Ok(())
    }
}
