//! Updates the background g = amplitude * sum(loading * mode), given the terms.
//!
//! The amplitude is 0 with some probability, and otherwise half-normal.

use super::{Function, Move};
use crate::family::Working;
use crate::kernel::{flat, flat_mut, lines, padded, Line};
use crate::random::{self, Rng};

/// While the background is off, the chance that a sweep offers it a new shape.
/// The chance may depend on the amplitude, which that update leaves alone.
const IDLE_REFRESH: f64 = 0.03;

#[derive(Debug, Clone, Default)]
pub(in crate::sampler) struct Background {
    pub amplitude: f64,
    pub loadings: Vec<f64>,
    /// The sum of the loaded modes at the rows.
    pub shape: Vec<Line>,
}

impl Background {
    /// Adds the background's values, times `sign`.
    pub fn add_to(&self, sign: f64, values: &mut [f64]) {
        if self.amplitude > 0.0 {
            values
                .iter_mut()
                .zip(flat(&self.shape))
                .for_each(|(value, shape)| *value += sign * self.amplitude * shape);
        }
    }

    fn scale_shape(&mut self, factor: f64) {
        self.loadings
            .iter_mut()
            .chain(flat_mut(&mut self.shape))
            .for_each(|value| *value *= factor);
    }
}

impl Function<'_> {
    pub fn set_background(&mut self, amplitude: f64, loadings: Vec<f64>) {
        let mut shape = lines(self.problem.rows);
        self.problem
            .geometry
            .kernel
            .combine(&self.problem.mode_columns, &loadings, &mut shape);
        self.background = Background {
            amplitude,
            loadings,
            shape,
        };
    }

    /// Keeps `fitted` up to date, and says whether the background's values changed.
    pub fn update_background(
        &mut self,
        working: &Working,
        fitted: &mut [f64],
        rng: &mut Rng,
    ) -> bool {
        if self.problem.mode_columns.is_empty() {
            return false;
        }
        let was_on = self.background.amplitude > 0.0;
        self.background.add_to(-1.0, fitted);
        let (mut target, mut weights) = (padded(&working.response), lines(fitted.len()));
        for (i, fitted) in fitted.iter().enumerate() {
            flat_mut(&mut target)[i] -= fitted;
            flat_mut(&mut weights)[i] =
                working.weights.get(i).unwrap_or(&1.0) / working.noise_variance;
        }
        if was_on {
            self.draw_loadings(&target, &weights, rng);
            self.trade_amplitude(rng);
        } else if self.background.loadings.is_empty() || random::uniform(rng) < IDLE_REFRESH {
            self.set_background(
                0.0,
                self.problem
                    .mode_columns
                    .iter()
                    .map(|_| random::normal(rng))
                    .collect(),
            );
        }
        self.draw_amplitude(&target, &weights, rng);
        self.background.add_to(1.0, fitted);
        was_on || self.background.amplitude > 0.0
    }

    /// One Gibbs step for each loading in turn.
    fn draw_loadings(&mut self, target: &[Line], weights: &[Line], rng: &mut Rng) {
        let (kernel, amplitude) = (self.problem.geometry.kernel, self.background.amplitude);
        let mut residual = target.to_vec();
        kernel.add_scaled(-amplitude, &self.background.shape, &mut residual);
        for (k, mode) in self.problem.mode_columns.iter().enumerate() {
            let [square, cross] = kernel.moments(mode, weights, &residual);
            let (old, precision) = (
                self.background.loadings[k],
                1.0 + amplitude * amplitude * square,
            );
            let pull = self.log_ratio(
                Move::Loadings,
                amplitude * (cross + amplitude * old * square),
                1.0,
            );
            let new = pull / precision + random::normal(rng) / precision.sqrt();
            kernel.add_narrow(amplitude * (old - new), mode, &mut residual);
            self.background.loadings[k] = new;
        }
        let rows = flat(target).iter().zip(flat(&residual));
        flat_mut(&mut self.background.shape)
            .iter_mut()
            .zip(rows)
            .for_each(|(shape, (target, left))| *shape = (target - left) / amplitude);
    }

    /// Changes the amplitude a with g held fixed. Given m coefficients of sum of
    /// squares S, a flat prior would make 1 / a^2 gamma((m - 1) / 2, S / 2).
    /// That is the proposal, so the odds are those of the half-normal prior.
    fn trade_amplitude(&mut self, rng: &mut Rng) {
        let Background {
            amplitude: old,
            ref loadings,
            ..
        } = self.background;
        let squares: f64 = loadings.iter().map(|loading| loading * loading).sum();
        let new =
            old / random::gamma(rng, 0.5 * (loadings.len() as f64 - 1.0), 0.5 * squares).sqrt();
        let gain = 0.5 * (old * old - new * new) / self.problem.prior.background.scale.powi(2);
        if random::accept(rng, self.log_ratio(Move::TradeAmplitude, gain, 1.0)) {
            self.background.amplitude = new;
            self.background.scale_shape(old / new);
        }
    }

    /// A Gibbs step for the amplitude as the coefficient of the shape, whose
    /// sign is free. Being on gains t^2 / (2 P) - log(P scale^2) / 2, where P is
    /// the coefficient's posterior precision and t / P its mean.
    fn draw_amplitude(&mut self, target: &[Line], weights: &[Line], rng: &mut Rng) {
        let prior = self.problem.prior.background;
        let (mut precision, mut pull) = (prior.scale.powi(-2), 0.0);
        for ((shape, weight), target) in flat(&self.background.shape)
            .iter()
            .zip(flat(weights))
            .zip(flat(target))
        {
            precision += weight * shape * shape;
            pull += weight * shape * target;
        }
        let gain = 0.5 * (pull * pull / precision - (precision * prior.scale * prior.scale).ln());
        let log_odds = self.log_ratio(
            Move::Amplitude,
            gain,
            prior.probability / (1.0 - prior.probability),
        );
        let on = random::choose(rng, log_odds);
        let signed = if on {
            pull / precision + random::normal(rng) / precision.sqrt()
        } else {
            0.0
        };
        self.background.amplitude = signed.abs();
        if signed < 0.0 {
            self.background.scale_shape(-1.0);
        }
    }
}
