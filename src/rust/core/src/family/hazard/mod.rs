//! Times to an event, under a hazard that is constant within intervals. Weights count rows.
//!
//! In interval k of stratum s the log hazard is f + b[s, k] + g u[k]. The first predictor is f, and
//! the second, g, says how far a row departs from proportional hazards. The baseline b and the
//! profile u are the family's parameters. A row is a Poisson count of 0 or 1 whose exposure is read
//! from a table, so its cost does not grow with the intervals.

mod baseline;
mod curves;
mod exposure;
mod outcome;
mod profile;
mod steps;

pub use curves::{Curves, Quantity};
pub use steps::HazardDraws;
#[cfg(test)]
pub(crate) use {baseline::Ingredient, baseline::SCALE_MEAN, profile::Profile};

use super::link::Inverse;
use super::parameters::Parameter;
use super::response::Response;
use super::settings::{Settings, Standardisation};
use super::traits::{Cadence, Entry, Family, Local, Smooth};
use crate::error::{intact, require, Result};
use crate::random::Rng;
use crate::regression::{Latents, Working};
use baseline::Baseline;
use exposure::{Exposure, Place, Span};
use steps::{are_cuts, MOST_CHANGE};

pub(super) const ENTRY: Entry = Entry {
    build: |response, settings| Ok(Box::new(Hazard::new(response, settings)?)),
    link: |_| Ok(Box::new(Inverse(f64::exp))),
    outcome: |draws| Ok(Box::new(HazardDraws::new(draws)?)),
};

const MOST_STRATA: usize = 1000;

struct Row {
    span: Span,
    count: f64,
    /// The count, if the row ends in an event.
    events: f64,
    /// The log of the hazard where f, b and g are 0, in events per whole follow-up.
    level: f64,
}

struct Hazard {
    rows: Vec<Row>,
    /// The log of the time from the first cut to the last.
    log_unit: f64,
    standardisation: Standardisation,
    /// In each interval of each stratum.
    events: Vec<f64>,
    baseline: Baseline,
    profile: profile::Profile,
    exposure: Exposure,
    starts: Working,
}

fn read_span(response: &Response, row: usize) -> Result<Span> {
    let (cuts, exit) = (&response.cuts, response.y[row]);
    let entry = response.entry.get(row).copied().unwrap_or(cuts[0]);
    let stratum = response.strata.get(row).copied().unwrap_or(0.0);
    require(
        cuts[0] <= entry
            && entry <= exit
            && [exit, f64::INFINITY].contains(&response.upper[row])
            && (0.0..response.form.max(1) as f64).contains(&stratum),
        "a row must be in a stratum, and end in an event or censoring after it starts",
    )?;
    Ok(Span {
        stratum: stratum as usize,
        entry: Place::new(cuts, entry),
        exit: Place::new(cuts, exit),
    })
}

impl Hazard {
    fn new(response: &Response, settings: &Settings) -> Result<Self> {
        let (cuts, strata) = (&response.cuts, response.form.max(1));
        require(
            are_cuts(cuts) && !response.upper.is_empty() && strata <= MOST_STRATA,
            "a hazard needs rising cut points, and the status of each row",
        )?;
        let (intervals, unit) = (cuts.len() - 1, cuts[cuts.len() - 1] - cuts[0]);
        let widths = cuts.windows(2).map(|pair| (pair[1] - pair[0]) / unit);
        let (baseline, profile) = (
            Baseline::new(strata, intervals),
            profile::Profile::new(intervals),
        );
        let exposure = Exposure::new(widths.collect(), &baseline.values, &profile.values);
        let (counts, offsets) = (response.positive_weights()?, response.baseline(0.0));
        let top = offsets.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let (mut events, mut at_risk) = (vec![0.0; strata * intervals], 1e-100);
        let mut rows = Vec::with_capacity(response.rows());
        for (index, (count, level)) in counts.into_iter().zip(offsets).enumerate() {
            let span = read_span(response, index)?;
            let own = count * f64::from(response.upper[index].is_finite());
            events[span.cell(intervals)] += own;
            at_risk += count * (level - top).exp() * exposure.of(&span, 0.0)[0];
            rows.push(Row {
                span,
                count,
                events: own,
                level,
            });
        }
        let log_rate = ((events.iter().sum::<f64>() + 0.5) / at_risk).ln() - top;
        let standardisation = settings.centered_at(0, log_rate - unit.ln());
        let mut starts = Working {
            response: Vec::new(),
            weights: Vec::new(),
            noise_variance: 1.0,
        };
        for row in &mut rows {
            row.level += standardisation.center + unit.ln();
            let mean = row.count * row.level.exp() * exposure.of(&row.span, 0.0)[0];
            let weight = (mean + row.events).max(f64::MIN_POSITIVE);
            starts.response.push((row.events - mean) / weight);
            starts.weights.push(weight);
        }
        Ok(Self {
            rows,
            log_unit: unit.ln(),
            standardisation,
            events,
            baseline,
            profile,
            exposure,
            starts,
        })
    }

    /// The log likelihood less its constant, along f or along g.
    #[inline]
    fn at(&self, predictor: usize, row: usize, f: f64, g: f64) -> Local {
        let (row, held) = (&self.rows[row], g.clamp(-MOST_CHANGE, MOST_CHANGE));
        let (rate, u) = (
            row.count * (f + row.level).exp(),
            self.profile.values[row.span.exit.interval],
        );
        let [mean, slope, bend] = self.exposure.of(&row.span, held).map(|own| rate * own);
        let (gradient, curvature) = match predictor {
            0 => (row.events - mean, mean),
            _ if g == held => (row.events * u - slope, bend.max(0.0)),
            _ => (0.0, 0.0),
        };
        Local {
            value: row.events * (f + held * u) - mean,
            gradient,
            curvature,
        }
    }
}

impl Smooth for Hazard {
    fn local(&self, predictor: usize, fitted: &[Vec<f64>], row: usize, value: f64) -> Local {
        match predictor {
            0 => self.at(0, row, value, fitted[1][row]),
            _ => self.at(1, row, fitted[0][row], value),
        }
    }
}

impl Family for Hazard {
    fn predictors(&self) -> usize {
        2
    }

    fn standardisation(&self, predictor: usize) -> Standardisation {
        Standardisation {
            center: [self.standardisation.center, 0.0][predictor],
            ..self.standardisation
        }
    }

    fn latents(&self, _: usize) -> Latents {
        Latents::Response
    }

    fn smooth(&self, _: usize) -> Option<&dyn Smooth> {
        Some(self)
    }

    fn cadence(&self, predictor: usize) -> Cadence {
        [Cadence::EverySweep, Cadence::Periodic][predictor]
    }

    fn working(&self, _: usize) -> Working {
        self.starts.clone()
    }

    /// The baseline goes with f, and the profile with g.
    fn update(&mut self, predictor: usize, fitted: &[Vec<f64>], _: &mut Working, rng: &mut Rng) {
        let mut pulls = vec![0.0; self.profile.values.len()];
        let rows = self.rows.iter().zip(&fitted[0]).zip(&fitted[1]);
        let risks = self.exposure.gather(rows.map(|((row, f), g)| {
            let g = g.clamp(-MOST_CHANGE, MOST_CHANGE);
            pulls[row.span.exit.interval] += row.events * g;
            (&row.span, row.count * (f + row.level).exp(), g)
        }));
        if predictor == 0 {
            let expected = self.exposure.by_cell(&risks);
            self.baseline.update(&self.events, &expected, rng);
        } else {
            let by_change = self.exposure.by_change(&risks, &self.baseline.values);
            let log_likelihood = |k: usize, u: f64| pulls[k] * u - by_change[k].expected(u);
            self.profile.update(log_likelihood, rng);
            self.exposure.set_profile(&self.profile.values);
        }
        self.exposure.set_baseline(&self.baseline.values);
    }

    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64> {
        let density = |(i, row): (usize, &Row)| {
            let b = self.baseline.values[row.span.cell(self.profile.values.len())];
            self.at(0, i, fitted[0][i], fitted[1][i]).value
                + row.events * (row.level + b - self.log_unit)
        };
        self.rows.iter().enumerate().map(density).collect()
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::Number(".roughness", self.baseline.scale),
            Parameter::Vector(".baseline", self.baseline.values.clone()),
            Parameter::Vector(".waves", self.profile.coefficients.clone()),
        ]
    }

    fn traced(&self, fitted: &[Vec<f64>]) -> Vec<Parameter> {
        let is_changing = fitted[1].iter().any(|&g| g != fitted[1][0]);
        vec![
            Parameter::Vector(".baseline", self.baseline.values.clone()),
            Parameter::Vector(".profile", self.profile.values.clone()),
            Parameter::Number(".changing", f64::from(is_changing)),
        ]
    }

    fn restore(&mut self, values: &[f64]) -> Result<()> {
        let cells = self.events.len();
        intact(
            values.len() == 1 + cells + self.profile.coefficients.len()
                && values.iter().all(|value| value.abs() < 500.0)
                && values[0] > 0.0,
            "a chain's parameters do not suit its family",
        )?;
        self.baseline.scale = values[0];
        self.baseline.values.copy_from_slice(&values[1..][..cells]);
        self.profile.set(&values[1 + cells..]);
        self.exposure.set_profile(&self.profile.values);
        self.exposure.set_baseline(&self.baseline.values);
        Ok(())
    }
}
