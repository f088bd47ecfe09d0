//! The random number generator and the draws that every module needs.

use rand::{Rng as _, SeedableRng};
use rand_distr::{Distribution, Exp1, Gamma, StandardNormal};

pub type Rng = rand_chacha::ChaCha8Rng;

/// One of the independent streams of a key.
pub fn stream(key: [u8; 32], stream: u64) -> Rng {
    let mut rng = Rng::from_seed(key);
    rng.set_stream(stream);
    rng
}

/// Uniform on [0, 1).
#[inline]
pub fn uniform(rng: &mut Rng) -> f64 {
    rng.random()
}

/// Uniform on `0..count`.
#[inline]
pub fn index(rng: &mut Rng, count: usize) -> usize {
    rng.random_range(0..count)
}

#[inline]
pub fn normal(rng: &mut Rng) -> f64 {
    StandardNormal.sample(rng)
}

#[inline]
pub fn exponential(rng: &mut Rng) -> f64 {
    Exp1.sample(rng)
}

/// Gamma with a shape and a *rate*; NaN if the shape is not positive.
pub fn gamma(rng: &mut Rng, shape: f64, rate: f64) -> f64 {
    Gamma::new(shape, 1.0).map_or(f64::NAN, |unit| unit.sample(rng) / rate)
}

/// The Metropolis-Hastings decision. A NaN ratio is refused.
#[inline]
pub fn accept(rng: &mut Rng, log_ratio: f64) -> bool {
    log_ratio >= 0.0 || exponential(rng) > -log_ratio
}

/// True with these log odds: the Gibbs step of a two-valued variable.
#[inline]
pub fn choose(rng: &mut Rng, log_odds: f64) -> bool {
    uniform(rng) * (1.0 + (-log_odds).exp()) < 1.0
}
