//! Poisson counts with mean `exp(link)`. Weights count rows.

use super::counts::{self, Row};
use super::link::Inverse;
use super::math::count::{draw_poisson, Level};
use super::math::times_log;
use super::outcome::{Observation, Outcome, Reading, Strata};
use super::settings::Standardisation;
use super::traits::{Entry, Family, Local, Smooth};
use crate::error::Result;
use crate::random::Rng;
use crate::regression::{Latents, Working};
use statrs::function::gamma::ln_gamma;

pub(super) const ENTRY: Entry = Entry {
    build: |response, settings| {
        let (rows, standardisation) = counts::read(response, settings)?;
        Ok(Box::new(Poisson {
            rows: rows.iter().map(Curve::new).collect(),
            standardisation,
        }))
    },
    link: |_| Ok(Box::new(Inverse(f64::exp))),
    outcome: |draws| {
        let strata = Strata::new(draws.count, |_, [level, _]| Level::new(level));
        Ok(Box::new(Counts(strata)))
    },
};

/// A row's log likelihood, written about its maximum so that large counts keep their precision.
struct Curve {
    /// The count times the weight.
    events: f64,
    /// The weight times the mean at which `f + shift` is 0. That mean is the count, or 1 for a 0.
    anchor: f64,
    shift: f64,
    constant: f64,
}

impl Curve {
    fn new(&Row { y, count, baseline }: &Row) -> Self {
        let anchor = y.max(1.0);
        Self {
            events: count * y,
            anchor: count * anchor,
            shift: baseline - anchor.ln(),
            constant: count * (y * anchor.ln() - y - ln_gamma(y + 1.0)),
        }
    }

    #[inline]
    fn at(&self, f: f64) -> Local {
        let mean = self.anchor * (f + self.shift).exp();
        Local {
            value: times_log(self.events, f + self.shift) + (self.events - mean),
            gradient: self.events - mean,
            curvature: mean,
        }
    }

    fn log_density(&self, f: f64) -> f64 {
        self.constant + self.at(f).value
    }
}

struct Poisson {
    rows: Vec<Curve>,
    standardisation: Standardisation,
}

impl Smooth for Poisson {
    fn local(&self, _: usize, _: &[Vec<f64>], row: usize, value: f64) -> Local {
        self.rows[row].at(value)
    }
}

impl Family for Poisson {
    fn standardisation(&self, _: usize) -> Standardisation {
        self.standardisation
    }

    fn latents(&self, _: usize) -> Latents {
        Latents::Response
    }

    fn smooth(&self, _: usize) -> Option<&dyn Smooth> {
        Some(self)
    }

    fn working(&self, _: usize) -> Working {
        Working {
            response: self.rows.iter().map(|row| -row.shift).collect(),
            weights: self.rows.iter().map(|row| row.anchor).collect(),
            noise_variance: 1.0,
        }
    }

    fn update(&mut self, _: usize, _: &[Vec<f64>], _: &mut Working, _: &mut Rng) {}

    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64> {
        let rows = self.rows.iter().zip(&fitted[0]);
        rows.map(|(row, &f)| row.log_density(f)).collect()
    }
}

struct Counts(Strata<Level>);

impl Outcome for Counts {
    fn log_densities(&self, link: &[f64], seen: Observation) -> Vec<f64> {
        let curve = Curve::new(&Row {
            y: seen.y,
            count: seen.weight,
            baseline: 0.0,
        });
        link.iter().map(|&f| curve.log_density(f)).collect()
    }

    fn simulate(&self, link: &[f64], _: f64, rng: &mut Rng) -> Vec<f64> {
        link.iter().map(|f| draw_poisson(rng, f.exp())).collect()
    }

    fn predictive_interval(
        &self,
        link: &[f64],
        _: f64,
        probs: [f64; 2],
        scratch: &mut Vec<f64>,
    ) -> Result<[f64; 2]> {
        let (means, count) = (link.iter().map(|f| f.exp()), |mean, level: &Level| {
            level.poisson(mean)
        });
        self.0
            .interval(means, count, probs, Reading::Nearest, scratch)
    }
}
