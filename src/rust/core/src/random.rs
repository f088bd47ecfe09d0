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

/// A stream for a test. `MLABS_TEST_SEED`, a whole number that is 0 by default, offsets its key.
#[cfg(test)]
pub fn test_stream(test: u8, number: u64) -> Rng {
    let text = std::env::var("MLABS_TEST_SEED").unwrap_or_default();
    let offset: i64 = match text.as_str() {
        "" => 0,
        text => text.parse().expect("MLABS_TEST_SEED is a whole number"),
    };
    let mut key = [test; 32];
    for (byte, shift) in key.iter_mut().zip(offset.to_le_bytes()) {
        *byte ^= shift;
    }
    stream(key, number)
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

/// The Metropolis-Hastings decision. A NaN ratio is rejected.
#[inline]
pub fn accept(rng: &mut Rng, log_ratio: f64) -> bool {
    log_ratio >= 0.0 || exponential(rng) > -log_ratio
}

/// True with these log odds: the Gibbs step of a two-valued variable.
#[inline]
pub fn choose(rng: &mut Rng, log_odds: f64) -> bool {
    uniform(rng) * (1.0 + (-log_odds).exp()) < 1.0
}
