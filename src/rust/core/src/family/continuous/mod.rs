//! Numbers whose noise has a learned spread and shape. Weights are precisions.
//!
//! A row is its mean plus noise from a [`Mixture`], times the exponential of a second predictor
//! and of a [`Trend`] in the mean. Given which part of the mixture holds each row, that is a
//! weighted Gaussian. The trend reads a pilot of the mean, which warm-up fixes: if it read the
//! present draw, the mean would bend to explain the spread.

mod learning;
mod outcome;
pub(crate) mod shape;
mod skewed;
pub(crate) mod trend;

use super::link::Identity;
use super::noise::{standardisation_of, Measurements, Noise};
use super::parameters::Parameter;
use super::response::{unless_all_one, Response};
use super::row_noise::{Phase, RowNoise};
use super::settings::{Settings, Standardisation};
use super::traits::{Entry, Family, Local, Smooth};
use crate::error::{intact, Error, Result};
use crate::random::{gamma, Rng};
use crate::regression::{Latents, Working};
pub(super) use outcome::Spread;
use shape::{Density, Mixture, PARTS};
use trend::{Trend, CELLS, HIGHEST, KNOTS};

pub(super) const ENTRY: Entry = Entry {
    build: |response, settings| Ok(Box::new(Continuous::new(response, settings)?)),
    link: |_| Ok(Box::new(Identity)),
    outcome: |draws| Ok(Box::new(outcome::Responses::new(draws)?)),
};

/// The spread's predictor stops here, so that it cannot close on tied responses.
const REACH: f64 = 2.0;

pub(crate) fn bounded(log_spread: f64) -> f64 {
    log_spread.clamp(-REACH, REACH)
}

struct Continuous {
    rows: Measurements,
    /// Of each row's precision.
    roots: Vec<f64>,
    /// Standardised.
    offset: Vec<f64>,
    /// 1 or -1 if no response has the other sign, and otherwise 0.
    sign: f64,
    noise: Noise,
    phase: Phase,
    mixture: Mixture,
    /// The mixture at the noise's present scale.
    density: Density,
    trend: Trend,
    /// Each row's cell of the trend and part of the mixture; empty until they are first drawn.
    cells: Vec<u8>,
    labels: Vec<u8>,
    /// Averages over the recent reviews of a warm-up: of each row's mean, and of the
    /// gain in log likelihood over constant, normal noise.
    pilot: Vec<f64>,
    gain: f64,
    /// The same of the mixture's lean, until that shows it to be skewed.
    lean: f64,
}

impl Continuous {
    fn new(response: &Response, settings: &Settings) -> Result<Self> {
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
            phase: Phase::Plain,
            mixture: Mixture::NORMAL,
            density: Mixture::NORMAL.at(1.0),
            trend: Trend::default(),
            cells: Vec::new(),
            labels: Vec::new(),
            pilot: Vec::new(),
            gain: 0.0,
            lean: 0.0,
        })
    }

    fn scale(&self) -> f64 {
        self.noise.variance().sqrt()
    }

    /// As if the row had weight 1.
    #[inline]
    fn error(&self, fitted: &[Vec<f64>], row: usize) -> f64 {
        self.roots[row] * (self.rows.y[row] - fitted[0][row])
    }

    #[inline]
    fn trend_at(&self, row: usize) -> f64 {
        self.cells
            .get(row)
            .map_or(0.0, |&cell| self.trend.of_cell(cell.into()))
    }

    /// As a prediction finds it, from the draw's own mean.
    fn log_spreads<'a>(&'a self, fitted: &'a [Vec<f64>]) -> impl Iterator<Item = f64> + 'a {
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

impl Family for Continuous {
    fn predictors(&self) -> usize {
        2
    }

    fn standardisation(&self, predictor: usize) -> Standardisation {
        match predictor {
            0 => self.noise.standardisation,
            _ => Standardisation {
                center: 0.0,
                scale: 1.0,
                half_range: None,
            },
        }
    }

    fn latents(&self, predictor: usize) -> Latents {
        [Latents::None, Latents::Response][predictor]
    }

    fn smooth(&self, predictor: usize) -> Option<&dyn Smooth> {
        (predictor == 1).then_some(self)
    }

    fn row_noise(&mut self) -> Option<&mut dyn RowNoise> {
        Some(self)
    }

    fn working(&self, predictor: usize) -> Working {
        let rows = self.rows.y.len();
        match predictor {
            0 => Working {
                response: self.rows.y.clone(),
                weights: unless_all_one(self.rows.precisions.iter().copied()),
                noise_variance: self.noise.variance(),
            },
            _ => Working {
                response: vec![0.0; rows],
                weights: vec![2.0; rows],
                noise_variance: 1.0,
            },
        }
    }

    /// Draws the noise's scale given the working response.
    fn update(&mut self, k: usize, fitted: &[Vec<f64>], working: &mut Working, rng: &mut Rng) {
        if k > 0 {
            return;
        }
        let errors = working.response.iter().zip(&fitted[0]).map(|(z, f)| z - f);
        let prior = self.noise.prior;
        let count = prior.df + self.rows.y.len() as f64;
        let squares = prior.df * prior.variance
            + errors
                .enumerate()
                .map(|(row, e)| working.weight(row) * e * e)
                .sum::<f64>();
        self.noise
            .set_variance(gamma(rng, 0.5 * count, 0.5 * squares).recip());
        working.noise_variance = self.noise.variance();
        self.density = self.mixture.at(self.scale());
    }

    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64> {
        if self.phase == Phase::Plain {
            return self.rows.log_densities(
                &fitted[0],
                self.noise.variance(),
                super::noise::Normal,
            );
        }
        let density = |(row, log_spread): (usize, f64)| {
            let value = self.error(fitted, row) * (-log_spread).exp();
            self.rows.log_scalings[row] - log_spread + self.density.log_density(value)
        };
        self.log_spreads(fitted).enumerate().map(density).collect()
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::Number("scale", self.noise.sigma()),
            Parameter::Vector("shares", self.mixture.shares.to_vec()),
            Parameter::Vector("shifts", self.mixture.shifts.to_vec()),
            Parameter::Vector("widths", self.mixture.widths.to_vec()),
            Parameter::Vector("heights", self.trend.heights.to_vec()),
        ]
    }

    fn traced(&self, fitted: &[Vec<f64>]) -> Vec<Parameter> {
        let Standardisation { center, scale, .. } = self.noise.standardisation;
        let (shape, learned) = (self.density.standardised(), self.phase != Phase::Plain);
        let sd = self.noise.sigma() * self.density.sd() / self.scale();
        let mean_square = if learned {
            self.log_spreads(fitted)
                .map(|log| (2.0 * log).exp())
                .sum::<f64>()
                / self.roots.len() as f64
        } else {
            1.0
        };
        vec![
            Parameter::Number("sigma", sd * mean_square.sqrt()),
            Parameter::Number(".learned", f64::from(learned)),
            Parameter::Number(".sign", if learned { self.sign } else { 0.0 }),
            Parameter::Vector(".shares", shape.shares.to_vec()),
            Parameter::Vector(".shifts", shape.shifts.to_vec()),
            Parameter::Vector(".widths", shape.widths.to_vec()),
            Parameter::Vector(
                ".knots",
                self.trend.knots.map(|knot| center + scale * knot).to_vec(),
            ),
            Parameter::Vector(
                ".heights",
                self.trend.heights.map(|height| height + sd.ln()).to_vec(),
            ),
        ]
    }

    /// The scale. If the noise is learned, the other parameters follow, then the
    /// knots and the lean, and then each row's cell and label as one number.
    fn state(&self) -> Vec<f64> {
        if self.phase != Phase::Learned {
            return vec![self.noise.sigma()];
        }
        let mut state: Vec<f64> = self
            .parameters()
            .iter()
            .flat_map(Parameter::values)
            .copied()
            .collect();
        state.extend(self.trend.knots);
        state.push(self.lean);
        let rows = self.cells.iter().zip(&self.labels);
        state.extend(rows.map(|(&cell, &label)| f64::from(cell) * PARTS as f64 + f64::from(label)));
        state
    }

    fn restore(&mut self, values: &[f64]) -> Result<()> {
        fn take<const N: usize>(values: &mut &[f64]) -> Result<[f64; N]> {
            let first = values.get(..N).and_then(|first| first.try_into().ok());
            *values = values.get(N..).unwrap_or_default();
            first.ok_or_else(|| Error::Damaged(UNSUITED.into()))
        }
        const UNSUITED: &str = "a chain's parameters do not suit its family";
        intact(values.iter().all(|value| value.is_finite()), UNSUITED)?;
        let rest = &mut &*values;
        let [sigma] = take(rest)?;
        intact(sigma > 0.0, UNSUITED)?;
        self.noise.set_sigma(sigma);
        self.forget();
        if rest.is_empty() {
            return Ok(());
        }
        let mixture = Mixture {
            shares: take(rest)?,
            shifts: take(rest)?,
            widths: take(rest)?,
        };
        let trend = Trend {
            heights: take::<KNOTS>(rest)?,
            knots: take(rest)?,
        };
        [self.lean] = take(rest)?;
        let sound = mixture.is_valid()
            && trend.heights.iter().all(|height| height.abs() <= HIGHEST)
            && rest
                .iter()
                .all(|code| (0.0..(CELLS * PARTS) as f64).contains(code));
        intact(sound, UNSUITED)?;
        (self.phase, self.mixture, self.trend) = (Phase::Learned, mixture, trend);
        self.density = mixture.at(self.scale());
        // Those of a smaller stage of warm-up are of no use.
        if rest.len() == self.roots.len() {
            let split =
                |&code: &f64| ((code as usize / PARTS) as u8, (code as usize % PARTS) as u8);
            (self.cells, self.labels) = rest.iter().map(split).unzip();
        }
        Ok(())
    }
}
