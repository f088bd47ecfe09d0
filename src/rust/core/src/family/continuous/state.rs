//! The rows and the noise's present parameters, and each row's likelihood under them.

use super::shape::{Density, Mixture};
use super::trend::Trend;
use crate::error::Result;
use crate::family::noise::{standardisation_of, Measurements, Noise};
use crate::family::noise_model::{NoiseKind, Tally};
use crate::family::response::Response;
use crate::family::settings::Settings;
use crate::family::traits::{Local, Smooth};

/// The spread's predictor stops here, so that it cannot close on tied responses.
const REACH: f64 = 2.0;

pub(crate) fn bounded(log_spread: f64) -> f64 {
    log_spread.clamp(-REACH, REACH)
}

pub(super) struct Continuous {
    pub rows: Measurements,
    /// Of each row's precision.
    pub roots: Vec<f64>,
    /// Standardised.
    pub offset: Vec<f64>,
    /// 1 or -1 if no response has the other sign, and otherwise 0.
    pub sign: f64,
    pub noise: Noise,
    pub kind: NoiseKind,
    pub mixture: Mixture,
    /// The mixture at the noise's present scale.
    pub density: Density,
    pub trend: Trend,
    /// Each row's cell of the trend and component of the mixture; empty until they are first drawn.
    pub cells: Vec<u8>,
    pub labels: Vec<u8>,
    /// Of the last noise update.
    pub tally: Tally,
}

impl Continuous {
    pub fn new(response: &Response, settings: &Settings) -> Result<Self> {
        let (rows, noise) = Measurements::with_noise(response, settings, standardisation_of)?;
        let keeps = |sign: &f64| response.y.iter().all(|y| sign * y >= 0.0);
        let scale = noise.standardisation.scale;
        Ok(Self {
            roots: rows.precisions.iter().map(|w| w.sqrt()).collect(),
            offset: response
                .baseline(0.0)
                .iter()
                .map(|offset| offset / scale)
                .collect(),
            sign: [1.0, -1.0].into_iter().find(keeps).unwrap_or(0.0),
            rows,
            noise,
            kind: NoiseKind::Normal,
            mixture: Mixture::NORMAL,
            density: Mixture::NORMAL.at(1.0),
            trend: Trend::default(),
            cells: Vec::new(),
            labels: Vec::new(),
            tally: Tally::default(),
        })
    }

    /// Goes back to constant normal noise.
    pub fn forget(&mut self) {
        (self.kind, self.mixture, self.trend) =
            (NoiseKind::Normal, Mixture::NORMAL, Trend::default());
        self.density = self.mixture.at(self.scale());
        (self.cells, self.labels, self.tally) = Default::default();
    }

    pub fn scale(&self) -> f64 {
        self.noise.variance().sqrt()
    }

    /// As if the row had weight 1.
    #[inline]
    pub fn error(&self, fitted: &[Vec<f64>], row: usize) -> f64 {
        self.roots[row] * (self.rows.y[row] - fitted[0][row])
    }

    #[inline]
    pub fn trend_at(&self, row: usize) -> f64 {
        self.cells
            .get(row)
            .map_or(0.0, |&cell| self.trend.of_cell(cell.into()))
    }

    /// As a prediction finds it, from the draw's own mean.
    pub fn log_spreads<'a>(&'a self, fitted: &'a [Vec<f64>]) -> impl Iterator<Item = f64> + 'a {
        let rows = fitted[0].iter().zip(&self.offset).zip(&fitted[1]);
        rows.map(|((mean, offset), &own)| self.trend.at(mean + offset) + bounded(own))
    }
}

impl Smooth for Continuous {
    fn local(&self, _: usize, fitted: &[Vec<f64>], row: usize, value: f64) -> Local {
        let log_spread = self.trend_at(row) + bounded(value);
        let mut local = self
            .density
            .in_log_scale(self.error(fitted, row), log_spread);
        if value.abs() > REACH {
            local.gradient = 0.0;
        }
        local
    }
}
