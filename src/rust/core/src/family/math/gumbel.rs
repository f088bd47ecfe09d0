//! `exp(-exp(x))` as a sum of Gaussian bumps, which makes the density of the
//! log of a gamma variable, `exp(shape x - exp(x))`, a normal mixture.
//!
//! Each bump is tangent to the curve at one point. No Gaussian stays under the curve everywhere, so
//! a sum is valid only up to some `exp(x)`, its reach, and a longer reach needs narrower bumps.
//! Each shape takes the shortest reach that its gamma variable exceeds with probability under 1e-7.
//! Within it the sum is within 0.2% of the curve.

use crate::random::{uniform, Rng};
use std::f64::consts::TAU;
use std::sync::OnceLock;

/// The values of `exp(x)` up to which each sum holds.
const REACHES: [f64; 5] = [24.0, 48.0, 96.0, 192.0, 384.0];
const LOWEST_X: f64 = -30.0;
/// The distance between bumps, in standard deviations of their ratio to the curve.
const SPACING: f64 = 1.1;
/// The number of bumps around a point that are summed there.
const WINDOW: usize = 10;
const FITTING_ROUNDS: usize = 200;

struct Bump {
    point: f64,
    /// `exp(point)`: minus the gradient, and the curvature, of the log of the curve there.
    exp_point: f64,
    precision: f64,
    height: f64,
}

impl Bump {
    /// As wide as it can be without crossing the curve before twice the reach.
    fn new(point: f64, reach: f64) -> Self {
        let (exp_point, gap) = (point.exp(), ((2.0 * reach).ln() - point).max(2.0));
        Self {
            point,
            exp_point,
            precision: 2.0 * exp_point * (gap.exp() - 1.0 - gap) / (gap * gap),
            height: SPACING / TAU.sqrt(),
        }
    }

    /// Its ratio to the curve at `x`, given also `exp(x)`.
    #[inline]
    fn share(&self, x: f64, exp_x: f64) -> f64 {
        let step = x - self.point;
        let fall = self.exp_point * (1.0 + step) + 0.5 * self.precision * step * step;
        self.height * (exp_x - fall).exp()
    }
}

pub struct Mixture {
    bumps: Vec<Bump>,
    highest: f64,
}

impl Mixture {
    /// `None` if the shape is too large for every reach.
    pub fn for_shape(shape: f64) -> Option<&'static Self> {
        static MIXTURES: OnceLock<[OnceLock<Mixture>; REACHES.len()]> = OnceLock::new();
        let mixtures = MIXTURES.get_or_init(Default::default);
        let needed = shape + 5.5 * shape.sqrt() + 11.0;
        let index = REACHES.iter().position(|&reach| reach >= needed)?;
        Some(mixtures[index].get_or_init(|| Self::new(REACHES[index])))
    }

    fn new(reach: f64) -> Self {
        let highest = reach.ln();
        let next = |bump: &Bump| {
            let step = SPACING / (bump.precision - bump.exp_point).sqrt();
            (bump.point < highest + 0.5).then(|| Bump::new(bump.point + step, reach))
        };
        let bumps = std::iter::successors(Some(Bump::new(2.0 * LOWEST_X, reach)), next).collect();
        let mut mixture = Self { bumps, highest };
        mixture.fit_heights();
        mixture
    }

    /// Fits the sum to the curve, by multiplicative (Richardson-Lucy) updates of the heights.
    fn fit_heights(&mut self) {
        let points: Vec<f64> = (self.bumps.windows(2))
            .flat_map(|pair| [pair[0].point, 0.5 * (pair[0].point + pair[1].point)])
            .collect();
        for _ in 0..FITTING_ROUNDS {
            let mut sums = vec![(0.0, 0.0); self.bumps.len()];
            for &x in &points {
                let (first, shares) = self.shares(x);
                let total: f64 = shares.iter().sum();
                for (sum, share) in sums[first..].iter_mut().zip(shares) {
                    *sum = (sum.0 + share / total, sum.1 + share);
                }
            }
            for (bump, (wanted, found)) in self.bumps.iter_mut().zip(sums) {
                bump.height *= wanted / found;
            }
        }
    }

    /// The index of the first bump near `x`, and the shares of those from it on.
    #[inline]
    fn shares(&self, x: f64) -> (usize, [f64; WINDOW]) {
        let above = self.bumps.partition_point(|bump| bump.point < x);
        let first = above
            .saturating_sub(WINDOW / 2)
            .min(self.bumps.len() - WINDOW);
        let exp_x = x.exp();
        (
            first,
            std::array::from_fn(|k| self.bumps[first + k].share(x, exp_x)),
        )
    }

    /// Draws the mixture component of `x`, and gives its mean and precision.
    pub fn component(&self, rng: &mut Rng, shape: f64, x: f64) -> (f64, f64) {
        let (first, shares) = self.shares(x.clamp(LOWEST_X, self.highest));
        let mut left = uniform(rng) * shares.iter().sum::<f64>();
        let passed = shares[..WINDOW - 1].iter().take_while(|&share| {
            left -= share;
            left >= 0.0
        });
        let bump = &self.bumps[first + passed.count()];
        (
            bump.point + (shape - bump.exp_point) / bump.precision,
            bump.precision,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use statrs::function::gamma::gamma_ur;

    #[test]
    fn the_bumps_add_up_to_the_curve() {
        for reach in REACHES {
            let mixture = Mixture::new(reach);
            for step in 0..5001 {
                let x = mixture.highest + (LOWEST_X - mixture.highest) * f64::from(step) / 5000.0;
                let near: f64 = mixture.shares(x).1.iter().sum();
                let all: f64 = mixture.bumps.iter().map(|b| b.share(x, x.exp())).sum();
                assert!((near - 1.0).abs() < 2e-3, "{near} at {x}");
                assert!((all - 1.0).abs() < 2e-3, "{all} at {x}");
            }
        }
    }

    #[test]
    fn a_gamma_variable_stays_within_its_reach() {
        for shape in (0..252).map(|i| 1e-3 * 1.05f64.powi(i)) {
            let reach = Mixture::for_shape(shape).unwrap().highest.exp();
            assert!(gamma_ur(shape, reach) < 1e-7, "shape {shape}");
        }
    }
}
