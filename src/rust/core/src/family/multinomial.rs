//! Classes whose probabilities are the softmax of one predictor each. Given the other predictors,
//! "this class or not" is logistic. Weights count rows.

use super::link::Link;
use super::logistic::{self, Odds};
use super::outcome::{Observation, Outcome};
use super::response::{is_count, unless_all_one, Response};
use super::settings::Standardisation;
use super::traits::{Entry, Family};
use crate::error::{require, Error, Result};
use crate::random::{exponential, Rng};
use crate::regression::{Latents, Outcomes, Working};
use crate::simd::Simd;

pub(super) const ENTRY: Entry = Entry {
    build: |response, _| Ok(Box::new(Multinomial::new(response)?)),
    link: |_| Ok(Box::new(Softmax)),
    outcome: |draws| Ok(Box::new(Classes { draws: draws.count })),
};

const MAX_CLASSES: usize = 1000;

struct Multinomial {
    classes: usize,
    observed: Vec<usize>,
    counts: Vec<f64>,
    rivals: Rivals,
    simd: Simd,
}

/// Each row's log sum of exponentials over all classes but one. Classes are visited in order, so the
/// sums over the earlier and the later ones make a sweep linear in their number.
#[derive(Default)]
struct Rivals {
    class: Option<usize>,
    earlier: Vec<f64>,
    /// For each class, over those after it.
    later: Vec<Vec<f64>>,
    both: Vec<f64>,
}

impl Rivals {
    /// If the last class was the one before, only its predictor may have changed since.
    fn visit(&mut self, simd: Simd, class: usize, fitted: &[Vec<f64>]) {
        let mut first = class.saturating_sub(1);
        if class == 0 || self.class != Some(first) {
            (self.earlier, first) = (vec![f64::NEG_INFINITY; fitted[0].len()], 0);
            self.later.resize(fitted.len(), self.earlier.clone());
            let mut sums = self.earlier.clone();
            for k in (class + 1..fitted.len()).rev() {
                simd.add_logs(&fitted[k], &mut sums);
                self.later[k - 1].clone_from(&sums);
            }
        }
        for values in &fitted[first..class] {
            simd.add_logs(values, &mut self.earlier);
        }
        self.both.clone_from(&self.earlier);
        simd.add_logs(&self.later[class], &mut self.both);
        self.class = Some(class);
    }
}

/// The largest value, and the sum of the exponentials once it is subtracted.
#[inline]
fn scaled_exp_sum(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let top = values.clone().fold(f64::NEG_INFINITY, f64::max);
    (top, values.map(|value| (value - top).exp()).sum())
}

/// The log probability of the class whose predictor is `own`, among all the `values`.
#[inline]
fn log_chance(own: f64, values: impl Iterator<Item = f64> + Clone) -> f64 {
    let (top, sum) = scaled_exp_sum(values);
    own - top - sum.ln()
}

impl Multinomial {
    fn new(response: &Response) -> Result<Self> {
        let classes = response.classes;
        require(
            (2..=MAX_CLASSES).contains(&classes),
            &format!("a multinomial response needs from 2 to {MAX_CLASSES} classes"),
        )?;
        require(
            response
                .y
                .iter()
                .all(|&y| is_count(y) && y < classes as f64),
            "a row's class is not among the classes",
        )?;
        require(
            response.offset.iter().all(|&offset| offset == 0.0),
            "the multinomial family takes no offset",
        )?;
        Ok(Self {
            classes,
            observed: response.y.iter().map(|&y| y as usize).collect(),
            counts: response.counts(),
            rivals: Rivals::default(),
            simd: Simd::detect()?,
        })
    }

    /// `rivals` gives a row's log sum of exponentials over the other classes.
    fn odds<'a>(
        &'a self,
        class: usize,
        rivals: impl Fn(usize) -> f64 + 'a,
    ) -> impl Iterator<Item = Odds> + 'a {
        let rows = self.observed.iter().zip(&self.counts).enumerate();
        rows.map(move |(row, (&observed, &count))| Odds {
            successes: count * f64::from(observed == class),
            trials: count,
            shift: -rivals(row),
        })
    }
}

impl Family for Multinomial {
    fn predictors(&self) -> usize {
        self.classes
    }

    fn is_relative(&self) -> bool {
        true
    }

    fn standardisation(&self, _: usize) -> Standardisation {
        Standardisation {
            center: 0.0,
            scale: 1.0,
            half_range: None,
        }
    }

    fn latents(&self, _: usize) -> Latents {
        Latents::ResponseAndWeights
    }

    fn focus(&mut self, class: usize, fitted: &[Vec<f64>]) {
        self.rivals.visit(self.simd, class, fitted);
    }

    fn log_densities_along(&self, class: usize, fitted: &[Vec<f64>]) -> Vec<f64> {
        let odds = self.odds(class, |row| self.rivals.both[row]);
        let rows = odds.zip(&fitted[class]);
        rows.map(|(odds, &f)| odds.log_density(f)).collect()
    }

    fn outcomes(&self, class: usize, fitted: &[f64]) -> Option<Outcomes> {
        let sign = |&observed: &usize| if observed == class { 1.0 } else { -1.0 };
        let signs = Vec::from_iter(self.observed.iter().map(sign));
        let rows = signs.iter().zip(fitted).zip(&self.rivals.both);
        Some(Outcomes {
            margins: rows
                .map(|((sign, f), rivals)| sign * (f - rivals))
                .collect(),
            signs,
            weights: unless_all_one(self.counts.iter().copied()),
        })
    }

    fn working(&self, class: usize) -> Working {
        let rivals = ((self.classes - 1) as f64).ln();
        logistic::start(self.odds(class, |_| rivals))
    }

    fn update(&mut self, class: usize, fitted: &[Vec<f64>], working: &mut Working, rng: &mut Rng) {
        self.focus(class, fitted);
        let odds = self.odds(class, |row| self.rivals.both[row]);
        logistic::refresh(odds, &fitted[class], working, rng);
    }

    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64> {
        let mut sums = fitted[0].clone();
        for values in &fitted[1..] {
            self.simd.add_logs(values, &mut sums);
        }
        let rows = self.observed.iter().zip(&self.counts).enumerate();
        rows.map(|(row, (&class, &count))| count * (fitted[class][row] - sums[row]))
            .collect()
    }
}

struct Softmax;

impl Link for Softmax {
    fn links(&self, predictors: usize) -> usize {
        predictors
    }

    fn outputs(&self, predictors: usize) -> usize {
        predictors
    }

    fn to_link(&self, values: &mut Vec<f64>, cells: usize) {
        let classes = (values.len() / cells) as f64;
        for cell in 0..cells {
            let mean = values[cell..].iter().step_by(cells).sum::<f64>() / classes;
            let own = values[cell..].iter_mut().step_by(cells);
            own.for_each(|value| *value -= mean);
        }
    }

    fn to_response(&self, values: &mut Vec<f64>, cells: usize, _: &dyn Fn(usize) -> usize) {
        for cell in 0..cells {
            let own = &mut values[cell..];
            let top = own
                .iter()
                .step_by(cells)
                .fold(f64::NEG_INFINITY, |top, v| top.max(*v));
            let mut sum = 0.0;
            for value in own.iter_mut().step_by(cells) {
                *value = (*value - top).exp();
                sum += *value;
            }
            own.iter_mut()
                .step_by(cells)
                .for_each(|value| *value /= sum);
        }
    }
}

/// An observed class counts from 0, and a new one from 1, as the codes of an R factor do.
struct Classes {
    draws: usize,
}

impl Outcome for Classes {
    fn log_densities(&self, link: &[f64], seen: Observation) -> Vec<f64> {
        let density = |draw: usize| {
            let values = link[draw..].iter().step_by(self.draws).copied();
            let own = values.clone().nth(seen.y as usize).unwrap_or(f64::NAN);
            seen.weight * log_chance(own, values)
        };
        (0..self.draws).map(density).collect()
    }

    /// The Gumbel-max trick: the class with the largest predictor plus Gumbel noise.
    fn simulate(&self, link: &[f64], _: f64, rng: &mut Rng) -> Vec<f64> {
        let class = |draw: usize| {
            let (mut chosen, mut top) = (f64::NAN, f64::NEG_INFINITY);
            for (class, value) in link[draw..].iter().step_by(self.draws).enumerate() {
                let noisy = value - exponential(rng).ln();
                if noisy > top {
                    (chosen, top) = (class as f64 + 1.0, noisy);
                }
            }
            chosen
        };
        (0..self.draws).map(class).collect()
    }

    fn predictive_interval(
        &self,
        _: &[f64],
        _: f64,
        _: [f64; 2],
        _: &mut Vec<f64>,
    ) -> Result<[f64; 2]> {
        Err(Error::Input(
            "classes have no order, so no prediction interval; ask for a credible one".into(),
        ))
    }
}
