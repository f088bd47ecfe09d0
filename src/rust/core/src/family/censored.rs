//! Numbers that are normal about the link, or survival times whose logarithm is. A censored value
//! is a latent variable, drawn within its bounds. Weights count rows.

use super::link::{Identity, Inverse};
use super::math::normal::{self, log_mass};
use super::math::{slice, truncated};
use super::noise::{standardisation_of, Noise, Normal};
use super::outcome::{Additive, Observation, Outcome};
use super::parameters::{is_positive, saved, Parameter};
use super::response::{unless_all_one, Response};
use super::settings::{Settings, Standardisation};
use super::traits::{Entry, Family};
use crate::error::{require, Result};
use crate::random::Rng;
use crate::regression::{Latents, Working};
use std::iter::repeat;

pub(super) const LOGNORMAL: Entry = Entry {
    build: |response, settings| Ok(Box::new(Censored::new(response, settings, Scale::Log)?)),
    link: |_| Ok(Box::new(Inverse(f64::exp))),
    outcome: |draws| {
        Ok(Box::new(Values(
            Additive::new(draws, repeat(Normal))?,
            Scale::Log,
        )))
    },
};

pub(super) const NORMAL: Entry = Entry {
    build: |response, settings| Ok(Box::new(Censored::new(response, settings, Scale::Own)?)),
    link: |_| Ok(Box::new(Identity)),
    outcome: |draws| {
        Ok(Box::new(Values(
            Additive::new(draws, repeat(Normal))?,
            Scale::Own,
        )))
    },
};

/// On which the response is normal.
#[derive(Clone, Copy, PartialEq)]
enum Scale {
    Own,
    Log,
}

impl Scale {
    fn of(self, y: f64) -> f64 {
        match self {
            Self::Own => y,
            Self::Log => y.ln(),
        }
    }

    fn back(self, value: f64) -> f64 {
        match self {
            Self::Own => value,
            Self::Log => value.exp(),
        }
    }

    /// The log of the derivative of [`Self::back`].
    fn log_slope(self, value: f64) -> f64 {
        match self {
            Self::Own => 0.0,
            Self::Log => value,
        }
    }
}

/// Bounds on a row's value on that scale, less its offset; equal if it is uncensored.
#[derive(Clone, Copy)]
struct Row {
    index: usize,
    lower: f64,
    upper: f64,
    count: f64,
}

impl Row {
    /// A finite value within the bounds.
    fn typical(&self) -> f64 {
        match (self.lower.is_finite(), self.upper.is_finite()) {
            (true, true) => 0.5 * (self.lower + self.upper),
            (true, false) => self.lower,
            (false, _) => self.upper,
        }
    }

    /// The working response's precision. A censored row has `ceil(weight)` latent variables.
    fn precision(&self) -> f64 {
        if self.lower == self.upper {
            self.count
        } else {
            self.count.ceil()
        }
    }

    fn error_bounds(&self, fitted: &[f64], inverse_sd: f64) -> (f64, f64) {
        let f = fitted[self.index];
        ((self.lower - f) * inverse_sd, (self.upper - f) * inverse_sd)
    }
}

/// The rows' bounds are standardised.
struct Censored {
    seen: Vec<Row>,
    censored: Vec<Row>,
    /// The total weight of the uncensored rows.
    events: f64,
    noise: Noise,
    /// [`Scale::log_slope`] at each uncensored row.
    log_slopes: Vec<f64>,
}

/// The log density of a value that is `error` standard deviations from the link.
fn uncensored_log_density(error: f64, log_sigma: f64, log_slope: f64) -> f64 {
    normal::log_density(error) - log_sigma - log_slope
}

fn read_bounds(response: &Response, scale: Scale) -> Result<Vec<Row>> {
    require(
        !response.upper.is_empty(),
        "censored values need upper bounds",
    )?;
    let (counts, offset) = (response.positive_weights()?, response.baseline(0.0));
    (0..response.rows())
        .map(|index| {
            let [lower, upper] = [response.y[index], response.upper[index]].map(|y| scale.of(y));
            require(
                lower <= upper && (lower.is_finite() || upper.is_finite()),
                "bounds must be in order with one of them finite, and times must be positive",
            )?;
            Ok(Row {
                index,
                lower: lower - offset[index],
                upper: upper - offset[index],
                count: counts[index],
            })
        })
        .collect()
}

impl Censored {
    fn new(response: &Response, settings: &Settings, scale: Scale) -> Result<Self> {
        let rows = read_bounds(response, scale)?;
        let log_slope = |row: &Row| scale.log_slope(scale.of(response.y[row.index]));
        let (typical, counts): (Vec<_>, Vec<_>) =
            rows.iter().map(|r| (r.typical(), r.count)).unzip();
        let noise = Noise::new(settings, standardisation_of(&typical, &counts), 1.0)?;
        let standardised = rows.into_iter().map(|row| Row {
            lower: noise.standardise(row.lower),
            upper: noise.standardise(row.upper),
            ..row
        });
        let (seen, censored): (Vec<_>, Vec<_>) = standardised.partition(|r| r.lower == r.upper);
        Ok(Self {
            events: seen.iter().map(|row| row.count).sum(),
            log_slopes: seen.iter().map(log_slope).collect(),
            seen,
            censored,
            noise,
        })
    }

    /// The log likelihood less its constant, as a function of the log variance.
    fn variance_log_likelihood<'a>(&'a self, fitted: &'a [f64]) -> impl Fn(f64) -> f64 + 'a {
        let square = |row: &Row| row.count * (row.lower - fitted[row.index]).powi(2);
        let squared_error: f64 = self.seen.iter().map(square).sum();
        move |log_variance| {
            let inverse_sd = (-0.5 * log_variance).exp();
            let censored = self.censored.iter().map(|row| {
                let (lower, upper) = row.error_bounds(fitted, inverse_sd);
                row.count * log_mass(lower, upper)
            });
            censored.sum::<f64>()
                - 0.5 * (self.events * log_variance + squared_error * inverse_sd * inverse_sd)
        }
    }
}

impl Family for Censored {
    fn standardisation(&self, _: usize) -> Standardisation {
        self.noise.standardisation
    }

    fn latents(&self, _: usize) -> Latents {
        Latents::Response
    }

    fn working(&self, _: usize) -> Working {
        let mut rows = [self.seen.as_slice(), &self.censored].concat();
        rows.sort_by_key(|row| row.index);
        Working {
            response: rows.iter().map(Row::typical).collect(),
            weights: unless_all_one(rows.iter().map(Row::precision)),
            noise_variance: self.noise.variance(),
        }
    }

    fn update(&mut self, _: usize, fitted: &[Vec<f64>], working: &mut Working, rng: &mut Rng) {
        let fitted = &fitted[0];
        let log_variance = {
            let likelihood = self.variance_log_likelihood(fitted);
            let posterior = |at| self.noise.log_prior(at) + likelihood(at);
            slice::step(rng, self.noise.variance().ln(), 1.0, posterior)
        };
        self.noise.set_variance(log_variance.exp());
        working.noise_variance = self.noise.variance();

        let sd = working.noise_variance.sqrt();
        for row in &self.censored {
            let (lower, upper) = row.error_bounds(fitted, sd.recip());
            let errors = truncated::sum_between(rng, lower, upper, row.count);
            working.response[row.index] = fitted[row.index] + sd * errors / row.precision();
        }
    }

    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64> {
        let (fitted, sd) = (&fitted[0], self.noise.variance().sqrt());
        let (log_sigma, mut out) = (self.noise.sigma().ln(), vec![0.0; fitted.len()]);
        for (row, log_slope) in self.seen.iter().zip(&self.log_slopes) {
            let error = (row.lower - fitted[row.index]) / sd;
            out[row.index] = row.count * uncensored_log_density(error, log_sigma, *log_slope);
        }
        for row in &self.censored {
            let (lower, upper) = row.error_bounds(fitted, sd.recip());
            out[row.index] = row.count * log_mass(lower, upper);
        }
        out
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::Number("sigma", self.noise.sigma())]
    }

    fn restore(&mut self, values: &[f64]) -> Result<()> {
        saved(values, is_positive).map(|[sigma]| self.noise.set_sigma(sigma))
    }
}

/// The fitted value is the median, and a new value is never censored.
struct Values(Additive<Normal>, Scale);

impl Outcome for Values {
    fn log_densities(&self, link: &[f64], seen: Observation) -> Vec<f64> {
        let ends = [seen.y, seen.upper].map(|y| self.1.of(y));
        let density = |(link, (sigma, _)): (&f64, &(f64, Normal))| {
            let [lower, upper] = ends.map(|end| (end - link) / sigma);
            if seen.y == seen.upper {
                seen.weight * uncensored_log_density(lower, sigma.ln(), self.1.log_slope(ends[0]))
            } else {
                seen.weight * log_mass(lower, upper)
            }
        };
        link.iter().zip(&self.0.noises).map(density).collect()
    }

    fn simulate(&self, link: &[f64], _: f64, rng: &mut Rng) -> Vec<f64> {
        let values = self.0.simulate(link, 1.0, rng).into_iter();
        values.map(|value| self.1.back(value)).collect()
    }

    fn to_expected(&self, fitted: &mut [f64]) {
        for (median, (sigma, _)) in fitted.iter_mut().zip(&self.0.noises) {
            *median *= self.1.log_slope(0.5 * sigma * sigma).exp();
        }
    }

    fn predictive_interval(
        &self,
        link: &[f64],
        _: f64,
        probs: [f64; 2],
        scratch: &mut Vec<f64>,
    ) -> Result<[f64; 2]> {
        let ends = self.0.predictive_interval(link, 1.0, probs, scratch)?;
        Ok(ends.map(|end| self.1.back(end)))
    }
}
