//! The shape of the noise: a mixture of a few normals, moved to have mean zero.

use super::normals::{pick, Component, Normals};
use crate::family::math::{normal, slice};
use crate::family::noise_model::{Shape, Tally, COMPONENTS};
use crate::family::traits::Local;
use crate::fault::log_ratio;
use crate::random::Rng;
use std::array::from_fn;

/// Each width is log-normal, within bounds that keep a component from closing on tied responses.
pub const LOG_WIDTHS: [f64; COMPONENTS] = [-0.3, 0.2, 0.8];
pub const LOG_WIDTH_SDS: [f64; COMPONENTS] = [0.5, 0.6, 0.9];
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
    pub shares: [f64; COMPONENTS],
    /// The components' means, before their average is taken off.
    pub shifts: [f64; COMPONENTS],
    /// The components' standard deviations, over the noise's scale.
    pub widths: [f64; COMPONENTS],
}

impl Mixture {
    pub const NORMAL: Self = Self {
        shares: Shape::NORMAL.shares,
        shifts: Shape::NORMAL.shifts,
        widths: [1.0; COMPONENTS],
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
        let mean: f64 = (0..COMPONENTS).map(|k| shares[k] * self.shifts[k]).sum();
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
        let component = |k: usize| {
            let ([count, sum, squares], mean) = (tally[k], density.means[k]);
            count * density.peaks[k]
                - 0.5 * density.precisions[k] * (squares - mean * (2.0 * sum - count * mean))
        };
        (0..COMPONENTS).map(component).sum()
    }

    /// Given which component holds each row.
    pub fn draw_widths(&mut self, tally: &Tally, scale: f64, rng: &mut Rng) {
        for k in 0..COMPONENTS {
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
    pub shares: [f64; COMPONENTS],
    pub means: [f64; COMPONENTS],
    pub sds: [f64; COMPONENTS],
    pub precisions: [f64; COMPONENTS],
    /// The log of each component's highest density, times its share.
    peaks: [f64; COMPONENTS],
}

impl Density {
    pub fn sd(&self) -> f64 {
        let component = |k: usize| self.shares[k] * (self.means[k].powi(2) + self.sds[k].powi(2));
        (0..COMPONENTS).map(component).sum::<f64>().sqrt()
    }

    /// The precision-weighted mean of the components, in units of their width.
    pub fn asymmetry(&self) -> f64 {
        let sum = |of: [f64; COMPONENTS]| {
            (0..COMPONENTS)
                .map(|k| self.shares[k] * self.precisions[k] * of[k])
                .sum::<f64>()
        };
        sum(self.means) / sum([1.0; COMPONENTS]).sqrt()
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

    /// Each component's density over the greatest, and the log of that.
    #[inline]
    fn components(&self, value: f64) -> ([f64; COMPONENTS], f64) {
        let logs: [f64; COMPONENTS] =
            from_fn(|k| self.peaks[k] - 0.5 * self.precisions[k] * (value - self.means[k]).powi(2));
        let top = logs.into_iter().fold(f64::MIN, f64::max);
        (
            logs.map(|log| if log == top { 1.0 } else { (log - top).exp() }),
            top,
        )
    }

    pub fn log_density(&self, value: f64) -> f64 {
        let (components, top) = self.components(value);
        top + components.iter().sum::<f64>().ln()
    }

    /// The log density of `error`, as a function of the log of a scale that multiplies the noise.
    #[inline]
    pub fn in_log_scale(&self, error: f64, log_scale: f64) -> Local {
        let value = error * (-log_scale).exp();
        let (components, top) = self.components(value);
        let (mut total, mut gradient, mut bend) = (0.0, 0.0, 0.0);
        for (k, component) in components.into_iter().enumerate() {
            let own = self.precisions[k] * value * (value - self.means[k]);
            total += component;
            gradient += component * own;
            bend += component * (own + self.precisions[k] * value * value - own * own);
        }
        gradient /= total;
        Local {
            value: top + total.ln() - log_scale,
            gradient: gradient - 1.0,
            curvature: (bend / total + gradient * gradient).max(0.0),
        }
    }

    /// Which component a value came from.
    #[inline]
    pub fn draw_label(&self, value: f64, rng: &mut Rng) -> usize {
        let odds = self.components(log_ratio(NoiseMove::Labels, value, 1.0)).0;
        pick(&odds, |own| *own, rng)
    }

    pub fn normals(&self) -> Normals {
        let component = |k: usize| Component {
            share: self.shares[k],
            mean: self.means[k],
            sd: self.sds[k],
        };
        Normals((0..COMPONENTS).map(component).collect())
    }
}
