//! The mean of a proportion, and its predictive distribution.

use super::density::{log_kernel, logs, shapes, PRECISION_RANGE};
use super::ends::{side, Ends, LOGIT_ONE, LOGIT_SLOPE, LOGIT_ZERO};
use crate::error::Result;
use crate::family::link::Link;
use crate::family::math::inv_logit;
use crate::family::math::log_gamma::log_gamma;
use crate::family::math::positive::{beta_cdf, draw_log_gamma};
use crate::family::mixture::Mixture;
use crate::family::outcome::{Observation, Outcome};
use crate::family::parameters::{is_positive, Draws};
use crate::random::{uniform, Rng};

fn read_ends(draws: &Draws) -> Result<Vec<Ends>> {
    let read = |name, valid: fn(f64) -> bool, absent| match draws.has(name) {
        true => draws.number(name, valid),
        false => Ok(vec![absent; draws.count]),
    };
    let zero = read(LOGIT_ZERO, f64::is_finite, f64::NEG_INFINITY)?;
    let one = read(LOGIT_ONE, f64::is_finite, f64::NEG_INFINITY)?;
    let slope = read(LOGIT_SLOPE, is_positive, 1.0)?;
    let ends = |draw: usize| Ends {
        intercepts: [zero[draw], one[draw]],
        slope: slope[draw],
    };
    Ok((0..draws.count).map(ends).collect())
}

/// The mean proportion, or if `ZERO` the probability of an exact 0.
pub(in crate::family) struct Fitted<const ZERO: bool>(Vec<Ends>);
pub(super) type Mean = Fitted<false>;
pub(in crate::family) type Zero = Fitted<true>;

impl<const ZERO: bool> Fitted<ZERO> {
    pub fn new(draws: &Draws) -> Result<Self> {
        read_ends(draws).map(Self)
    }
}

impl<const ZERO: bool> Link for Fitted<ZERO> {
    fn to_response(&self, values: &mut Vec<f64>, cells: usize, draw_of: &dyn Fn(usize) -> usize) {
        values.truncate(cells);
        for (cell, value) in values.iter_mut().enumerate() {
            let [zero, inner, one] = self.0[draw_of(cell)].chances(*value);
            *value = if ZERO {
                zero
            } else {
                one + inner * inv_logit(*value)
            };
        }
    }
}

pub(super) struct Proportions {
    precision: Vec<f64>,
    ends: Vec<Ends>,
}

impl Proportions {
    pub fn new(draws: &Draws) -> Result<Self> {
        Ok(Self {
            precision: draws.number("precision", |value| PRECISION_RANGE.contains(&value))?,
            ends: read_ends(draws)?,
        })
    }

    /// Applies `value` to each draw's link, precision and ends.
    fn each(&self, link: &[f64], mut value: impl FnMut(f64, f64, &Ends) -> f64) -> Vec<f64> {
        let draws = link.iter().zip(&self.precision).zip(&self.ends);
        let own = |((&link, &precision), ends): ((&f64, &f64), &Ends)| match link.is_nan() {
            true => link,
            false => value(link, precision, ends),
        };
        draws.map(own).collect()
    }
}

/// The distribution function, at the proportion that has this logit.
fn below(logit: f64, link: f64, precision: f64, ends: &Ends) -> f64 {
    let [zero, inner, _] = ends.chances(link);
    zero + inner * beta_cdf(shapes(link, precision), logit)
}

impl Outcome for Proportions {
    fn log_densities(&self, link: &[f64], seen: Observation) -> Vec<f64> {
        let (side, logs) = (side(seen.y), logs(seen.y));
        self.each(link, |link, precision, ends| {
            let mut sum = ends.local(link, side).value;
            if side == 0.0 {
                sum += log_gamma(precision) + log_kernel(shapes(link, precision), logs);
            }
            seen.weight * sum
        })
    }

    fn chances_below(&self, link: &[f64], seen: Observation) -> Option<Vec<f64>> {
        let [own, rest] = logs(seen.y);
        let chance = |link, precision, ends: &Ends| below(own - rest, link, precision, ends);
        (side(seen.y) == 0.0).then(|| self.each(link, chance))
    }

    fn simulate(&self, link: &[f64], _: f64, rng: &mut Rng) -> Vec<f64> {
        self.each(link, |link, precision, ends| {
            let ([zero, _, one], level) = (ends.chances(link), uniform(rng));
            let [a, b] = shapes(link, precision).map(|shape| draw_log_gamma(rng, shape));
            if level < zero + one {
                f64::from(level >= zero)
            } else {
                inv_logit(a - b).clamp(f64::MIN_POSITIVE, 1.0 - 0.5 * f64::EPSILON)
            }
        })
    }

    fn predictive_interval(
        &self,
        link: &[f64],
        _: f64,
        probs: [f64; 2],
        _: &mut Vec<f64>,
    ) -> Result<[f64; 2]> {
        let link = &link[..self.ends.len()];
        let [a, b] = shapes(link[0], self.precision[0]);
        let mixture = Mixture::new(link, &self.precision);
        let width = (a.recip() + b.recip()).sqrt();
        let cdf = |d: usize, logit| below(logit, link[d], self.precision[d], &self.ends[d]);
        Ok(probs.map(|p| inv_logit(mixture.quantile(p, width, cdf))))
    }
}
