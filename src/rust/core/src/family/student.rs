//! Student-t noise with learned degrees of freedom: a normal whose precision
//! varies by row as Gamma(df / 2, df / 2). Weights are precisions.

use super::math::{slice, LogSum};
use super::noise::{range_of, standardisation_of, Measurements, Noise};
use super::outcome::{Additive, Draws, Outcome, Strata};
use super::{
    saved, Entry, Family, GammaPrior, Latents, Response, Settings, Standardisation, Working,
};
use crate::error::{intact, Result};
use crate::quantile::quantile;
use crate::random::Rng;
use rand_distr::{Distribution, Gamma};
use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::function::gamma::ln_gamma;
use std::f64::consts::PI;

pub(super) const ENTRY: Entry = Entry {
    build: |response, settings| Ok(Box::new(Student::new(response, settings)?)),
    outcome,
};

pub(super) const DF_PRIOR: GammaPrior = GammaPrior {
    shape: 2.0,
    rate: 0.1,
};
/// Above 2 the noise has a variance. Below it, a few far outliers would make
/// the tails so heavy that the other rows were used poorly.
const DF_RANGE: std::ops::RangeInclusive<f64> = 2.0..=1e4;
const START_DF: f64 = 4.0;

/// The share of each tail that is pulled in before standardising.
const TAIL: f64 = 0.1;
/// The standard deviation of a standard normal after that.
const PULLED_IN_SD: f64 = 0.824;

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
    let pulled_in: Vec<f64> = y.iter().map(|y| y.max(low).min(high)).collect();
    let Standardisation { center, scale, .. } = standardisation_of(&pulled_in, precisions);
    let scale = scale / PULLED_IN_SD;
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

    fn squared_errors(&self, fitted: &[f64]) -> Vec<f64> {
        self.rows.squared_errors(fitted).collect()
    }
}

fn log_density(squared_errors: &[f64], variance: f64, df: f64) -> f64 {
    let (mut logs, inverse) = (LogSum::new(), (df * variance).recip());
    for square in squared_errors {
        logs.add(1.0 + square * inverse, 1.0);
    }
    let power = 0.5 * (df + 1.0);
    let per_row = ln_gamma(power) - ln_gamma(0.5 * df) - 0.5 * (PI * df * variance).ln();
    squared_errors.len() as f64 * per_row - power * logs.total()
}

impl Family for Student {
    fn standardisation(&self, _: usize) -> Standardisation {
        self.noise.standardisation
    }

    fn latents(&self) -> Latents {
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
        let squares = self.squared_errors(&fitted[0]);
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
        let (variance, df) = (self.noise.variance(), self.df);
        let (constant, squares) = (
            log_density(&[0.0], variance, df),
            self.rows.squared_errors(&fitted[0]),
        );
        let density = |(square, scaling): (f64, &f64)| {
            scaling + constant - 0.5 * (df + 1.0) * (square / (df * variance)).ln_1p()
        };
        squares.zip(&self.rows.log_scalings).map(density).collect()
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        vec![("sigma", self.noise.sigma()), ("df", self.df)]
    }

    fn restore(&mut self, values: &[f64]) -> Result<()> {
        let [sigma, df] = saved(values)?;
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
    let (sigma, df) = (draws.positive("sigma")?, draws.positive("df")?);
    check_df(&df)?;
    let noise_at = move |draw: usize, [level, _]: [f64; 2]| {
        StudentsT::new(0.0, 1.0, df[draw]).map_or(f64::NAN, |t| sigma[draw] * t.inverse_cdf(level))
    };
    Ok(Box::new(Additive(Strata::new(draws.count, noise_at))))
}
