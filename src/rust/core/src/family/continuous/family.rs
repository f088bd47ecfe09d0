//! The continuous family as a chain sees it, and its saved state.

use super::shape::Mixture;
use super::state::Continuous;
use super::trend::{Trend, CELLS, HIGHEST, KNOTS};
use crate::error::{intact, Error, Result};
use crate::family::noise::Normal;
use crate::family::noise_model::{NoiseKind, NoiseModel, COMPONENTS};
use crate::family::parameters::Parameter;
use crate::family::response::unless_all_one;
use crate::family::settings::Standardisation;
use crate::family::traits::{Cadence, Family, Smooth};
use crate::random::{gamma, Rng};
use crate::regression::{Latents, Working};

/// A saved asymmetry larger than this means skewed noise. Format 2 has any value, and format 3 has 0 or 1.
const SAVED_SKEW: f64 = 0.3;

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

    fn cadence(&self, predictor: usize) -> Cadence {
        match (predictor, self.kind) {
            (0, _) => Cadence::EverySweep,
            (_, NoiseKind::Normal) => Cadence::Never,
            _ => Cadence::Periodic,
        }
    }

    fn reweigh(&self, fitted: &[Vec<f64>], working: &mut Working) -> Latents {
        let (response, weights) = match self.kind {
            NoiseKind::Normal | NoiseKind::OnTrial => return Latents::None,
            NoiseKind::Mixture => self.given_components(fitted),
            NoiseKind::Skewed => self.winsorised(fitted),
        };
        working.response = response;
        match std::mem::replace(&mut working.weights, weights) == working.weights {
            true => Latents::Response,
            false => Latents::ResponseAndWeights,
        }
    }

    fn least_squares_response(&self) -> Option<&[f64]> {
        Some(&self.rows.y)
    }

    fn noise_model(&mut self) -> Option<&mut dyn NoiseModel> {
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

    /// With the mean it draws the noise's scale, and with the spread all the rest.
    fn update(&mut self, k: usize, fitted: &[Vec<f64>], working: &mut Working, rng: &mut Rng) {
        if k > 0 {
            return self.update_noise(fitted, rng);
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
        if self.kind == NoiseKind::Normal {
            return self
                .rows
                .log_densities(&fitted[0], self.noise.variance(), Normal);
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
        let (shape, learned) = (self.density.standardised(), self.kind != NoiseKind::Normal);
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
    /// knots and the asymmetry, and then each row's cell and label as one number.
    fn state(&self) -> Vec<f64> {
        if self.kind < NoiseKind::Mixture {
            return vec![self.noise.sigma()];
        }
        let mut state: Vec<f64> = self
            .parameters()
            .iter()
            .flat_map(Parameter::values)
            .copied()
            .collect();
        state.extend(self.trend.knots);
        state.push(f64::from(self.kind == NoiseKind::Skewed));
        let rows = self.cells.iter().zip(&self.labels);
        state.extend(
            rows.map(|(&cell, &label)| f64::from(cell) * COMPONENTS as f64 + f64::from(label)),
        );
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
        let [asymmetry] = take(rest)?;
        let kind = match asymmetry.abs() > SAVED_SKEW {
            true => NoiseKind::Skewed,
            false => NoiseKind::Mixture,
        };
        let sound = mixture.is_valid()
            && trend.heights.iter().all(|height| height.abs() <= HIGHEST)
            && rest
                .iter()
                .all(|code| (0.0..(CELLS * COMPONENTS) as f64).contains(code));
        intact(sound, UNSUITED)?;
        (self.kind, self.mixture, self.trend) = (kind, mixture, trend);
        self.density = mixture.at(self.scale());
        // Those of a smaller stage of warm-up are of no use.
        if rest.len() == self.roots.len() {
            let split = |&code: &f64| {
                (
                    (code as usize / COMPONENTS) as u8,
                    (code as usize % COMPONENTS) as u8,
                )
            };
            (self.cells, self.labels) = rest.iter().map(split).unzip();
        }
        Ok(())
    }
}
