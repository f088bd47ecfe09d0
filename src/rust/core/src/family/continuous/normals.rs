//! A mixture of any number of normals, as a distribution.

use crate::family::math::normal;
use crate::random::{self, Rng};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Component {
    pub share: f64,
    pub mean: f64,
    pub sd: f64,
}

/// The shares sum to 1.
#[derive(Debug, Clone, PartialEq)]
pub struct Normals(pub Vec<Component>);

impl Normals {
    pub fn draw(&self, rng: &mut Rng) -> f64 {
        let own = self.0[pick(&self.0, |own| own.share, rng)];
        own.mean + own.sd * random::normal(rng)
    }

    pub fn cdf(&self, value: f64) -> f64 {
        let of = |own: &Component| own.share * normal::cdf((value - own.mean) / own.sd);
        self.0.iter().map(of).sum()
    }

    /// By bisection, since it lies among the components' own quantiles.
    pub fn quantile(&self, p: f64) -> f64 {
        let z = normal::quantile(p);
        let own = self.0.iter().map(|own| own.mean + own.sd * z);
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

/// The index of one of `all`, drawn in proportion to its `odds`.
#[inline]
pub fn pick<T>(all: &[T], odds: impl Fn(&T) -> f64, rng: &mut Rng) -> usize {
    let mut left = all.iter().map(&odds).sum::<f64>() * random::uniform(rng);
    let passed = |own: &&T| {
        left -= odds(own);
        left >= 0.0
    };
    all[..all.len() - 1].iter().take_while(passed).count()
}
