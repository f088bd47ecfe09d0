//! The Kalman filter and smoother of the autoregression plus independent noise (Durbin and Koopman,
//! 2012, chapter 4). Variances are in units of the noise variance at weight 1, and every vector is
//! in the order of the points.

use super::times::{transitions, Point};

struct Step {
    transition: f64,
    /// Of the autoregression, given the earlier points.
    variance: f64,
    /// One over the variance of the innovation; 0 at a point of no weight.
    precision: f64,
}

impl Step {
    fn gain(&self) -> f64 {
        self.variance * self.precision
    }
}

pub(super) struct Filter {
    steps: Vec<Step>,
    /// Of the covariance, less that of the noise alone.
    pub log_determinant: f64,
}

impl Filter {
    pub fn new(points: &[Point], weights: &[f64], variance: f64, correlation: f64) -> Self {
        let (mut left, mut product, mut log_determinant) = (0.0, 1.0_f64, 0.0);
        let step = |(transition, weight): (f64, &f64)| {
            let own = variance + transition * transition * (left - variance);
            let growth = 1.0 + own * weight;
            (left, product) = (own / growth, product * growth);
            if product > 1e100 {
                log_determinant += std::mem::replace(&mut product, 1.0).ln();
            }
            Step {
                transition,
                variance: own,
                precision: weight / growth,
            }
        };
        let steps = transitions(points, correlation)
            .zip(weights)
            .map(step)
            .collect();
        Self {
            steps,
            log_determinant: log_determinant + product.ln(),
        }
    }

    /// What the earlier values leave of each.
    pub fn innovations<'a>(
        &'a self,
        values: impl Iterator<Item = f64> + 'a,
    ) -> impl Iterator<Item = f64> + 'a {
        let mut mean = 0.0;
        self.steps.iter().zip(values).map(move |(step, value)| {
            let innovation = value - step.transition * mean;
            mean = step.transition * (1.0 - step.gain()) * mean + step.gain() * value;
            innovation
        })
    }

    pub fn precisions(&self) -> impl Iterator<Item = f64> + '_ {
        self.steps.iter().map(|step| step.precision)
    }

    /// The values' quadratic form in the inverse covariance.
    pub fn squares(&self, values: &[f64]) -> f64 {
        let each = self
            .innovations(values.iter().copied())
            .zip(self.precisions());
        each.map(|(own, precision)| precision * own * own).sum()
    }

    /// Turns noisy values into the autoregression's conditional mean.
    pub fn smooth(&self, values: &mut [f64]) {
        let (innovations, mut later) = (
            Vec::from_iter(self.innovations(values.iter().copied())),
            0.0,
        );
        for ((step, value), innovation) in self.steps.iter().zip(values).zip(innovations).rev() {
            let score = step.precision * innovation + (1.0 - step.gain()) * later;
            *value += step.variance * score - innovation;
            later = step.transition * score;
        }
    }

    /// For each noisy value, what all the others leave of it, and the variance of that.
    pub fn leave_out(&self, values: &[f64]) -> Vec<[f64; 2]> {
        let mut out = Vec::from_iter(
            self.innovations(values.iter().copied())
                .map(|own| [own, 0.0]),
        );
        let (mut later, mut information) = (0.0, 0.0);
        for (step, own) in self.steps.iter().zip(&mut out).rev() {
            let solution = step.precision * own[0] - step.gain() * later;
            let precision = step.precision + step.gain().powi(2) * information;
            *own = [solution / precision, precision.recip()];
            later = step.transition * (solution + later);
            information = step.transition.powi(2)
                * (step.precision + (1.0 - step.gain()).powi(2) * information);
        }
        out
    }
}
