//! Successes out of trials: what the probit and logit families share.

use super::math::count::{draw_binomial, Level};
use super::outcome::{Observation, Outcome, Reading, Strata};
use super::parameters::Draws;
use super::response::{is_count, Response};
use super::settings::{Settings, Standardisation};
use crate::error::{require, Result};
use crate::random::Rng;
use statrs::function::gamma::ln_gamma;

/// A row of no trials is allowed, and has no influence.
pub(super) struct Row {
    pub successes: f64,
    pub trials: f64,
    /// The link where f is 0.
    pub baseline: f64,
    pub log_coefficient: f64,
}

impl Row {
    fn new(successes: f64, trials: f64, baseline: f64) -> Self {
        Self {
            successes,
            trials,
            baseline,
            log_coefficient: log_coefficient(successes, trials),
        }
    }

    pub fn failures(&self) -> f64 {
        self.trials - self.successes
    }
}

/// The log of the binomial coefficient, extended to fractions.
fn log_coefficient(successes: f64, trials: f64) -> f64 {
    if successes <= 0.0 || successes >= trials {
        return 0.0;
    }
    let log_factorial = |count: f64| ln_gamma(count + 1.0);
    log_factorial(trials) - log_factorial(successes) - log_factorial(trials - successes)
}

pub(super) struct Trials {
    pub rows: Vec<Row>,
    pub standardisation: Standardisation,
}

impl Trials {
    /// The link is not centred, because the paper's binary models have no intercept.
    pub fn new(response: &Response, settings: &Settings) -> Result<Self> {
        let standardisation = settings.centered_at(0, 0.0);
        let (trials, baseline) = (response.counts(), response.baseline(standardisation.center));
        let rows: Vec<Row> = (0..response.rows())
            .map(|i| Row::new(response.y[i], trials[i], baseline[i]))
            .collect();
        require(
            rows.iter()
                .all(|row| (0.0..=row.trials).contains(&row.successes)),
            "successes must be from 0 to the number of trials",
        )?;
        Ok(Self {
            rows,
            standardisation,
        })
    }
}

/// The predictive distribution of the proportion of successes, with the weight as the trials.
pub(super) struct Proportions<F> {
    inverse_link: F,
    /// A row's log likelihood at a value of f.
    log_density: fn(&Row, f64) -> f64,
    strata: Strata<Level>,
}

impl<F> Proportions<F> {
    pub fn new(draws: &Draws, inverse_link: F, log_density: fn(&Row, f64) -> f64) -> Self {
        Self {
            inverse_link,
            log_density,
            strata: Strata::new(draws.count, |_, [level, _]| Level::new(level)),
        }
    }
}

impl<F: Fn(f64) -> f64 + Sync> Outcome for Proportions<F> {
    fn log_densities(&self, link: &[f64], seen: Observation) -> Vec<f64> {
        let row = Row::new(seen.y, seen.weight, 0.0);
        link.iter().map(|&f| (self.log_density)(&row, f)).collect()
    }

    fn simulate(&self, link: &[f64], trials: f64, rng: &mut Rng) -> Vec<f64> {
        let share = |&f| draw_binomial(rng, trials, (self.inverse_link)(f)) / trials.max(1.0);
        link.iter().map(share).collect()
    }

    fn predictive_interval(
        &self,
        link: &[f64],
        trials: f64,
        probs: [f64; 2],
        scratch: &mut Vec<f64>,
    ) -> Result<[f64; 2]> {
        require(
            is_count(trials) && trials > 0.0,
            "a prediction interval needs a positive whole number of trials",
        )?;
        let chances = link.iter().map(|&value| (self.inverse_link)(value));
        if trials == 1.0 {
            let failure = 1.0 - chances.sum::<f64>() / link.len() as f64;
            return Ok(probs.map(|p| f64::from(p > failure)));
        }
        let share = |chance, level: &Level| level.binomial(trials, chance) / trials;
        self.strata
            .interval(chances, share, probs, Reading::Nearest, scratch)
    }
}
