//! Negative binomial counts with mean `exp(link)` and variance
//! `mean + mean^2 / size`. In the link this is a logistic likelihood of `y`
//! successes in `y + size` trials at log odds `link - log(size)`. Weights count rows.

use super::counts::{self, Row};
use super::link::Inverse;
use super::logistic::{self, Odds};
use super::math::count::{draw_poisson, Level};
use super::math::slice;
use super::outcome::{Observation, Outcome, Reading, Strata};
use super::parameters::{saved, Draws, Parameter};
use super::response::{tally, Response};
use super::settings::{GammaPrior, Settings, Standardisation};
use super::traits::{Entry, Family};
use crate::error::Result;
use crate::random::{gamma, Rng};
use crate::regression::{Latents, Working};
use statrs::function::gamma::{checked_gamma_lr, ln_gamma};

pub(super) const ENTRY: Entry = Entry {
    build: |response, settings| Ok(Box::new(Negbin::new(response, settings)?)),
    link: |_| Ok(Box::new(Inverse(f64::exp))),
    outcome,
};

const SIZE_RANGE: std::ops::RangeInclusive<f64> = 1e-3..=1e6;

struct Negbin {
    rows: Vec<Row>,
    /// Each distinct response with its total count.
    tally: Vec<(f64, f64)>,
    standardisation: Standardisation,
    size: f64,
    prior: GammaPrior,
}

fn odds(row: &Row, size: f64, log_size: f64) -> Odds {
    Odds {
        successes: row.count * row.y,
        trials: row.count * (row.y + size),
        shift: row.baseline - log_size,
    }
}

/// The part of a count's log density that its [`odds`] leave out.
fn log_coefficient(y: f64, size: f64) -> f64 {
    if y == 0.0 {
        return 0.0;
    }
    ln_gamma(y + size) - ln_gamma(size) - ln_gamma(y + 1.0)
}

impl Negbin {
    fn new(response: &Response, settings: &Settings) -> Result<Self> {
        let (rows, standardisation) = counts::read(response, settings)?;
        Ok(Self {
            tally: tally(rows.iter().map(|row| (row.y, row.count))),
            rows,
            standardisation,
            size: 1.0,
            prior: settings.dispersion,
        })
    }

    fn odds(&self) -> impl Iterator<Item = Odds> + '_ {
        let log_size = self.size.ln();
        self.rows
            .iter()
            .map(move |row| odds(row, self.size, log_size))
    }

    /// The log of the product over rows of Gamma(y + size) / Gamma(size).
    fn log_rising(&self, size: f64) -> f64 {
        let base = ln_gamma(size);
        let rising = |&(y, count): &(f64, f64)| count * (ln_gamma(y + size) - base);
        self.tally.iter().map(rising).sum()
    }

    fn draw_size(&self, fitted: &[f64], rng: &mut Rng) -> f64 {
        let rows = self.rows.iter().zip(fitted);
        let means: Vec<f64> = rows.map(|(row, f)| (f + row.baseline).exp()).collect();
        let events: f64 = self.tally.iter().map(|(y, count)| y * count).sum();
        let posterior = |log_size: f64| {
            let size = log_size.exp();
            if !is_size(size) {
                return f64::NEG_INFINITY;
            }
            let rows = self.rows.iter().zip(&means);
            let curved = rows.map(|(r, mean)| r.count * (r.y + size) * (1.0 + mean / size).ln());
            self.prior.log_density_of_log(-0.5 * log_size) + self.log_rising(size)
                - events * log_size
                - curved.sum::<f64>()
        };
        slice::step(rng, self.size.ln(), 1.0, posterior).exp()
    }
}

impl Family for Negbin {
    fn standardisation(&self, _: usize) -> Standardisation {
        self.standardisation
    }

    fn latents(&self, _: usize) -> Latents {
        Latents::ResponseAndWeights
    }

    fn working(&self, _: usize) -> Working {
        logistic::start(self.odds())
    }

    fn update(&mut self, _: usize, fitted: &[Vec<f64>], working: &mut Working, rng: &mut Rng) {
        self.size = self.draw_size(&fitted[0], rng);
        logistic::refresh(self.odds(), &fitted[0], working, rng);
    }

    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64> {
        let log_coefficient = |&(y, _): &(f64, f64)| log_coefficient(y, self.size);
        let log_coefficient: Vec<f64> = self.tally.iter().map(log_coefficient).collect();
        let rows = self.odds().zip(&self.rows).zip(&fitted[0]);
        rows.map(|((odds, row), &f)| {
            row.count * log_coefficient[self.tally.partition_point(|entry| entry.0 < row.y)]
                + odds.log_density(f)
        })
        .collect()
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::Number("size", self.size)]
    }

    fn restore(&mut self, values: &[f64]) -> Result<()> {
        saved(values, is_size).map(|[size]| self.size = size)
    }
}

fn is_size(size: f64) -> bool {
    SIZE_RANGE.contains(&size)
}

/// The predictive distribution: Poisson, with the mean times a gamma variable of mean 1.
struct Counts {
    size: Vec<f64>,
    strata: Strata<(f64, Level)>,
}

fn outcome(draws: &Draws) -> Result<Box<dyn Outcome>> {
    let size = draws.number("size", is_size)?;
    let own = size.clone();
    let strata = Strata::new(draws.count, move |draw, [first, second]| {
        (unit_gamma_quantile(own[draw], first), Level::new(second))
    });
    Ok(Box::new(Counts { size, strata }))
}

/// A quantile of a gamma of mean 1, by bisection of its log: Newton's method fails at some shapes.
fn unit_gamma_quantile(shape: f64, p: f64) -> f64 {
    let (mut low, mut high) = (-30.0, 12.0);
    for _ in 0..24 {
        let middle: f64 = 0.5 * (low + high);
        if checked_gamma_lr(shape, shape * middle.exp()).is_ok_and(|below| below < p) {
            low = middle;
        } else {
            high = middle;
        }
    }
    high.exp()
}

impl Outcome for Counts {
    fn log_densities(&self, link: &[f64], seen: Observation) -> Vec<f64> {
        let row = Row {
            y: seen.y,
            count: seen.weight,
            baseline: 0.0,
        };
        let density = |(&f, &size): (&f64, &f64)| {
            row.count * log_coefficient(row.y, size) + odds(&row, size, size.ln()).log_density(f)
        };
        link.iter().zip(&self.size).map(density).collect()
    }

    fn simulate(&self, link: &[f64], _: f64, rng: &mut Rng) -> Vec<f64> {
        let count = |(link, &size): (&f64, &f64)| {
            let mean = link.exp() * gamma(rng, size, size);
            draw_poisson(rng, mean)
        };
        link.iter().zip(&self.size).map(count).collect()
    }

    fn predictive_interval(
        &self,
        link: &[f64],
        _: f64,
        probs: [f64; 2],
        scratch: &mut Vec<f64>,
    ) -> Result<[f64; 2]> {
        let count = |mean: f64, (multiple, level): &(f64, Level)| level.poisson(mean * multiple);
        let means = link.iter().map(|value| value.exp());
        self.strata
            .interval(means, count, probs, Reading::Nearest, scratch)
    }
}
