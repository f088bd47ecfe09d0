//! Zero-one-inflated beta regression. Inside (0, 1) the link is the logit of the mean, and the
//! precision is learned. The link also gives the masses of the [`ends`]. Weights count rows.

mod density;
mod ends;
mod outcome;

use super::math::inv_logit;
use super::math::log_gamma::{log_gamma, with_derivatives};
use super::math::metropolis::Step;
use super::noise::standardisation_of;
use super::parameters::Parameter;
use super::response::Response;
use super::settings::{GammaPrior, Settings, Standardisation};
use super::traits::{Entry, Family, Local, Smooth};
use crate::error::{intact, require, Result};
use crate::random::{self, Rng};
use crate::regression::{Latents, Working};
use density::{log_kernel, logs, shapes, PRECISION_RANGE};
use ends::{side, Ends};
use outcome::Proportions;
pub(super) use outcome::Zero;

pub(super) const ENTRY: Entry = Entry {
    build: |response, settings| Ok(Box::new(Beta::new(response, settings)?)),
    link: |draws| Ok(Box::new(outcome::Mean::new(draws)?)),
    outcome: |draws| Ok(Box::new(Proportions::new(draws)?)),
};

pub(super) const SLOPE_PRIOR: GammaPrior = GammaPrior {
    shape: 2.0,
    rate: 1.0,
};
/// Floor on a row's observed information, as a fraction of its Fisher information.
const MIN_CURVATURE_RATIO: f64 = 0.2;

struct Row {
    side: f64,
    logs: [f64; 2],
    count: f64,
    /// The link where f is 0.
    baseline: f64,
}

struct Beta {
    rows: Vec<Row>,
    /// The total weights of the rows at 0, in the interior and at 1.
    totals: [f64; 3],
    standardisation: Standardisation,
    precision: f64,
    /// The moment estimate of the precision at f = 0.
    initial_precision: f64,
    ends: Ends,
    prior: GammaPrior,
    ends_sd: f64,
}

/// A standardisation by the logit of the mean and the standard deviation of the logits, and the
/// moment estimate of the precision. Both use only the rows inside (0, 1).
fn initial_estimates(response: &Response) -> (Standardisation, f64) {
    let inner = (0..response.rows()).filter(|&row| side(response.y[row]) == 0.0);
    let inner = response.subset(&Vec::from_iter(inner));
    let (counts, offset) = (inner.counts(), inner.baseline(0.0));
    let logit = |y: f64| logs(y)[0] - logs(y)[1];
    let logits = inner.y.iter().zip(&offset).map(|(&y, o)| logit(y) - o);
    let mut own = standardisation_of(&Vec::from_iter(logits), &counts);
    if inner.rows() == 0 {
        return (own, 2.0);
    }
    let plain = standardisation_of(&inner.y, &counts);
    let mean = plain.center.clamp(f64::MIN_POSITIVE, 1.0 - f64::EPSILON);
    own.center = logit(mean) - standardisation_of(&offset, &counts).center;
    let precision = mean * (1.0 - mean) / plain.scale.powi(2) - 1.0;
    (own, precision.clamp(0.5, 0.1 * PRECISION_RANGE.end()))
}

impl Beta {
    /// The response's form is 1 if a proportion may be 0, plus 2 if it may be 1.
    fn new(response: &Response, settings: &Settings) -> Result<Self> {
        let has = [1, 2].map(|bit| response.form & bit > 0);
        let suits = |&y: &f64| (y > 0.0 || y == 0.0 && has[0]) && (y < 1.0 || y == 1.0 && has[1]);
        require(
            response.y.iter().all(suits),
            "shares must lie between 0 and 1",
        )?;
        let counts = response.positive_weights()?;
        let (own, precision) = initial_estimates(response);
        let standardisation = settings.standardisation(0, own);
        let baselines = response.baseline(standardisation.center);
        let rows = response.y.iter().zip(counts).zip(&baselines);
        let rows = Vec::from_iter(rows.map(|((&y, count), &baseline)| Row {
            side: side(y),
            logs: logs(y),
            count,
            baseline,
        }));
        let mut totals = [0.0; 3];
        for row in &rows {
            totals[(row.side + 1.0) as usize] += row.count;
        }
        let middle = baselines.iter().sum::<f64>() / rows.len() as f64;
        let height = |end: usize, tilt: f64| match has[end] {
            true => ((totals[2 * end] + 0.5) / (totals[1] + 0.5)).ln() - tilt,
            false => f64::NEG_INFINITY,
        };
        Ok(Self {
            ends: Ends {
                intercepts: [height(0, -middle), height(1, middle)],
                slope: 1.0,
            },
            rows,
            totals,
            standardisation,
            precision,
            initial_precision: precision,
            prior: settings.dispersion,
            ends_sd: settings.ends_sd,
        })
    }

    fn links<'a>(&'a self, fitted: &'a [f64]) -> impl Iterator<Item = (&'a Row, f64)> {
        let (rows, scale) = (self.rows.iter(), self.standardisation.scale);
        rows.zip(fitted)
            .map(move |(row, f)| (row, row.baseline + scale * f))
    }

    fn update_precision(&mut self, fitted: &[f64], rng: &mut Rng) {
        let size = 3.5 / (2.0 + self.totals[1]).sqrt();
        // A random step size lets the precision keep up with a fit that improves fast.
        let size = size * (0.7 * random::normal(rng)).exp();
        let (old, ratio) = (self.precision, (size * random::normal(rng)).exp());
        let new = old * ratio;
        if !PRECISION_RANGE.contains(&new) {
            return;
        }
        let inner = self.links(fitted).filter(|(row, _)| row.side == 0.0);
        let gains = inner.map(|(row, link)| {
            let own = shapes(link, old);
            row.count * (log_kernel(own.map(|s| s * ratio), row.logs) - log_kernel(own, row.logs))
        });
        let gain = gains.sum::<f64>() + self.totals[1] * (log_gamma(new) - log_gamma(old));
        let [new_prior, old_prior] =
            [new, old].map(|p| self.prior.log_density_of_log(-0.5 * p.ln()));
        if Step::Precision.is_accepted(gain, new_prior - old_prior, rng) {
            self.precision = new;
        }
    }

    /// A Metropolis step on the ends' parameters. A change of slope pivots each end's log odds
    /// about the mean link of that end's rows, where the data determine them best.
    fn update_ends(&mut self, fitted: &[f64], rng: &mut Rng) {
        let (old, rare) = (self.ends, self.totals[0] + self.totals[2]);
        let size = |count: f64| 1.5 / (1.0 + count.min(self.totals[1])).sqrt();
        let mut new = Ends {
            slope: old.slope * (size(rare) * random::normal(rng)).exp(),
            ..old
        };
        for (end, side) in [(0, -1.0), (1, 1.0)] {
            let own = self.links(fitted).filter(|(row, _)| row.side == side);
            let pivot = own.map(|(row, link)| row.count * link).sum::<f64>()
                / self.totals[2 * end].max(f64::MIN_POSITIVE);
            new.intercepts[end] += size(self.totals[2 * end]) * random::normal(rng)
                - side * (new.slope - old.slope) * pivot;
        }
        let gains = self.links(fitted).map(|(row, link)| {
            row.count * (new.local(link, row.side).value - old.local(link, row.side).value)
        });
        let log_prior = |ends: &Ends| {
            let intercepts = ends.intercepts.iter().filter(|height| height.is_finite());
            SLOPE_PRIOR.log_density_of_log(ends.slope.ln())
                - 0.5 * intercepts.map(|h| (h / self.ends_sd).powi(2)).sum::<f64>()
        };
        if Step::Ends.is_accepted(gains.sum(), log_prior(&new) - log_prior(&old), rng) {
            self.ends = new;
        }
    }
}

impl Smooth for Beta {
    fn local(&self, _: usize, _: &[Vec<f64>], row: usize, f: f64) -> Local {
        let (row, scale) = (&self.rows[row], self.standardisation.scale);
        let link = row.baseline + scale * f;
        let mut local = self.ends.local(link, row.side);
        if row.side == 0.0 {
            let [a, b] = shapes(link, self.precision);
            let (first, second) = (with_derivatives(a), with_derivatives(b));
            let rise = a * b / self.precision;
            let gradient = rise * (row.logs[0] - row.logs[1] - first[1] + second[1]);
            let expected = rise * rise * (first[2] + second[2]);
            let curvature = expected - gradient * (b - a) / self.precision;
            local.value += a * row.logs[0] + b * row.logs[1] - first[0] - second[0];
            local.gradient += gradient;
            local.curvature += curvature.max(MIN_CURVATURE_RATIO * expected);
        }
        Local {
            value: row.count * local.value,
            gradient: row.count * scale * local.gradient,
            curvature: row.count * scale * scale * local.curvature,
        }
    }
}

impl Family for Beta {
    fn standardisation(&self, _: usize) -> Standardisation {
        self.standardisation
    }

    fn latents(&self, _: usize) -> Latents {
        Latents::Response
    }

    fn update_cost(&self) -> usize {
        2 + usize::from(self.ends.any())
    }

    fn smooth(&self, _: usize) -> Option<&dyn Smooth> {
        Some(self)
    }

    fn working(&self, _: usize) -> Working {
        let scale = self.standardisation.scale;
        let row = |row: &Row| {
            let gap = row.logs[0] - row.logs[1] - row.baseline;
            let variance = inv_logit(row.baseline) * inv_logit(-row.baseline);
            let weight = row.count * scale * scale * (1.0 + self.initial_precision * variance);
            (gap.clamp(-5.0, 5.0) / scale, weight)
        };
        let (response, weights) = self.rows.iter().map(row).unzip();
        Working {
            response,
            weights,
            noise_variance: 1.0,
        }
    }

    /// A Metropolis step costs as much as a sweep's moves, so an update takes at most one.
    fn update(&mut self, _: usize, fitted: &[Vec<f64>], _: &mut Working, rng: &mut Rng) {
        if random::uniform(rng) < 0.5 {
            self.update_precision(&fitted[0], rng);
        } else if self.ends.any() {
            self.update_ends(&fitted[0], rng);
        }
    }

    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64> {
        let whole = log_gamma(self.precision);
        let density = |(row, link): (&Row, f64)| {
            let mut sum = self.ends.local(link, row.side).value;
            if row.side == 0.0 {
                sum += whole + log_kernel(shapes(link, self.precision), row.logs);
            }
            row.count * sum
        };
        self.links(&fitted[0]).map(density).collect()
    }

    fn parameters(&self) -> Vec<Parameter> {
        let own = [Parameter::Number("precision", self.precision)];
        own.into_iter().chain(self.ends.parameters()).collect()
    }

    fn restore(&mut self, values: &[f64]) -> Result<()> {
        let sound = values.len() == self.parameters().len()
            && values.iter().all(|value| value.is_finite())
            && PRECISION_RANGE.contains(&values[0])
            && values[values.len() - 1] > 0.0;
        intact(sound, "a chain's parameters do not suit its family")?;
        self.precision = values[0];
        let intercepts = self.ends.intercepts.iter_mut().filter(|h| h.is_finite());
        for (place, value) in intercepts.chain([&mut self.ends.slope]).zip(&values[1..]) {
            *place = *value;
        }
        Ok(())
    }
}
