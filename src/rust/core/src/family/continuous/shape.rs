//! The shape of the noise: a mixture of a few normals, moved to have mean zero.

use crate::family::math::{normal, slice};
use crate::family::traits::Local;
use crate::fault::log_ratio;
use crate::random::{self, Rng};
use std::array::from_fn;

pub const PARTS: usize = 3;
/// The parts are a core, a shoulder and a tail. Each is taken to hold this many rows more, at zero.
const SPARE_ROWS: [f64; PARTS] = [2.0, 1.0, 0.3];
/// The share of the parts' sizes and sums that one estimate renews.
const RENEWAL: f64 = 0.3;
/// Each width is log-normal, within bounds that keep a part from closing on tied responses.
pub const LOG_WIDTHS: [f64; PARTS] = [-0.3, 0.2, 0.8];
pub const LOG_WIDTH_SDS: [f64; PARTS] = [0.5, 0.6, 0.9];
pub const LOG_WIDTH_RANGE: std::ops::RangeInclusive<f64> = -1.0..=3.5;

/// Names each update of the noise, for a planted fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum NoiseMove {
    Labels,
    Widths,
    Heights,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Mixture {
    pub shares: [f64; PARTS],
    /// The parts' means, before their average is taken off.
    pub shifts: [f64; PARTS],
    /// The parts' standard deviations, over the noise's scale.
    pub widths: [f64; PARTS],
}

/// The count, sum and sum of squares of the values that each part holds.
pub type Tally = [[f64; 3]; PARTS];

impl Mixture {
    pub const NORMAL: Self = Self {
        shares: [0.6, 0.3, 0.1],
        shifts: [0.0; PARTS],
        widths: [1.0; PARTS],
    };

    pub fn is_valid(&self) -> bool {
        let positive = |value: &f64| value.is_finite() && *value > 0.0;
        self.shares.iter().chain(&self.widths).all(positive)
            && self.shifts.iter().all(|shift| shift.is_finite())
    }

    /// As a distribution, where the noise has this scale.
    pub fn at(&self, scale: f64) -> Density {
        let total: f64 = self.shares.iter().sum();
        let shares = self.shares.map(|share| share / total);
        let mean: f64 = (0..PARTS).map(|k| shares[k] * self.shifts[k]).sum();
        let sds = self.widths.map(|width| scale * width);
        Density {
            shares,
            means: self.shifts.map(|shift| shift - mean),
            sds,
            precisions: sds.map(|sd| sd.powi(-2)),
            peaks: from_fn(|k| (shares[k] / sds[k]).ln() - normal::LOG_SQRT_TAU),
        }
    }

    fn log_likelihood(&self, tally: &Tally, scale: f64) -> f64 {
        let density = self.at(scale);
        let part = |k: usize| {
            let ([count, sum, squares], mean) = (tally[k], density.means[k]);
            count * density.peaks[k]
                - 0.5 * density.precisions[k] * (squares - mean * (2.0 * sum - count * mean))
        };
        (0..PARTS).map(part).sum()
    }

    /// Moves the shares and shifts towards those of the rows that each part holds.
    ///
    /// Were they drawn, an empty tail could put the mixture's mean far from the errors' own. The
    /// spread would then do the work of the mean, which would no longer be the response's.
    pub fn estimate(&mut self, tally: &Tally) {
        let sizes: [f64; PARTS] = from_fn(|k| tally[k][0] + SPARE_ROWS[k]);
        let total: f64 = sizes.iter().sum();
        for k in 0..PARTS {
            let kept = (1.0 - RENEWAL) * self.shares[k];
            self.shares[k] = kept + RENEWAL * sizes[k] / total;
            self.shifts[k] =
                (kept * self.shifts[k] + RENEWAL * tally[k][1] / total) / self.shares[k];
        }
    }

    /// Given which part holds each row.
    pub fn draw_widths(&mut self, tally: &Tally, scale: f64, rng: &mut Rng) {
        for k in 0..PARTS {
            let log_width = slice::step(rng, self.widths[k].ln(), 1.0, |at| {
                if !LOG_WIDTH_RANGE.contains(&at) {
                    return f64::NEG_INFINITY;
                }
                let mut new = *self;
                new.widths[k] = at.exp();
                log_ratio(NoiseMove::Widths, new.log_likelihood(tally, scale), 1.0)
                    - 0.5 * ((at - LOG_WIDTHS[k]) / LOG_WIDTH_SDS[k]).powi(2)
            });
            self.widths[k] = log_width.exp();
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Density {
    pub shares: [f64; PARTS],
    pub means: [f64; PARTS],
    pub sds: [f64; PARTS],
    pub precisions: [f64; PARTS],
    /// The log of each part's highest density, times its share.
    peaks: [f64; PARTS],
}

impl Density {
    pub fn sd(&self) -> f64 {
        let part = |k: usize| self.shares[k] * (self.means[k].powi(2) + self.sds[k].powi(2));
        (0..PARTS).map(part).sum::<f64>().sqrt()
    }

    /// How far the parts that say most of a row's mean lie from it, in units of their width.
    pub fn lean(&self) -> f64 {
        let sum = |of: [f64; PARTS]| {
            (0..PARTS)
                .map(|k| self.shares[k] * self.precisions[k] * of[k])
                .sum::<f64>()
        };
        sum(self.means) / sum([1.0; PARTS]).sqrt()
    }

    /// The same shape, with variance 1.
    pub fn standardised(&self) -> Mixture {
        let sd = self.sd();
        Mixture {
            shares: self.shares,
            shifts: self.means.map(|mean| mean / sd),
            widths: self.sds.map(|own| own / sd),
        }
    }

    /// Each part's density over the greatest, and the log of that.
    #[inline]
    fn parts(&self, value: f64) -> ([f64; PARTS], f64) {
        let logs: [f64; PARTS] =
            from_fn(|k| self.peaks[k] - 0.5 * self.precisions[k] * (value - self.means[k]).powi(2));
        let top = logs.into_iter().fold(f64::MIN, f64::max);
        (
            logs.map(|log| if log == top { 1.0 } else { (log - top).exp() }),
            top,
        )
    }

    pub fn log_density(&self, value: f64) -> f64 {
        let (parts, top) = self.parts(value);
        top + parts.iter().sum::<f64>().ln()
    }

    /// The log density of `error`, as a function of the log of a scale that multiplies the noise.
    #[inline]
    pub fn in_log_scale(&self, error: f64, log_scale: f64) -> Local {
        let value = error * (-log_scale).exp();
        let (parts, top) = self.parts(value);
        let (mut total, mut gradient, mut bend) = (0.0, 0.0, 0.0);
        for (k, part) in parts.into_iter().enumerate() {
            let own = self.precisions[k] * value * (value - self.means[k]);
            total += part;
            gradient += part * own;
            bend += part * (own + self.precisions[k] * value * value - own * own);
        }
        gradient /= total;
        Local {
            value: top + total.ln() - log_scale,
            gradient: gradient - 1.0,
            curvature: (bend / total + gradient * gradient).max(0.0),
        }
    }

    /// Which part a value came from.
    #[inline]
    pub fn draw_label(&self, value: f64, rng: &mut Rng) -> usize {
        pick(self.parts(log_ratio(NoiseMove::Labels, value, 1.0)).0, rng)
    }

    pub fn draw(&self, rng: &mut Rng) -> f64 {
        let k = pick(self.shares, rng);
        self.means[k] + self.sds[k] * random::normal(rng)
    }

    pub fn cdf(&self, value: f64) -> f64 {
        let part = |k: usize| self.shares[k] * normal::cdf((value - self.means[k]) / self.sds[k]);
        (0..PARTS).map(part).sum()
    }

    /// By bisection, since it lies among the parts' own quantiles.
    pub fn quantile(&self, p: f64) -> f64 {
        let z = normal::quantile(p);
        let own = (0..PARTS).map(|k| self.means[k] + self.sds[k] * z);
        let mut low = own.clone().fold(f64::INFINITY, f64::min);
        let mut high = own.fold(f64::NEG_INFINITY, f64::max);
        for _ in 0..if low < high { 24 } else { 0 } {
            let middle = 0.5 * (low + high);
            *if self.cdf(middle) < p {
                &mut low
            } else {
                &mut high
            } = middle;
        }
        0.5 * (low + high)
    }
}

#[inline]
pub fn pick(odds: [f64; PARTS], rng: &mut Rng) -> usize {
    let mut left = odds.iter().sum::<f64>() * random::uniform(rng);
    let passed = |odds: &&f64| {
        left -= **odds;
        left >= 0.0
    };
    odds[..PARTS - 1].iter().take_while(passed).count()
}
