//! Gamma regression with mean `exp(link)`. A row of weight w has the shape `w / sigma^2`, so sigma
//! is the coefficient of variation.

use super::link::Inverse;
use super::math::log_gamma::{log_peak, with_derivatives};
use super::math::positive::{draw_log_gamma, gamma_cdf};
use super::math::slice;
use super::mixture::Mixture;
use super::noise::{standardisation_of, Noise};
use super::outcome::{Observation, Outcome};
use super::parameters::{is_positive, saved, Parameter};
use super::response::{tally, Response};
use super::settings::{Settings, Standardisation};
use super::traits::{Entry, Family, Local, Smooth};
use crate::error::{require, Result};
use crate::random::Rng;
use crate::regression::{Latents, Working};

pub(super) const ENTRY: Entry = Entry {
    build: |response, settings| {
        let counts = vec![1.0; response.rows()];
        build(response, &response.positive_weights()?, &counts, settings)
    },
    link: |_| Ok(Box::new(Inverse(f64::exp))),
    outcome: |draws| {
        let sigma = draws.number("sigma", is_positive)?;
        Ok(Box::new(GammaOutcome(sigma)))
    },
};

/// Upper bound of the log standardised variance, reached only when the weights are negligible.
const MAX_LOG_VARIANCE: f64 = 20.0;

struct Row {
    log_y: f64,
    /// `log(y / mean)` at f = 0.
    log_ratio: f64,
    /// The precision weight, scaled to a mean of 1 over the rows.
    precision: f64,
    /// The frequency weight.
    count: f64,
}

struct Gamma {
    rows: Vec<Row>,
    /// Each distinct precision with its total count.
    tally: Vec<(f64, f64)>,
    noise: Noise,
}

/// The log density's kernel for a shape of 1, given `log(y / mean)`: minus half the unit deviance.
#[inline]
fn log_kernel(error: f64) -> f64 {
    error - error.exp_m1()
}

/// Centres at the log of the mean response, and scales by the standard deviation of the logs.
fn standardisation(logs: &[f64], weights: &[f64]) -> Standardisation {
    let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let amounts = logs.iter().zip(weights).map(|(v, w)| w * (v - top).exp());
    Standardisation {
        center: top + (amounts.sum::<f64>() / weights.iter().sum::<f64>()).ln(),
        ..standardisation_of(logs, weights)
    }
}

/// Takes the weights as arguments, so that a hurdle can pass its own. There may be no rows.
pub(super) fn build(
    response: &Response,
    precisions: &[f64],
    counts: &[f64],
    settings: &Settings,
) -> Result<Box<dyn Family>> {
    let y = &response.y;
    require(y.iter().all(|&y| y > 0.0), "amounts must be positive")?;
    let offset = response.baseline(0.0);
    let logs: Vec<f64> = y.iter().zip(offset).map(|(y, o)| y.ln() - o).collect();
    let weights: Vec<f64> = precisions.iter().zip(counts).map(|(w, c)| w * c).collect();
    let mean = match y.len() {
        0 => 1.0,
        rows => precisions.iter().sum::<f64>() / rows as f64,
    };
    let noise = Noise::new(settings, standardisation(&logs, &weights), mean)?;
    let row = |i: usize| Row {
        log_y: y[i].ln(),
        log_ratio: logs[i] - noise.standardisation.center,
        precision: precisions[i] / mean,
        count: counts[i],
    };
    let rows = Vec::from_iter((0..y.len()).map(row));
    let tally = tally(rows.iter().map(|row| (row.precision, row.count)));
    Ok(Box::new(Gamma { rows, tally, noise }))
}

impl Gamma {
    /// The shape of a row of average precision, at this standardised variance.
    fn shape(&self, variance: f64) -> f64 {
        (variance * self.noise.standardisation.scale.powi(2)).recip()
    }

    fn errors<'a>(&'a self, fitted: &'a [f64]) -> impl Iterator<Item = (&'a Row, f64)> {
        let (rows, scale) = (self.rows.iter(), self.noise.standardisation.scale);
        rows.zip(fitted)
            .map(move |(row, f)| (row, row.log_ratio - scale * f))
    }

    fn draw_variance(&self, fitted: &[f64], rng: &mut Rng) -> f64 {
        let own = |(row, error): (&Row, f64)| row.count * row.precision * log_kernel(error);
        let total: f64 = self.errors(fitted).map(own).sum();
        let posterior = |log_variance: f64| {
            if log_variance > MAX_LOG_VARIANCE {
                return f64::NEG_INFINITY;
            }
            let shape = self.shape(log_variance.exp());
            let peaks = self.tally.iter().map(|(w, n)| n * log_peak(w * shape));
            self.noise.log_prior(log_variance) + shape * total + peaks.sum::<f64>()
        };
        slice::step(rng, self.noise.variance().ln(), 1.0, posterior).exp()
    }
}

impl Smooth for Gamma {
    fn local(&self, _: usize, _: &[Vec<f64>], row: usize, f: f64) -> Local {
        let (row, scale) = (&self.rows[row], self.noise.standardisation.scale);
        let shape = row.count * row.precision * self.shape(self.noise.variance());
        let error = row.log_ratio - scale * f;
        let rise = error.exp_m1();
        Local {
            value: shape * (error - rise),
            gradient: shape * scale * rise,
            curvature: shape * scale * scale * (1.0 + rise),
        }
    }
}

impl Family for Gamma {
    fn standardisation(&self, _: usize) -> Standardisation {
        self.noise.standardisation
    }

    fn latents(&self, _: usize) -> Latents {
        Latents::Response
    }

    fn update_cost(&self) -> usize {
        2
    }

    fn smooth(&self, _: usize) -> Option<&dyn Smooth> {
        Some(self)
    }

    fn working(&self, _: usize) -> Working {
        let (rows, scale) = (|| self.rows.iter(), self.noise.standardisation.scale);
        Working {
            response: rows().map(|row| row.log_ratio / scale).collect(),
            weights: rows().map(|row| row.count * row.precision).collect(),
            noise_variance: 1.0,
        }
    }

    fn update(&mut self, _: usize, fitted: &[Vec<f64>], _: &mut Working, rng: &mut Rng) {
        self.noise.set_variance(self.draw_variance(&fitted[0], rng));
    }

    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64> {
        let unit = self.shape(self.noise.variance());
        let peaks = Vec::from_iter(self.tally.iter().map(|(w, _)| log_peak(w * unit)));
        let density = |(row, error): (&Row, f64)| {
            let peak = peaks[self.tally.partition_point(|own| own.0 < row.precision)];
            row.count * (peak + row.precision * unit * log_kernel(error) - row.log_y)
        };
        self.errors(&fitted[0]).map(density).collect()
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::Number("sigma", self.noise.sigma())]
    }

    fn restore(&mut self, values: &[f64]) -> Result<()> {
        saved(values, is_positive).map(|[sigma]| self.noise.set_sigma(sigma))
    }
}

/// Each draw's sigma.
struct GammaOutcome(Vec<f64>);

impl GammaOutcome {
    /// Applies `value` to each draw's link and shape.
    fn each(&self, link: &[f64], weight: f64, mut value: impl FnMut(f64, f64) -> f64) -> Vec<f64> {
        let draws = link.iter().zip(&self.0);
        draws
            .map(|(&link, sigma)| value(link, weight / (sigma * sigma)))
            .collect()
    }
}

impl Outcome for GammaOutcome {
    fn log_densities(&self, link: &[f64], seen: Observation) -> Vec<f64> {
        let log_y = seen.y.ln();
        self.each(link, seen.weight, |link, shape| {
            if link == f64::NEG_INFINITY {
                return link;
            }
            log_peak(shape) + shape * log_kernel(log_y - link) - log_y
        })
    }

    fn chances_below(&self, link: &[f64], seen: Observation) -> Option<Vec<f64>> {
        let chance = |link: f64, shape| gamma_cdf(shape, seen.y.ln() - link);
        Some(self.each(link, seen.weight, chance))
    }

    fn simulate(&self, link: &[f64], weight: f64, rng: &mut Rng) -> Vec<f64> {
        self.each(link, weight, |link, shape| {
            let amount = (link + draw_log_gamma(rng, shape) - shape.ln()).exp();
            if amount == 0.0 && link.is_finite() {
                f64::MIN_POSITIVE
            } else {
                amount
            }
        })
    }

    fn predictive_interval(
        &self,
        link: &[f64],
        weight: f64,
        probs: [f64; 2],
        _: &mut Vec<f64>,
    ) -> Result<[f64; 2]> {
        require(weight > 0.0, "a prediction interval needs positive weights")?;
        let shapes = self.each(link, weight, |_, shape| shape);
        let mixture = Mixture::new(&link[..shapes.len()], &shapes);
        let width = with_derivatives(shapes[0])[2].sqrt();
        let cdf = |draw: usize, point: f64| gamma_cdf(shapes[draw], point - link[draw]);
        Ok(probs.map(|p| mixture.quantile(p, width, cdf).exp()))
    }
}
