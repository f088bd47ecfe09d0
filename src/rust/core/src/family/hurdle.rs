//! Zero, or else a positive value. Predictor 1 is the probit of a positive value, and predictor 0
//! fits those values alone: as gamma, or as 1 more than a negative binomial count. The two halves
//! are families of their own, and share nothing. Weights count rows.

use super::link::Link;
use super::math::normal::{cdf, log_cdf};
use super::outcome::{Observation, Outcome};
use super::parameters::{Draws, Parameter};
use super::response::{is_count, Response};
use super::settings::{Settings, Standardisation};
use super::traits::{Entry, Family, Local, Smooth};
use super::{gamma, negbin, probit};
use crate::error::{intact, require, Result};
use crate::random::{normal, Rng};
use crate::regression::{Latents, Working};

pub(super) const ENTRY: Entry = Entry {
    build: |response, settings| Ok(Box::new(Hurdle::new(response, settings)?)),
    link: |draws| Ok(Box::new(Mean(positive_shift(draws)))),
    outcome: |draws| {
        let shift = positive_shift(draws);
        let entry = [gamma::ENTRY, negbin::ENTRY][shift as usize].outcome;
        Ok(Box::new(Halves {
            positive: entry(draws)?,
            shift,
            draws: draws.count,
        }))
    },
};

/// The response's form if its positive values are counts. It is 0 if they are gamma.
pub(super) const COUNTS: usize = 1;
/// The smallest tail probability at which the positive half is asked for a quantile.
const MIN_TAIL: f64 = 0.00025;

/// The shift of the positive half: 1 for counts, and 0 for gamma.
fn positive_shift(draws: &Draws) -> f64 {
    f64::from(draws.has("size"))
}

struct Hurdle {
    /// The rows with a positive value.
    above: Vec<usize>,
    /// Each row's place among those.
    places: Vec<Option<usize>>,
    positive: Box<dyn Family>,
    /// The working response of the rows `above`.
    working: Working,
    gate: Box<dyn Family>,
}

impl Hurdle {
    fn new(response: &Response, settings: &Settings) -> Result<Self> {
        let (y, rows) = (&response.y, response.rows());
        require(y.iter().all(|&y| y >= 0.0), "no value may be negative")?;
        let counts = response.positive_weights()?;
        let above: Vec<usize> = (0..rows).filter(|&row| y[row] > 0.0).collect();
        let mut places = vec![None; rows];
        for (place, &row) in above.iter().enumerate() {
            places[row] = Some(place);
        }
        let (mut part, mut own) = (response.subset(&above), settings.clone());
        if above.is_empty() && own.standardisations.is_empty() {
            own.standardisations = vec![own.centered_at(0, 0.0)];
        }
        let positive = if response.form == COUNTS {
            part.y.iter_mut().for_each(|y| *y -= 1.0);
            (negbin::ENTRY.build)(&part, &own)?
        } else {
            gamma::build(&part, &vec![1.0; above.len()], &part.counts(), &own)?
        };
        let successes = y.iter().zip(counts);
        let trials = Response {
            y: successes.map(|(&y, n)| n * f64::from(y > 0.0)).collect(),
            weights: response.weights.clone(),
            ..Response::default()
        };
        own.standardisations.clear();
        Ok(Self {
            working: positive.working(0),
            gate: (probit::ENTRY.build)(&trials, &own)?,
            above,
            places,
            positive,
        })
    }

    fn gather(&self, values: &[f64]) -> [Vec<f64>; 1] {
        [self.above.iter().map(|&row| values[row]).collect()]
    }

    /// A zero has no weight in the positive half.
    fn scatter(&self, own: &Working) -> Working {
        let mut working = Working {
            response: vec![0.0; self.places.len()],
            weights: vec![0.0; self.places.len()],
            noise_variance: own.noise_variance,
        };
        for (i, &row) in self.above.iter().enumerate() {
            (working.response[row], working.weights[row]) = (own.response[i], own.weight(i));
        }
        working
    }

    fn half(&self, predictor: usize) -> &dyn Family {
        [&self.positive, &self.gate][predictor].as_ref()
    }
}

impl Smooth for Hurdle {
    fn local(&self, _: usize, _: &[Vec<f64>], row: usize, value: f64) -> Local {
        let own = self.positive.smooth(0).zip(self.places[row]);
        own.map_or_else(Local::default, |(own, row)| own.local(0, &[], row, value))
    }
}

impl Family for Hurdle {
    fn predictors(&self) -> usize {
        2
    }

    fn standardisation(&self, predictor: usize) -> Standardisation {
        self.half(predictor).standardisation(0)
    }

    fn latents(&self, predictor: usize) -> Latents {
        self.half(predictor).latents(0)
    }

    fn update_cost(&self) -> usize {
        self.positive.update_cost()
    }

    fn smooth(&self, predictor: usize) -> Option<&dyn Smooth> {
        self.half(predictor).smooth(0).and(Some(self))
    }

    fn working(&self, predictor: usize) -> Working {
        match predictor {
            0 => self.scatter(&self.positive.working(0)),
            _ => self.gate.working(0),
        }
    }

    fn update(&mut self, k: usize, fitted: &[Vec<f64>], working: &mut Working, rng: &mut Rng) {
        if k == 1 {
            return self.gate.update(0, &fitted[1..], working, rng);
        }
        let own = self.gather(&fitted[0]);
        self.positive.update(0, &own, &mut self.working, rng);
        if self.smooth(0).is_none() {
            *working = self.scatter(&self.working);
        }
    }

    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64> {
        let mut densities = self.gate.log_densities(&fitted[1..]);
        let positive = self.positive.log_densities(&self.gather(&fitted[0]));
        for (&row, density) in self.above.iter().zip(positive) {
            densities[row] += density;
        }
        densities
    }

    fn parameters(&self) -> Vec<Parameter> {
        self.positive.parameters()
    }

    fn restore(&mut self, values: &[f64]) -> Result<()> {
        self.positive.restore(values)
    }
}

/// Replaces each cell's two predictors by `value` of them. A damaged fit may lack the second.
fn join(values: &mut Vec<f64>, cells: usize, value: impl Fn(f64, f64) -> f64) {
    values.resize(2 * cells, f64::NAN);
    for cell in 0..cells {
        values[cell] = value(values[cell], values[cells + cell]);
    }
    values.truncate(cells);
}

/// The mean response. It holds the shift of the positive half.
struct Mean(f64);

impl Link for Mean {
    fn to_response(&self, values: &mut Vec<f64>, cells: usize, _: &dyn Fn(usize) -> usize) {
        join(values, cells, |link, gate| {
            cdf(gate) * (self.0 + link.exp())
        });
    }
}

/// The probability of a zero.
pub(super) struct Zero;

impl Link for Zero {
    fn to_response(&self, values: &mut Vec<f64>, cells: usize, _: &dyn Fn(usize) -> usize) {
        join(values, cells, |_, gate| cdf(-gate));
    }
}

struct Halves {
    positive: Box<dyn Outcome>,
    shift: f64,
    draws: usize,
}

impl Outcome for Halves {
    fn log_densities(&self, link: &[f64], seen: Observation) -> Vec<f64> {
        let ((link, gates), y) = (link.split_at(self.draws), seen.y - self.shift);
        let own = Observation {
            y,
            upper: y,
            weight: 1.0,
            ..seen
        };
        let (sign, positive) = if seen.y == 0.0 {
            (-1.0, vec![0.0; self.draws])
        } else if self.shift > 0.0 && !is_count(y) {
            (1.0, vec![f64::NEG_INFINITY; self.draws])
        } else {
            (1.0, self.positive.log_densities(link, own))
        };
        let both = gates.iter().zip(positive);
        both.map(|(gate, density)| seen.weight * (log_cdf(sign * gate) + density))
            .collect()
    }

    fn simulate(&self, link: &[f64], _: f64, rng: &mut Rng) -> Vec<f64> {
        let (link, gates) = link.split_at(self.draws);
        let both = self
            .positive
            .simulate(link, 1.0, rng)
            .into_iter()
            .zip(gates);
        both.map(|(value, gate)| match gate + normal(rng) {
            latent if latent > 0.0 || value.is_nan() => self.shift + value,
            latent if latent.is_nan() => latent,
            _ => 0.0,
        })
        .collect()
    }

    /// The halves are independent in the posterior, so each is averaged over the draws by itself.
    fn predictive_interval(
        &self,
        link: &[f64],
        _: f64,
        probs: [f64; 2],
        scratch: &mut Vec<f64>,
    ) -> Result<[f64; 2]> {
        intact(link.len() == 2 * self.draws, "it lacks a predictor")?;
        let (link, gates) = link.split_at(self.draws);
        let zero = gates.iter().map(|gate| cdf(-gate)).sum::<f64>() / self.draws as f64;
        if zero.is_nan() {
            return Ok([zero; 2]);
        }
        let own = probs.map(|p| ((p - zero) / (1.0 - zero)).clamp(MIN_TAIL, 1.0 - MIN_TAIL));
        let ends = self.positive.predictive_interval(link, 1.0, own, scratch)?;
        Ok([0, 1].map(|k| match probs[k] > zero {
            true => self.shift + ends[k],
            false => 0.0,
        }))
    }
}
