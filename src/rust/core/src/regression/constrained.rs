//! Moves under which some coefficients keep a sign.
//!
//! Without the constraints, the other coefficients are u + c d given one coefficient c, where d is
//! their regression on c, and u is independent of c. Moreover u has the posterior of the model
//! without that column. So a move holds u, and integrates c out over the interval in which every
//! sign holds. Its gain is that of the collapsed move, plus the log of the new interval's
//! probability, less that of the old one's.

use super::columns::Column;
use super::judge::{Coefficient, Judge};
use super::ridge::Regression;
use crate::fault::log_ratio;
use crate::linalg::Contribution;
use crate::normal::{log_mass, truncated};
use crate::random::Rng;
use std::f64::consts::LN_2;

/// A trajectory is refused after so many reflections, and so many more for each coefficient.
const REFLECTIONS: usize = 50;
const REFLECTIONS_EACH: usize = 10;

/// The ingredients, for a planted fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Truncation {
    Mass,
    HalfNormal,
    Reflection,
}

/// One coefficient's normal distribution, and its interval in standard units.
#[derive(Clone, Copy, Default)]
struct Interval {
    mean: f64,
    sd: f64,
    ends: [f64; 2],
    sign: f64,
}

impl Interval {
    /// A coefficient with a sign is half-normal, and so has twice the density.
    fn log_mass(&self) -> f64 {
        let [low, high] = self.ends;
        if low >= high {
            return f64::NEG_INFINITY;
        }
        log_ratio(Truncation::Mass, log_mass(low, high), 1.0)
            + log_ratio(Truncation::HalfNormal, self.sign.abs() * LN_2, 1.0)
    }
}

/// Keeps the regression's coefficients up to date. [`Self::settle`] must follow every move.
pub struct Constrained<'r, 'a> {
    regression: &'r mut Regression<'a>,
    /// Of each coefficient: 1, -1, or 0 if it is free.
    signs: Vec<f64>,
    /// u and d.
    rest: Vec<f64>,
    direction: Vec<f64>,
    /// The log mass of the column that the present move changes, once `rest` is without it.
    opened: Option<f64>,
    /// Of the column on trial.
    interval: Interval,
    /// The column that the move has added or changed.
    pending: Option<usize>,
}

/// When a coefficient at `height` above its wall next falls onto it, as the tangent of half the
/// time. Its path is mean + (height - mean) cos t + velocity sin t.
fn next_hit(height: f64, velocity: f64, mean: f64) -> Option<f64> {
    let far = 2.0 * mean - height;
    let root = (velocity * velocity - far * height).sqrt();
    match velocity < 0.0 {
        true => (root >= 0.0).then(|| height / (root - velocity)),
        false => (far < 0.0).then(|| (velocity + root) / -far),
    }
}

impl<'r, 'a> Constrained<'r, 'a> {
    /// The regression must be loaded.
    pub fn new(regression: &'r mut Regression<'a>, signs: Vec<f64>) -> Self {
        Self {
            regression,
            signs,
            rest: Vec::new(),
            direction: Vec::new(),
            opened: None,
            interval: Interval::default(),
            pending: None,
        }
    }

    /// Mends what rounding has put on the wrong side of zero.
    fn clip(&mut self) {
        for (value, sign) in self.regression.coefficients.iter_mut().zip(&self.signs) {
            if *value * sign < 0.0 {
                *value = 0.0;
            }
        }
    }

    /// For the coefficient at place `j`, along the present line.
    fn interval(&self, j: usize, own: Contribution, sign: f64) -> Interval {
        let [mut low, mut high] = [f64::NEG_INFINITY, f64::INFINITY];
        let lines = self.rest.iter().zip(&self.direction).zip(&self.signs);
        let others = lines.enumerate().filter(|&(k, _)| k != j);
        for ((at, step), sign) in others.map(|own| own.1).chain([((&0.0, &1.0), &sign)]) {
            if sign * step > 0.0 {
                low = low.max(-at / step);
            } else if sign * step < 0.0 {
                high = high.min(-at / step);
            } else if sign * at < 0.0 {
                high = f64::NEG_INFINITY;
            }
        }
        let [mean, sd] = own.posterior(self.regression.noise_variance);
        Interval {
            mean,
            sd,
            ends: [low, high].map(|end| (end - mean) / sd),
            sign,
        }
    }

    /// Takes column `j` out of `rest`, and gives its log mass.
    fn open(&mut self, j: usize) -> f64 {
        if let Some(mass) = self.opened {
            return mass;
        }
        let (system, coefficients) = (&self.regression.system, &self.regression.coefficients);
        system.covariance(j, &mut self.direction);
        let scale = self.direction[j].recip();
        self.rest.clear();
        for (step, value) in self.direction.iter_mut().zip(coefficients) {
            *step *= scale;
            self.rest.push(value - coefficients[j] * *step);
        }
        self.rest[j] = 0.0;
        let mass = self.interval(j, system.held(j), self.signs[j]).log_mass();
        *self.opened.insert(mass)
    }

    /// The log mass of the column that was last scored, at place `j`.
    fn weigh(&mut self, j: usize, new: Contribution, sign: f64) -> f64 {
        self.regression.system.displacement(&mut self.direction);
        self.interval = self.interval(j, new, sign);
        self.interval.log_mass()
    }

    /// Draws the coefficient that the last move integrated out, if it changed its column.
    pub fn settle(&mut self, rng: &mut Rng) {
        self.opened = None;
        let Some(j) = self.pending.take() else { return };
        let Interval {
            mean,
            sd,
            ends,
            sign,
        } = self.interval;
        let value = mean + sd * truncated::between(rng, ends[0], ends[1]);
        let (line, coefficients) = (
            self.rest.iter().zip(&self.direction),
            &mut self.regression.coefficients,
        );
        for (own, (at, step)) in coefficients.iter_mut().zip(line) {
            *own = at + value * step;
        }
        (coefficients[j], self.signs[j]) = (value, sign);
        self.clip();
    }

    /// A reversible update of all coefficients: exact Hamiltonian Monte Carlo over a quarter of a
    /// period (Pakman and Paninski, 2014). Where it meets no wall, it is an independent draw.
    pub fn draw_coefficients(&mut self, rng: &mut Rng) {
        self.clip();
        let (regression, mut means, mut velocities) =
            (&mut *self.regression, Vec::new(), Vec::new());
        regression.system.mean(&mut means);
        regression
            .system
            .draw(regression.noise_variance.sqrt(), rng, &mut velocities);
        velocities
            .iter_mut()
            .zip(&means)
            .for_each(|(own, mean)| *own -= mean);
        // Times are tangents of half an angle.
        let (mut values, mut left) = (regression.coefficients.clone(), 1.0);
        for _ in 0..REFLECTIONS + REFLECTIONS_EACH * values.len() {
            let (mut time, mut wall) = (left, None);
            for (k, sign) in self.signs.iter().enumerate().filter(|own| *own.1 != 0.0) {
                let hit = next_hit(
                    (sign * values[k]).max(0.0),
                    sign * velocities[k],
                    sign * means[k],
                );
                if let Some(hit) = hit.filter(|&hit| hit < time) {
                    (time, wall) = (hit, Some(k));
                }
            }
            let [cos, sin] = [1.0 - time * time, 2.0 * time].map(|own| own / (1.0 + time * time));
            for ((value, velocity), mean) in values.iter_mut().zip(&mut velocities).zip(&means) {
                let offset = *value - mean;
                *value = mean + cos * offset + sin * *velocity;
                *velocity = cos * *velocity - sin * offset;
            }
            let Some(k) = wall else {
                regression.coefficients = values;
                return self.clip();
            };
            left = (left - time) / (1.0 + left * time);
            regression.system.covariance(k, &mut self.direction);
            let push =
                log_ratio(Truncation::Reflection, 2.0, 1.0) * velocities[k] / self.direction[k];
            for (velocity, along) in velocities.iter_mut().zip(&self.direction) {
                *velocity -= push * along;
            }
        }
    }
}

const REFUSED: (Contribution, f64) = (Contribution::NONE, f64::NEG_INFINITY);

impl Judge for Constrained<'_, '_> {
    type Trial = Contribution;

    fn try_adding(&mut self, column: &impl Column, prior: Coefficient) -> (Contribution, f64) {
        let Some(sign) = prior.sign else {
            return REFUSED;
        };
        let (new, gain) = self.regression.try_adding(column, prior);
        self.rest.clone_from(&self.regression.coefficients);
        (new, gain + self.weigh(self.signs.len(), new, sign))
    }

    fn add(&mut self, new: Contribution) {
        self.pending = Some(self.signs.len());
        self.regression.add(new);
        self.regression.coefficients.push(0.0);
        self.signs.push(0.0);
    }

    fn try_replacing(
        &mut self,
        j: usize,
        column: &impl Column,
        prior: Coefficient,
    ) -> (Contribution, f64) {
        let Some(sign) = prior.sign else {
            return REFUSED;
        };
        let (new, gain) = self.regression.try_replacing(j, column, prior);
        if gain == f64::NEG_INFINITY {
            return REFUSED;
        }
        let old = self.open(j);
        (new, gain + self.weigh(j, new, sign) - old)
    }

    fn replace(&mut self, j: usize, new: Contribution) {
        self.pending = Some(j);
        self.regression.replace(j, new);
    }

    fn try_removing(&mut self, j: usize) -> f64 {
        let old = self.open(j);
        match self
            .rest
            .iter()
            .zip(&self.signs)
            .any(|(value, sign)| value * sign < 0.0)
        {
            true => f64::NEG_INFINITY,
            false => self.regression.try_removing(j) - old,
        }
    }

    fn remove(&mut self, j: usize) {
        self.regression.remove(j);
        self.rest.swap_remove(j);
        self.signs.swap_remove(j);
        self.regression.coefficients.clone_from(&self.rest);
    }

    fn signal(&self, j: usize) -> f64 {
        self.regression.signal(j)
    }

    fn signal_of(&self, new: Contribution) -> f64 {
        self.regression.signal_of(new)
    }
}
