//! The standardisation and noise variance that the continuous families share.

use super::math::normal;
use super::response::Response;
use super::settings::{NoisePrior, Settings, Standardisation};
use crate::error::{require, Result};
use crate::random::{self, Rng};

/// Floor on the standardised noise variance, for a response that is fitted exactly.
const MIN_VARIANCE: f64 = 1e-16;

/// Symmetric noise of scale 1.
pub trait Shape: Copy + Sync + 'static {
    /// The log density, given the square of the value.
    fn log_density(&self, square: f64) -> f64;

    fn draw(&self, rng: &mut Rng) -> f64;

    fn cdf(&self, value: f64) -> f64;

    fn quantile(&self, p: f64) -> f64;
}

#[derive(Clone, Copy)]
pub struct Normal;

impl Shape for Normal {
    fn log_density(&self, square: f64) -> f64 {
        -0.5 * square - normal::LOG_SQRT_TAU
    }

    fn draw(&self, rng: &mut Rng) -> f64 {
        random::normal(rng)
    }

    fn cdf(&self, value: f64) -> f64 {
        normal::cdf(value)
    }

    fn quantile(&self, p: f64) -> f64 {
        normal::quantile(p)
    }
}

pub struct Noise {
    pub standardisation: Standardisation,
    pub prior: NoisePrior,
    /// The noise variance on the standardised scale, for a row of average precision.
    variance: f64,
    /// The user's sigma when `variance` is 1.
    unit: f64,
}

impl Noise {
    /// `own` is the response's standardisation, which the settings may overrule.
    pub fn new(settings: &Settings, own: Standardisation, mean_precision: f64) -> Result<Self> {
        let (prior, standardisation) = (settings.noise, settings.standardisation(0, own));
        let is_positive = |value: f64| value.is_finite() && value > 0.0;
        require(
            is_positive(prior.df) && is_positive(prior.variance),
            "the prior of the noise must have positive parameters",
        )?;
        let unit = standardisation.scale * mean_precision.sqrt();
        require(
            is_positive(unit) && standardisation.center.is_finite(),
            "the response or its weights are too large to standardise",
        )?;
        Ok(Self {
            standardisation,
            prior,
            variance: 1.0,
            unit,
        })
    }

    pub fn standardise(&self, value: f64) -> f64 {
        (value - self.standardisation.center) / self.standardisation.scale
    }

    pub fn variance(&self) -> f64 {
        self.variance
    }

    pub fn set_variance(&mut self, variance: f64) {
        let variance = if variance < MIN_VARIANCE {
            MIN_VARIANCE
        } else {
            variance
        };
        self.set_sigma(self.unit * variance.sqrt());
    }

    pub fn sigma(&self) -> f64 {
        self.unit * self.variance.sqrt()
    }

    /// Rounds to single precision, which survives conversion to the user's units and back, so that
    /// a restored chain continues exactly as the saved one would have.
    pub fn set_sigma(&mut self, sigma: f64) {
        self.variance = f64::from((sigma / self.unit) as f32).powi(2);
    }

    /// The prior's log density of the log variance, up to a constant.
    pub fn log_prior(&self, log_variance: f64) -> f64 {
        -0.5 * self.prior.df * (log_variance + self.prior.variance * (-log_variance).exp())
    }
}

/// Standardises by the weighted mean and standard deviation. Constant values get a scale of 1.
pub fn standardisation_of(values: &[f64], weights: &[f64]) -> Standardisation {
    let total: f64 = weights.iter().sum();
    let average = |of: &dyn Fn(f64) -> f64| -> f64 {
        let shares = weights.iter().map(|weight| weight / total);
        values
            .iter()
            .zip(shares)
            .map(|(&v, share)| share * of(v))
            .sum()
    };
    let center = average(&|value| value);
    let range = range_of(values);
    if range <= 0.0 {
        return Standardisation {
            center,
            scale: 1.0,
            half_range: Some(1.0),
        };
    }
    // Measured in ranges, the squares neither overflow nor vanish.
    let rows = values.len() as f64;
    let variance = average(&|value| ((value - center) / range).powi(2)) * rows / (rows - 1.0);
    Standardisation {
        center,
        scale: range * variance.sqrt(),
        half_range: Some(0.5 / variance.sqrt()),
    }
}

pub fn range_of(values: &[f64]) -> f64 {
    let highest = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    highest - values.iter().copied().fold(f64::INFINITY, f64::min)
}

/// A response that is f plus noise, with a known precision for each row.
pub struct Measurements {
    /// The response less the offset, standardised.
    pub y: Vec<f64>,
    /// The precision weights, scaled to a mean of 1.
    pub precisions: Vec<f64>,
    /// The log Jacobian of each row's scaling, by its precision and by the standardisation.
    pub log_scalings: Vec<f64>,
}

impl Measurements {
    /// `standardise` takes the values and their precisions.
    pub fn with_noise(
        response: &Response,
        settings: &Settings,
        standardise: fn(&[f64], &[f64]) -> Standardisation,
    ) -> Result<(Self, Noise)> {
        let mut precisions = response.positive_weights()?;
        let mean_precision = precisions.iter().sum::<f64>() / precisions.len() as f64;
        precisions.iter_mut().for_each(|w| *w /= mean_precision);
        let y = response.less_offset();
        let noise = Noise::new(settings, standardise(&y, &precisions), mean_precision)?;
        let log_scale = noise.standardisation.scale.ln();
        let measurements = Self {
            y: y.iter().map(|&y| noise.standardise(y)).collect(),
            log_scalings: precisions
                .iter()
                .map(|w| 0.5 * w.ln() - log_scale)
                .collect(),
            precisions,
        };
        Ok((measurements, noise))
    }

    /// Each row's log density in the user's units, given the squared scale of the noise.
    pub fn log_densities(&self, fitted: &[f64], variance: f64, shape: impl Shape) -> Vec<f64> {
        let (log_scale, squares) = (0.5 * variance.ln(), self.squared_errors(fitted));
        squares
            .zip(&self.log_scalings)
            .map(|(square, scaling)| scaling - log_scale + shape.log_density(square / variance))
            .collect()
    }

    /// The squared residuals, each times its row's precision.
    pub fn squared_errors<'a>(&'a self, fitted: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        let rows = self.y.iter().zip(fitted).zip(&self.precisions);
        rows.map(|((y, f), w)| w * (y - f) * (y - f))
    }
}
