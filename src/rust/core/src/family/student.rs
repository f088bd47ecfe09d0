//! Student-t noise with learned degrees of freedom: a normal whose precision
//! varies by row as Gamma(df / 2, df / 2). Weights are precisions.

use super::link::Identity;
use super::math::{slice, LogSum};
use super::noise::{range_of, standardisation_of, Measurements, Noise, Shape};
use super::outcome::{Additive, Outcome};
use super::parameters::{is_positive, saved, Draws, Parameter};
use super::response::Response;
use super::settings::{GammaPrior, Settings, Standardisation};
use super::traits::{Entry, Family};
use crate::error::{intact, Result};
use crate::quantile::quantile;
use crate::random::{gamma, normal, Rng};
use crate::regression::{Latents, Working};
use rand_distr::{Distribution, Gamma};
use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::function::gamma::ln_gamma;
use std::f64::consts::PI;

pub(super) const ENTRY: Entry = Entry {
    build: |response, settings| Ok(Box::new(Student::new(response, settings)?)),
    link: |_| Ok(Box::new(Identity)),
    outcome,
};

/// Above 2 the noise has a variance. Below it, a few far outliers would make
/// the tails so heavy that the other rows were used poorly.
const DF_RANGE: std::ops::RangeInclusive<f64> = 2.0..=1e4;
const START_DF: f64 = 4.0;

/// The fraction of each tail that is winsorised before standardising.
const TAIL: f64 = 0.1;
/// The standard deviation of a standard normal so winsorised.
const WINSORISED_SD: f64 = 0.824;

struct Student {
    rows: Measurements,
    noise: Noise,
    df: f64,
    df_prior: GammaPrior,
}

/// A standardisation that outliers do not move.
fn robust_standardisation(y: &[f64], precisions: &[f64]) -> Standardisation {
    let [low, high] = [TAIL, 1.0 - TAIL].map(|p| quantile(&mut y.to_vec(), p));
    if low == high {
        return standardisation_of(y, precisions);
    }
    let winsorised: Vec<f64> = y.iter().map(|y| y.max(low).min(high)).collect();
    let Standardisation { center, scale, .. } = standardisation_of(&winsorised, precisions);
    let scale = scale / WINSORISED_SD;
    Standardisation {
        center,
        scale,
        half_range: Some(0.5 * range_of(y) / scale),
    }
}

impl Student {
    fn new(response: &Response, settings: &Settings) -> Result<Self> {
        let (rows, noise) = Measurements::with_noise(response, settings, robust_standardisation)?;
        Ok(Self {
            rows,
            noise,
            df: START_DF,
            df_prior: settings.df,
        })
    }
}

#[derive(Clone, Copy)]
struct T {
    df: f64,
    /// The log density at 0.
    peak: f64,
}

impl T {
    fn new(df: f64) -> Self {
        let peak = ln_gamma(0.5 * (df + 1.0)) - ln_gamma(0.5 * df) - 0.5 * (PI * df).ln();
        Self { df, peak }
    }
}

impl Shape for T {
    fn log_density(&self, square: f64) -> f64 {
        self.peak - 0.5 * (self.df + 1.0) * (square / self.df).ln_1p()
    }

    fn draw(&self, rng: &mut Rng) -> f64 {
        normal(rng) / gamma(rng, 0.5 * self.df, 0.5 * self.df).sqrt()
    }

    fn cdf(&self, value: f64) -> f64 {
        let t = StudentsT::new(0.0, 1.0, self.df)
            .ok()
            .filter(|_| !value.is_nan());
        t.map_or(f64::NAN, |t| t.cdf(value))
    }

    fn quantile(&self, p: f64) -> f64 {
        StudentsT::new(0.0, 1.0, self.df).map_or(f64::NAN, |t| t.inverse_cdf(p))
    }
}

/// The log likelihood of all the rows. [`LogSum`] saves most of the logarithms.
fn log_density(squared_errors: &[f64], variance: f64, df: f64) -> f64 {
    let (mut logs, inverse) = (LogSum::new(), (df * variance).recip());
    for square in squared_errors {
        logs.add(1.0 + square * inverse, 1.0);
    }
    let per_row = T::new(df).peak - 0.5 * variance.ln();
    squared_errors.len() as f64 * per_row - 0.5 * (df + 1.0) * logs.total()
}

impl Family for Student {
    fn standardisation(&self, _: usize) -> Standardisation {
        self.noise.standardisation
    }

    fn latents(&self, _: usize) -> Latents {
        Latents::ResponseAndWeights
    }

    /// Weights are at their conditional means, so outliers count for little from the start.
    fn working(&self, _: usize) -> Working {
        let (df, variance) = (self.df, self.noise.variance());
        let rows = self.rows.y.iter().zip(&self.rows.precisions);
        Working {
            response: self.rows.y.clone(),
            weights: rows
                .map(|(y, w)| w * (df + 1.0) / (df + w * y * y / variance))
                .collect(),
            noise_variance: variance,
        }
    }

    /// Both parameters are drawn with the latent precisions integrated out:
    /// given those, the degrees of freedom could hardly move.
    fn update(&mut self, _: usize, fitted: &[Vec<f64>], working: &mut Working, rng: &mut Rng) {
        let squares = Vec::from_iter(self.rows.squared_errors(&fitted[0]));
        let log_variance = slice::step(rng, self.noise.variance().ln(), 1.0, |at| {
            self.noise.log_prior(at) + log_density(&squares, at.exp(), self.df)
        });
        self.noise.set_variance(log_variance.exp());
        let variance = self.noise.variance();
        let log_df = slice::step(rng, self.df.ln(), 1.5, |at| {
            if !DF_RANGE.contains(&at.exp()) {
                return f64::NEG_INFINITY;
            }
            self.df_prior.log_density_of_log(at) + log_density(&squares, variance, at.exp())
        });
        self.df = log_df.exp();

        let latent = Gamma::new(0.5 * (self.df + 1.0), 2.0).expect("df is in its range");
        let rows = working
            .weights
            .iter_mut()
            .zip(&self.rows.precisions)
            .zip(squares);
        for ((weight, precision), square) in rows {
            *weight = precision * latent.sample(rng) / (self.df + square / variance);
        }
        working.noise_variance = variance;
    }

    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64> {
        self.rows
            .log_densities(&fitted[0], self.noise.variance(), T::new(self.df))
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::Number("sigma", self.noise.sigma()),
            Parameter::Number("df", self.df),
        ]
    }

    fn restore(&mut self, values: &[f64]) -> Result<()> {
        let [sigma, df] = saved(values, is_positive)?;
        check_df(&[df])?;
        self.noise.set_sigma(sigma);
        self.df = df;
        Ok(())
    }
}

fn check_df(df: &[f64]) -> Result<()> {
    let in_range = df.iter().all(|df| DF_RANGE.contains(df));
    intact(in_range, "its degrees of freedom are out of range")
}

fn outcome(draws: &Draws) -> Result<Box<dyn Outcome>> {
    let df = draws.number("df", is_positive)?;
    check_df(&df)?;
    Ok(Box::new(Additive::new(draws, df.into_iter().map(T::new))?))
}
