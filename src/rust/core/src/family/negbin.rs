//! Negative binomial counts with mean `exp(link)` and variance
//! `mean + mean^2 / size`. In the link this is a logistic likelihood of `y`
//! successes in `y + size` trials at log odds `link - log(size)`. Weights count rows.

use super::logistic::{self, Odds};
use super::math::count::Level;
use super::math::slice;
use super::outcome::{Draws, Outcome, Reading, Strata};
use super::response::is_count;
use super::{
    saved, Entry, Family, GammaPrior, Latents, Response, Settings, Standardisation, Working,
};
use crate::error::{intact, require, Result};
use crate::random::Rng;
use statrs::function::gamma::{checked_gamma_lr, ln_gamma};
use std::collections::BTreeMap;

pub(super) const ENTRY: Entry = Entry {
    build: |response, settings| Ok(Box::new(Negbin::new(response, settings)?)),
    outcome,
};

pub(super) const DISPERSION_PRIOR: GammaPrior = GammaPrior {
    shape: 1.0,
    rate: 1.0,
};
const SIZE_RANGE: std::ops::RangeInclusive<f64> = 1e-3..=1e6;

struct Row {
    y: f64,
    count: f64,
    /// The link where f is 0.
    baseline: f64,
}

struct Negbin {
    rows: Vec<Row>,
    /// Each distinct response with its total count.
    tally: Vec<(f64, f64)>,
    standardisation: Standardisation,
    size: f64,
    prior: GammaPrior,
}

/// The log of the events per unit of exposure, with half an event added.
fn log_rate(y: &[f64], counts: &[f64], offset: &[f64]) -> f64 {
    let top = offset.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let events: f64 = y.iter().zip(counts).map(|(y, count)| y * count).sum();
    let exposures = offset
        .iter()
        .zip(counts)
        .map(|(o, count)| count * (o - top).exp());
    ((events + 0.5) / exposures.sum::<f64>()).ln() - top
}

impl Negbin {
    fn new(response: &Response, settings: &Settings) -> Result<Self> {
        let (y, counts) = (&response.y, response.counts());
        require(
            y.iter().all(|&y| is_count(y) && y < 1e15),
            "counts must be whole numbers, not negative and below 1e15",
        )?;
        require(!counts.contains(&0.0), "weights must be positive")?;
        let standardisation = settings.centered_at(log_rate(y, &counts, &response.baseline(0.0)));
        let baseline = response.baseline(standardisation.center);
        let mut tally = BTreeMap::new();
        let mut rows = Vec::with_capacity(y.len());
        for ((&y, count), baseline) in y.iter().zip(counts).zip(baseline) {
            *tally.entry(y as u64).or_insert(0.0) += count;
            rows.push(Row { y, count, baseline });
        }
        let tally: Vec<_> = tally
            .into_iter()
            .map(|(y, count)| (y as f64, count))
            .collect();
        Ok(Self {
            rows,
            tally,
            standardisation,
            size: 1.0,
            prior: settings.dispersion,
        })
    }

    fn odds(&self) -> impl Iterator<Item = Odds> + '_ {
        let log_size = self.size.ln();
        self.rows.iter().map(move |row| Odds {
            successes: row.count * row.y,
            trials: row.count * (row.y + self.size),
            shift: row.baseline - log_size,
        })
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
            if !SIZE_RANGE.contains(&size) {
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

    fn latents(&self) -> Latents {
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
        let base = ln_gamma(self.size);
        let log_ways = |&(y, _): &(f64, f64)| ln_gamma(y + self.size) - base - ln_gamma(y + 1.0);
        let log_ways: Vec<f64> = self.tally.iter().map(log_ways).collect();
        let rows = self.odds().zip(&self.rows).zip(&fitted[0]);
        rows.map(|((odds, row), &f)| {
            row.count * log_ways[self.tally.partition_point(|entry| entry.0 < row.y)]
                + odds.log_density(f)
        })
        .collect()
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        vec![("size", self.size)]
    }

    fn restore(&mut self, values: &[f64]) -> Result<()> {
        let [size] = saved(values)?;
        check_size(&[size])?;
        self.size = size;
        Ok(())
    }
}

fn check_size(size: &[f64]) -> Result<()> {
    let in_range = size.iter().all(|size| SIZE_RANGE.contains(size));
    intact(in_range, "its negative binomial size is out of range")
}

/// A new count is Poisson about the mean times a gamma variable of mean 1.
struct Counts(Strata<(f64, Level)>);

fn outcome(draws: &Draws) -> Result<Box<dyn Outcome>> {
    let size = draws.positive("size")?;
    check_size(&size)?;
    let noise_at = move |draw: usize, [first, second]: [f64; 2]| {
        (unit_gamma_quantile(size[draw], first), Level::new(second))
    };
    Ok(Box::new(Counts(Strata::new(draws.count, noise_at))))
}

/// By bisection of its logarithm, which is safe at shapes where Newton's method is not.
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
    fn to_response(&self, link: &mut [f64]) {
        link.iter_mut().for_each(|value| *value = value.exp());
    }

    fn predictive_interval(
        &self,
        link: &[f64],
        _: f64,
        probs: [f64; 2],
        scratch: &mut Vec<f64>,
    ) -> Result<[f64; 2]> {
        let count = |mean: f64, (factor, level): &(f64, Level)| level.poisson(mean * factor);
        let means = link.iter().map(|value| value.exp());
        self.0
            .interval(means, count, probs, Reading::Nearest, scratch)
    }
}
