//! The process of one predictor of one chain.

use super::conditioning::Conditioning;
use super::covariance::Covariance;
use super::factor::Factor;
use super::features::{features, Feature};
use super::kept::{Kept, SEEDS};
use super::learn::{self, Climber, Target};
use super::local::{noise_of, Noisy};
use super::points::Points;
use super::sites::{SiteSums, Sites};
use super::{knob, TAG};
use crate::error::Result;
use crate::parts::{Integrated, PartPrior, Setting, Turn, View};
use crate::random::{self, Rng};
use crate::record::Record;
use crate::regression::{Latents, Whitener, Working};
use crate::threads::Progress;
use std::sync::Arc;

/// A path from the prior has this share of the noise's variance, to keep its factor sound.
const PATH_NOISE: f64 = 1e-3;

/// A process that is switched on.
struct Active {
    seed: u32,
    /// In units of the noise variance if the family has no latent variables.
    covariance: Covariance,
    points: Points,
    /// These follow from the rest, and are made when first needed.
    conditioning: Option<Arc<Conditioning>>,
    factors: Option<Factors>,
}

struct Factors {
    /// Of the process plus the working noise, with the covariance times `ratio`.
    noisy: Arc<Factor>,
    ratio: f64,
    noise: Vec<f64>,
    /// Of the process alone.
    path: Factor,
}

pub(super) struct Process<'a> {
    setting: Setting<'a>,
    features: Vec<Feature>,
    optional: bool,
    /// The standard deviation with which it starts beside the terms; 0 gives them a head start.
    start: f64,
    active: Option<Active>,
    /// Whether the process has yet to be tried.
    untried: bool,
    climber: Climber,
    /// The rounds of this warm-up that are done, and how many of the last found no use for it.
    rounds: usize,
    idle_rounds: usize,
    values: Vec<f64>,
    checkpoint: Vec<f64>,

    kept_sites: SiteSums,
    kept_units: Vec<f64>,
}

impl Active {
    fn conditioning(&mut self, setting: Setting, progress: &Progress) -> Result<Arc<Conditioning>> {
        if let Some(conditioning) = &self.conditioning {
            return Ok(conditioning.clone());
        }
        let new = Conditioning::new(
            setting.data.simd,
            &self.points,
            self.seed,
            setting.threads,
            progress,
        )?;
        Ok(self.conditioning.insert(Arc::new(new)).clone())
    }
}

impl<'a> Process<'a> {
    pub fn new(prior: &PartPrior, setting: Setting<'a>) -> Result<Self> {
        let features = features(setting.data.encoding);
        Ok(Self {
            setting,
            optional: prior.get("optional", |_| true)? != 0.0,
            start: prior.get("start", |sd| sd >= 0.0)?,
            active: None,
            untried: true,
            climber: Climber::new(
                features.len(),
                Vec::new(),
                prior.get("scale", |scale| scale > 0.0)?,
            ),
            features,
            rounds: 0,
            idle_rounds: 0,
            values: Vec::new(),
            checkpoint: Vec::new(),

            kept_sites: SiteSums::default(),
            kept_units: Vec::new(),
        })
    }

    fn activate(&mut self, seed: u32, covariance: Covariance) {
        let points = Points::new(
            &self.features,
            &covariance.relevances,
            &self.setting.data.blocks,
        );
        self.active = Some(Active {
            seed,
            covariance,
            points,
            conditioning: None,
            factors: None,
        });
    }

    /// What the columns leave of the response, or with `alone` what its mean leaves.
    fn target(&mut self, view: View, alone: bool) -> Target {
        let Working {
            mut response,
            weights,
            noise_variance,
        } = view.working.clone();
        let mut noise = noise_of(&weights, response.len());
        if !self.setting.follows_noise {
            noise.iter_mut().for_each(|noise| *noise *= noise_variance);
        }
        if alone {
            let total: f64 = noise.iter().map(|noise| noise.recip()).sum();
            let mean = response
                .iter()
                .zip(&noise)
                .map(|(value, noise)| value / noise)
                .sum::<f64>()
                / total;
            response.iter_mut().for_each(|value| *value -= mean);
        } else {
            response
                .iter_mut()
                .zip(view.fitted)
                .for_each(|(value, fitted)| *value -= fitted);
            response
                .iter_mut()
                .zip(&self.values)
                .for_each(|(value, own)| *value += own);
        }
        Target {
            residual: response,
            noise,
            profiled: self.setting.follows_noise,
        }
    }

    /// Climbs for some steps, and gives the gain over having no process, and the log likelihood.
    fn climb(
        &mut self,
        target: &Target,
        steps: usize,
        rate: f64,
        progress: &Progress,
        rng: &mut Rng,
    ) -> Result<[f64; 2]> {
        let Some(active) = &mut self.active else {
            return Ok([0.0; 2]);
        };
        let (conditioning, mut gain) = (active.conditioning(self.setting, progress)?, [0.0; 2]);
        active.factors = None;
        for step in 0..steps {
            progress.check()?;
            let space = (
                self.setting.data.simd,
                &mut active.points,
                conditioning.as_ref(),
            );
            let evidence = self
                .climber
                .step(&mut active.covariance, space, target, rate, rng);
            let useful = if target.profiled {
                evidence.useful_gain * knob("UG", 4.0)
            } else {
                f64::INFINITY
            };
            for (mean, new) in gain
                .iter_mut()
                .zip([evidence.gain.min(useful), evidence.log_likelihood])
            {
                *mean += (new - *mean) * (0.3f64).max(1.0 / (step + 1) as f64);
            }
        }
        if self.climber.prune(&mut active.covariance) {
            active.points = Points::new(
                &self.features,
                &active.covariance.relevances,
                &self.setting.data.blocks,
            );
        }
        Ok(gain)
    }

    fn reorder(&mut self) {
        self.active
            .iter_mut()
            .for_each(|active| active.conditioning = None);
    }

    fn pays(&self, gain: f64) -> bool {
        let freedom = self
            .active
            .as_ref()
            .map_or(0.0, |active| self.climber.freedom(&active.covariance));
        if knob("TRACE", 0.0) > 0.0 {
            if let Some(a) = &self.active {
                eprintln!(
                    "r{} n{} gain {:.1} free {:.1} var {} rel {:.3} on {}",
                    self.rounds,
                    self.setting.data.rows,
                    gain,
                    freedom,
                    a.covariance.variances.map(|v| format!("{v:.1e}")).join(" "),
                    a.covariance.relevances.iter().sum::<f64>(),
                    a.covariance.relevances.iter().filter(|r| **r > 0.0).count()
                );
            }
        } // KNOB
        !self.optional
            || gain
                > knob("G0", 2.0)
                    + knob("GF", 1.0) * freedom
                    + knob("GN", 1e-3) * self.setting.data.rows as f64
    }

    fn begin(&mut self, view: View, variance: f64, rng: &mut Rng) {
        let uses = (view.usage)();
        let usage: Vec<f64> = self
            .features
            .iter()
            .map(|feature| uses[feature.variable])
            .collect();
        self.climber = Climber::new(
            usage.len(),
            learn::crowd(&usage, self.setting.data.rows),
            self.climber.scale,
        );
        self.activate(
            random::index(rng, SEEDS) as u32,
            learn::start(usage.iter().copied(), variance),
        );
    }

    fn first_climb(
        &mut self,
        view: View,
        alone: bool,
        progress: &Progress,
        rng: &mut Rng,
    ) -> Result<[f64; 2]> {
        let target = self.target(view, alone);
        let variance = if alone {
            view.working.noise_variance.recip().clamp(1.0, 1e4)
        } else {
            knob("V0", 0.5)
                * if target.profiled {
                    1.0
                } else {
                    view.working.noise_variance
                }
        };
        self.begin(view, variance, rng);
        let mut found = [0.0; 2];
        for leg in 0..3 {
            found = self.climb(
                &target,
                knob("S0", 10.0) as usize,
                knob("R0", 0.4),
                progress,
                rng,
            )?;
            if self.optional && found[0] < 0.0 && leg >= knob("LEG", 1.0) as usize {
                break;
            }
            if self.setting.data.rows < 10_000 {
                self.reorder();
            }
        }
        Ok(found)
    }

    fn open(&mut self, view: View, progress: &Progress, rng: &mut Rng) -> Result<()> {
        self.untried = false;
        if self.features.is_empty() {
            return Ok(());
        }
        let [gain, beside] = self.first_climb(view, false, progress, rng)?;
        if !self.pays(gain) {
            self.active = None;
            return Ok(());
        }
        if self.setting.follows_noise && gain > knob("BG", 0.05) * self.setting.data.rows as f64 {
            let first = (self.active.take(), self.climber.clone());
            let [_, alone] = self.first_climb(view, true, progress, rng)?;
            let factors = (view.usage)().iter().sum::<f64>();
            if knob("TRACE", 0.0) > 0.0 {
                eprintln!("alone {alone:.0} beside {beside:.0} factors {factors}");
            } // KNOB
            if alone < beside - knob("BC", 1.0) * factors {
                (self.active, self.climber) = first;
            }
        }
        Ok(())
    }
}

fn count_rounds(total: u64) -> usize {
    (total as usize / knob("RM", 600.0) as usize).clamp(3, knob("RN", 20.0) as usize)
}

impl Integrated for Process<'_> {
    fn is_due(&self, turn: Turn) -> bool {
        turn.warmup.is_some_and(|[done, total]| {
            let (rounds, head, tail) = (count_rounds(total), knob("HEAD", 0.15), knob("TAIL", 0.9));
            let share = (done + turn.moves as u64) as f64 / total as f64;
            self.rounds <= rounds
                && share >= head + (tail - head) * self.rounds as f64 / rounds as f64
        })
    }

    fn log_odds_of_scaling(&self, factor: f64) -> f64 {
        let ratio = self
            .active
            .as_ref()
            .map_or(0.0, |active| active.covariance.variance())
            / self.climber.scale.powi(2);
        2.0 * knob("UP", 0.5) * factor.ln() + ratio.ln_1p() - (factor * factor * ratio).ln_1p()
    }

    fn scale(&mut self, factor: f64) {
        self.values.iter_mut().for_each(|value| *value *= factor);
        if let Some(active) = &mut self.active {
            active
                .covariance
                .variances
                .iter_mut()
                .for_each(|variance| *variance *= factor * factor);
            active.factors = None;
        }
    }

    fn learn(&mut self, view: View, turn: Turn, rng: &mut Rng) -> Result<()> {
        if self.untried && self.start > 0.0 && !self.features.is_empty() {
            self.untried = false;
            self.begin(view, self.start * self.start, rng);
        }
        let Some([_, total]) = turn.warmup else {
            return if self.untried {
                self.open(view, turn.progress, rng)
            } else {
                Ok(())
            };
        };
        let rounds = count_rounds(total);
        if !self.is_due(turn) {
            return Ok(());
        }
        self.rounds += 1;
        if self.active.is_none() {
            return if self.rounds == 1 || self.rounds == rounds / 2 + 1 {
                self.open(view, turn.progress, rng)
            } else {
                Ok(())
            };
        }
        if self.rounds == 1 && self.start > 0.0 {
            let uses = (view.usage)();
            let usage: Vec<f64> = self
                .features
                .iter()
                .map(|feature| uses[feature.variable])
                .collect();
            self.climber = Climber::new(
                usage.len(),
                learn::crowd(&usage, self.setting.data.rows),
                self.climber.scale,
            );
        }
        let target = self.target(view, false);
        let left = 1.0 - (self.rounds - 1) as f64 / rounds as f64;
        let rate = knob("R1", 0.3) * (0.2 + 0.8 * (2.0 * left).min(1.0));
        let [gain, _] = self.climb(
            &target,
            knob("S1", 80.0) as usize / rounds,
            rate,
            turn.progress,
            rng,
        )?;
        if (rounds + 1 - self.rounds) % 4 == 0 {
            self.reorder();
        }
        self.idle_rounds = if self.pays(gain) {
            0
        } else {
            self.idle_rounds + 1
        };
        if self.idle_rounds >= 2 {
            self.active = None;
        }
        Ok(())
    }

    fn whitener(
        &mut self,
        working: &Working,
        changed: Latents,
        progress: &Progress,
    ) -> Result<Option<Arc<dyn Whitener>>> {
        let Some(active) = &mut self.active else {
            return Ok(None);
        };
        let ratio = if self.setting.follows_noise {
            1.0
        } else {
            working.noise_variance.recip()
        };
        let stale =
            |factors: &Factors| changed == Latents::ResponseAndWeights || factors.ratio != ratio;
        if active.factors.as_ref().map_or(true, stale) {
            let (Setting { data, threads, .. }, conditioning) =
                (self.setting, active.conditioning(self.setting, progress)?);
            let factor = |ratio: f64, noise: &[f64]| {
                let of = Noisy {
                    simd: data.simd,
                    points: &active.points,
                    polynomial: active.covariance.polynomial(ratio),
                    noise,
                };
                Factor::new(&of, &conditioning, threads, progress)
            };
            let noise = noise_of(&working.weights, data.rows);
            let path = match active.factors.take() {
                Some(factors) => factors.path,
                None => {
                    let mean_weight =
                        noise.iter().map(|noise| noise.recip()).sum::<f64>() / data.rows as f64;
                    factor(
                        1.0,
                        &vec![
                            PATH_NOISE
                                * (ratio * mean_weight)
                                    .recip()
                                    .min(active.covariance.variance());
                            data.rows
                        ],
                    )?
                }
            };
            active.factors = Some(Factors {
                noisy: Arc::new(factor(ratio, &noise)?),
                ratio,
                noise,
                path,
            });
        }
        Ok(active
            .factors
            .as_ref()
            .map(|factors| factors.noisy.clone() as Arc<dyn Whitener>))
    }

    /// By Matheron's rule: a path from the prior, moved by what it and fresh noise leave.
    fn draw(&mut self, working: &Working, rest: &[f64], rng: &mut Rng) {
        let Some(factors) = self
            .active
            .as_ref()
            .and_then(|active| active.factors.as_ref())
        else {
            return self.values.clear();
        };
        let unit = (working.noise_variance * factors.ratio).sqrt();
        self.values = factors.path.colour(|| unit * random::normal(rng));
        let left = |row: usize| {
            let noise = (working.noise_variance * factors.noise[row]).sqrt() * random::normal(rng);
            working.response[row]
                - rest[row]
                - self.values[row]
                - crate::fault::log_ratio(Draw, noise, 1.0)
        };
        let left: Vec<f64> = (0..rest.len()).map(left).collect();
        let solution = factors.noisy.precision_times(&left);
        for (row, value) in self.values.iter_mut().enumerate() {
            *value += left[row] - factors.noise[row] * solution[row];
        }
    }

    fn values(&self) -> &[f64] {
        &self.values
    }

    fn checkpoint(&mut self) {
        self.checkpoint.clone_from(&self.values);
    }

    fn roll_back(&mut self) {
        self.values.clone_from(&self.checkpoint);
    }

    fn keep(&mut self, view: View) {
        if self.setting.follows_noise {
            self.kept_units.push(view.working.noise_variance.sqrt());
        } else if self.active.is_some() {
            self.kept_units.push(1.0);
            self.kept_sites.add(view.fitted, &(view.likelihood)(), 1.0);
        }
    }

    fn kept(
        &self,
        predictor: usize,
        working: &Working,
        [center, scale]: [f64; 2],
        rng: &mut Rng,
    ) -> Option<Record> {
        let covariance = self.active.as_ref()?.covariance.clone();
        let mut sites = if self.setting.follows_noise {
            Sites {
                response: working.response.clone(),
                weights: working.weights.clone(),
            }
        } else {
            self.kept_sites.sites()
        };
        sites
            .response
            .iter_mut()
            .for_each(|value| *value = center + scale * *value);
        let units = self.kept_units.iter().map(|unit| scale * unit).collect();
        Some(
            Kept {
                seed: random::index(rng, SEEDS) as u32,
                covariance,
                units,
                sites,
            }
            .pack(predictor),
        )
    }

    /// Whether it has been tried, and if it is on its seed, its covariance and its values.
    fn save(&self, predictor: usize) -> Record {
        let mut numbers = vec![f64::from(self.untried)];
        if let Some(active) = &self.active {
            numbers.push(f64::from(active.seed));
            active.covariance.write(&mut numbers);
            // Only latent variables depend on them.
            numbers.extend(self.values.iter().filter(|_| !self.setting.follows_noise));
        }
        TAG.record(predictor, numbers)
    }

    fn restore(&mut self, record: &Record) -> Result<()> {
        let reader = &mut TAG.read(record)?;
        self.untried = reader.index(2)? == 1;
        if !reader.is_empty() {
            let seed = reader.index(SEEDS)? as u32;
            self.activate(seed, Covariance::read(reader, self.features.len())?);
            // Those of a smaller stage of warm-up are of no use.
            self.values = reader
                .take(self.setting.data.rows)
                .unwrap_or_default()
                .to_vec();
        }
        Ok(())
    }

    #[cfg(test)]
    fn draw_from_prior(&mut self, working: &Working, rng: &mut Rng) {
        self.untried = false;
        self.activate(1, learn::start(self.features.iter().map(|_| 1.0), 1.5));
        self.whitener(working, Latents::None, &Progress::default())
            .unwrap();
        let factors = self
            .active
            .as_ref()
            .and_then(|active| active.factors.as_ref())
            .unwrap();
        self.values = factors
            .path
            .colour(|| (working.noise_variance * factors.ratio).sqrt() * random::normal(rng));
    }
}

/// Names the draw of the process's values, for a planted fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Draw;
