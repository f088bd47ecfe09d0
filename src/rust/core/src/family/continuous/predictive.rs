//! The distribution of a new response, given a draw's mean and spread.

use super::normals::{Component, Normals};
use crate::error::{intact, Result};

/// For positive amounts: the logarithm is standardised as a log-normal's would be, whose coefficient
/// of variation is the modelled one, pulled towards a constant.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LogScale {
    /// The power of the modelled coefficient that is kept, from 0 to 1.
    pub power: f64,
    /// The logarithm of the constant.
    pub pivot: f64,
    /// The greatest modelled coefficient. The mean is raised to keep to it, and so stays positive.
    pub most: f64,
}

/// A row's mean, its standard deviation at a weight of 1, and the root of its weight.
#[derive(Debug, Clone, Copy)]
pub struct Moments {
    pub mean: f64,
    pub sd: f64,
    pub root: f64,
}

/// The map between a row's response and standardised noise.
#[derive(Debug, Clone, Copy)]
pub struct Standardiser {
    location: f64,
    scale: f64,
    is_logged: bool,
}

impl Standardiser {
    pub fn new(Moments { mean, sd, root }: Moments, log: Option<LogScale>) -> Self {
        let Some(LogScale { power, pivot, most }) = log.filter(|_| mean.is_finite()) else {
            return Self {
                location: mean,
                scale: sd / root,
                is_logged: false,
            };
        };
        let mean = mean.max(sd / most);
        let variation = (power * (sd / mean).ln() + (1.0 - power) * pivot).exp() / root;
        let variance = (variation * variation).ln_1p();
        Self {
            location: mean.ln() - 0.5 * variance,
            scale: variance.sqrt(),
            is_logged: true,
        }
    }

    pub fn noise(self, response: f64) -> f64 {
        let value = match self.is_logged {
            true => response.max(0.0).ln(),
            false => response,
        };
        (value - self.location) / self.scale
    }

    /// Of [`Self::noise`].
    pub fn log_slope(self, response: f64) -> f64 {
        -(self.scale * if self.is_logged { response } else { 1.0 }).ln()
    }

    #[inline]
    pub fn response(self, noise: f64) -> f64 {
        let value = self.location + self.scale * noise;
        if self.is_logged {
            value.exp()
        } else {
            value
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Predictive {
    pub log: Option<LogScale>,
    pub noise: Normals,
}

impl Predictive {
    /// The log scale's three numbers or zeros, and then each component's share, mean and sd.
    pub fn pack(&self) -> Vec<f64> {
        let log = self.log.map(|own| [own.power, own.pivot, own.most]);
        let components = self.noise.0.iter().map(|own| [own.share, own.mean, own.sd]);
        let triples = [log.unwrap_or_default()].into_iter().chain(components);
        triples.flatten().collect()
    }

    /// `None` if all are zero.
    pub fn unpack(numbers: &[f64]) -> Result<Option<Self>> {
        if numbers.iter().all(|&number| number == 0.0) {
            return Ok(None);
        }
        let component = |own: &[f64]| Component {
            share: own[0],
            mean: own[1],
            sd: own[2],
        };
        let noise = Normals(numbers.chunks_exact(3).skip(1).map(component).collect());
        let total: f64 = noise.0.iter().map(|own| own.share).sum();
        let is_sound = |own: &Component| own.share >= 0.0 && own.sd > 0.0;
        intact(
            (total - 1.0).abs() < 1e-6 && noise.0.iter().all(is_sound),
            "the shape of its skewed noise is not valid",
        )?;
        let log = (numbers[2] > 0.0).then(|| LogScale {
            power: numbers[0],
            pivot: numbers[1],
            most: numbers[2],
        });
        Ok(Some(Self { log, noise }))
    }
}
