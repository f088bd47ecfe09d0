//! Classes whose chances are the softmax of one predictor each. Given the other
//! predictors, "this class or not" is logistic. Weights count rows.

use super::logistic::{self, Odds};
use super::outcome::Outcome;
use super::response::is_count;
use super::{saved, Entry, Family, Latents, Response, Standardisation, Working};
use crate::error::{require, Error, Result};
use crate::random::Rng;

pub(super) const ENTRY: Entry = Entry {
    build: |response, _| Ok(Box::new(Multinomial::new(response)?)),
    outcome: |draws| Ok(Box::new(Softmax { draws: draws.count })),
};

const MOST_CLASSES: usize = 1000;

struct Multinomial {
    classes: usize,
    observed: Vec<usize>,
    counts: Vec<f64>,
}

/// The largest value, and the sum of the exponentials once it is subtracted.
#[inline]
fn scaled_exp_sum(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let top = values.clone().fold(f64::NEG_INFINITY, f64::max);
    (top, values.map(|value| (value - top).exp()).sum())
}

impl Multinomial {
    fn new(response: &Response) -> Result<Self> {
        let classes = response.classes;
        require(
            (2..=MOST_CLASSES).contains(&classes),
            &format!("a multinomial response needs from 2 to {MOST_CLASSES} classes"),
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

    fn standardisation(&self, _: usize) -> Standardisation {
        Standardisation {
            center: 0.0,
            scale: 1.0,
            half_range: None,
        }
    }

    fn latents(&self) -> Latents {
        Latents::ResponseAndWeights
    }

    fn working(&self, class: usize) -> Working {
        let rivals = ((self.classes - 1) as f64).ln();
        logistic::start(self.odds(class, |_| rivals))
    }

    fn update(&mut self, class: usize, fitted: &[Vec<f64>], working: &mut Working, rng: &mut Rng) {
        let others = fitted[..class].iter().chain(&fitted[class + 1..]);
        let rivals = |row: usize| {
            let (top, sum) = scaled_exp_sum(others.clone().map(|f| f[row]));
            top + sum.ln()
        };
        logistic::refresh(self.odds(class, rivals), &fitted[class], working, rng);
    }

    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64> {
        let rows = self.observed.iter().zip(&self.counts).enumerate();
        rows.map(|(row, (&class, &count))| {
            let (top, sum) = scaled_exp_sum(fitted.iter().map(|f| f[row]));
            count * (fitted[class][row] - top - sum.ln())
        })
        .collect()
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        Vec::new()
    }

    fn restore(&mut self, values: &[f64]) -> Result<()> {
        saved(values).map(|[]| ())
    }
}

struct Softmax {
    draws: usize,
}

impl Softmax {
    fn classes<'a>(&self, link: &'a mut [f64], draw: usize) -> impl Iterator<Item = &'a mut f64> {
        link.iter_mut().skip(draw).step_by(self.draws)
    }
}

impl Outcome for Softmax {
    fn to_link(&self, link: &mut [f64]) {
        let classes = (link.len() / self.draws) as f64;
        for draw in 0..self.draws {
            let mean = self.classes(link, draw).map(|v| *v).sum::<f64>() / classes;
            self.classes(link, draw).for_each(|value| *value -= mean);
        }
    }

    fn to_response(&self, link: &mut [f64]) {
        for draw in 0..self.draws {
            let top = self
                .classes(link, draw)
                .fold(f64::NEG_INFINITY, |top, v| top.max(*v));
            let mut sum = 0.0;
            for value in self.classes(link, draw) {
                *value = (*value - top).exp();
                sum += *value;
            }
            self.classes(link, draw).for_each(|value| *value /= sum);
        }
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
