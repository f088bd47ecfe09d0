//! Moves that hold the coefficients, and are judged by an exact logistic likelihood.
//!
//! A working response ties every row to its present log odds, even a row whose class is beyond
//! doubt. Where classes are nearly separable, collapsed moves therefore hardly change a term, and
//! the coefficients' scale cannot grow. The exact likelihood leaves such rows free.

use super::columns::Column;
use super::judge::{Coefficient, Judge, HOPELESS};
use super::ridge::Regression;
use crate::fault::log_ratio;
use crate::linalg::Products;
use crate::random::{self, Rng};
use crate::simd::{padded, Line, Margins, Simd, WIDTH};
use crate::whole::CeilDiv;
use std::mem::swap;

/// A step of a coefficient is from e^-3 of its prior's standard deviation to all of it.
const LOG_STEPS: f64 = 3.0;
/// Stands in for a term's squared z-score.
const SIGNAL: f64 = 10.0;

/// The gains, for a planted fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Held {
    Structure,
    Coefficient,
}

/// Rows that each have one of two outcomes.
pub struct Outcomes {
    /// The log odds of each row's outcome, and whether they rise with the predictor: 1 or -1.
    pub margins: Vec<f64>,
    pub signs: Vec<f64>,
    /// Empty if all are 1.
    pub weights: Vec<f64>,
}

/// Leaves the products of the columns stale, so the regression must be loaded with new weights.
pub struct Conditional<'r, 'a> {
    regression: &'r mut Regression<'a>,
    simd: Simd,
    signs: Vec<Line>,
    weights: Vec<Line>,
    /// At present, and on trial.
    margins: [Vec<Line>; 2],
    losses: [f64; 2],
    /// A standard normal value, for the next new coefficient.
    pub fresh: f64,
}

impl<'r, 'a> Conditional<'r, 'a> {
    /// There must be a column.
    pub fn new(regression: &'r mut Regression<'a>, mut outcomes: Outcomes, simd: Simd) -> Self {
        let count = outcomes.margins.len().ceil_div(WIDTH) * WIDTH;
        outcomes.margins.resize(count, HOPELESS);
        let mut new = Self {
            regression,
            simd,
            signs: padded(&outcomes.signs),
            weights: padded(&outcomes.weights),
            margins: [(); 2].map(|()| padded(&outcomes.margins)),
            losses: [f64::INFINITY; 2],
            fresh: 0.0,
        };
        new.gain(0.0, 0, 0.0);
        new.accept();
        new
    }

    /// Of adding multiples of the candidate and of column `j`.
    fn gain(&mut self, of_candidate: f64, j: usize, of_column: f64) -> f64 {
        let ([now, next], most) = (&mut self.margins, self.losses[0] + HOPELESS);
        let (mut loss, mut first) = (0.0, 0);
        for store in self.regression.columns.plain() {
            let own = first..first + store.candidate.len();
            let margins = Margins {
                values: &now[own.clone()],
                signs: &self.signs[own.clone()],
                weights: self.weights.get(own.clone()).unwrap_or(&[]),
            };
            let steps = [
                (of_candidate, &store.candidate[..]),
                (of_column, &store.columns[j][..]),
            ];
            first = own.end;
            loss += (self.simd).logistic_loss(margins, steps, most - loss, &mut next[own]);
            if loss.is_infinite() {
                break;
            }
        }
        self.losses[1] = loss;
        self.losses[0] - loss
    }

    fn accept(&mut self) {
        let [now, next] = &mut self.margins;
        swap(now, next);
        self.losses[0] = self.losses[1];
    }

    /// A Metropolis step that is reversible under the coefficient's normal prior.
    pub fn move_coefficient(&mut self, j: usize, sd: f64, rng: &mut Rng) {
        let share = (-LOG_STEPS * random::uniform(rng)).exp();
        let old = self.regression.coefficients[j];
        let new = (1.0 - share * share).sqrt() * old + share * sd * random::normal(rng);
        let gain = self.gain(0.0, j, new - old);
        if random::accept(rng, log_ratio(Held::Coefficient, gain, 1.0)) {
            self.accept();
            self.regression.coefficients[j] = new;
        }
    }
}

/// A new column's coefficient comes from its prior, which cancels in the ratio.
impl Judge for Conditional<'_, '_> {
    type Trial = f64;

    fn try_adding(&mut self, column: &impl Column, prior: Coefficient) -> (f64, f64) {
        self.regression.columns.write_candidate(column);
        let gain = self.gain(prior.sd * self.fresh, 0, 0.0);
        (prior.sd * self.fresh, log_ratio(Held::Structure, gain, 1.0))
    }

    fn add(&mut self, coefficient: f64) {
        self.accept();
        let j = self.regression.coefficients.len();
        self.regression.columns.keep(j);
        self.regression
            .systems()
            .for_each(|own| own.record(j, &Products::default()));
        self.regression.coefficients.push(coefficient);
    }

    fn try_replacing(&mut self, j: usize, column: &impl Column, _: Coefficient) -> (f64, f64) {
        self.regression.columns.write_candidate(column);
        let coefficient = self.regression.coefficients[j];
        let gain = self.gain(coefficient, j, -coefficient);
        (coefficient, log_ratio(Held::Structure, gain, 1.0))
    }

    fn replace(&mut self, j: usize, _: f64) {
        self.accept();
        self.regression.columns.keep(j);
    }

    fn try_removing(&mut self, j: usize) -> f64 {
        let gain = self.gain(0.0, j, -self.regression.coefficients[j]);
        log_ratio(Held::Structure, gain, 1.0)
    }

    fn remove(&mut self, j: usize) {
        self.accept();
        let regression = &mut *self.regression;
        regression.columns.swap_remove(j);
        regression.coefficients.swap_remove(j);
        let count = regression.coefficients.len();
        regression.systems().for_each(|own| own.truncate(count));
    }

    fn signal(&self, _: usize) -> f64 {
        SIGNAL
    }

    fn signal_of(&self, _: f64) -> f64 {
        SIGNAL
    }
}
