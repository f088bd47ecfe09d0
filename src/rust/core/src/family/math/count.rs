//! Poisson and binomial counts: draws, and quantiles fast enough for thousands a row.

use super::normal;
use crate::random::{self, Rng};
use rand_distr::{Binomial, Distribution, Poisson};

/// From this mean on, quantiles come from the Cornish-Fisher expansion, which errs by at most 1.
const LARGE_MEAN: f64 = 20.0;

/// From this mean or number of trials on, the exact samplers lose precision and a normal serves.
const HUGE_COUNT: f64 = 1e12;

/// NaN unless the mean is finite.
pub fn draw_poisson(rng: &mut Rng, mean: f64) -> f64 {
    if !mean.is_finite() {
        f64::NAN
    } else if mean < HUGE_COUNT {
        Poisson::new(mean).map_or(0.0, |counts| counts.sample(rng))
    } else {
        (mean + mean.sqrt() * random::normal(rng)).round()
    }
}

/// NaN unless the trials and the probability are valid.
pub fn draw_binomial(rng: &mut Rng, trials: f64, chance: f64) -> f64 {
    if trials.is_nan() || trials < 0.0 || !(0.0..=1.0).contains(&chance) {
        f64::NAN
    } else if trials < HUGE_COUNT {
        Binomial::new(trials as u64, chance).map_or(f64::NAN, |counts| counts.sample(rng) as f64)
    } else {
        Level::new(random::uniform(rng).max(f64::EPSILON)).binomial(trials, chance)
    }
}

/// A probability together with its normal quantile.
#[derive(Clone, Copy)]
pub struct Level {
    p: f64,
    z: f64,
}

impl Level {
    pub fn new(p: f64) -> Self {
        let z = normal::quantile(p);
        Self { p, z }
    }

    pub fn poisson(self, mean: f64) -> f64 {
        if mean < LARGE_MEAN {
            self.search((-mean).exp(), |count| mean / (count + 1.0))
        } else {
            self.cornish_fisher(mean, mean, 1.0)
        }
    }

    pub fn binomial(self, trials: f64, chance: f64) -> f64 {
        if chance > 0.5 {
            let (p, z) = (1.0 - self.p, -self.z);
            return trials - Self { p, z }.binomial(trials, 1.0 - chance);
        }
        let (mean, miss) = (trials * chance, 1.0 - chance);
        if mean < LARGE_MEAN {
            let odds = chance / miss;
            self.search(miss.powf(trials), |count| {
                odds * (trials - count) / (count + 1.0)
            })
        } else {
            self.cornish_fisher(mean, mean * miss, miss - chance)
        }
    }

    /// The quantile by sequential search from 0. `ratio` is P(count + 1) / P(count).
    fn search(self, mut mass: f64, ratio: impl Fn(f64) -> f64) -> f64 {
        let (mut count, mut below) = (0.0, mass);
        while below < self.p && mass > 0.0 {
            mass *= ratio(count);
            below += mass;
            count += 1.0;
        }
        count
    }

    /// The Cornish-Fisher quantile. `skew` is the third cumulant over the variance.
    fn cornish_fisher(self, mean: f64, variance: f64, skew: f64) -> f64 {
        let spread = variance.min(f64::MAX).sqrt();
        (mean + spread * self.z + skew * (self.z * self.z - 1.0) / 6.0).round()
    }
}

#[cfg(test)]
mod tests {
    use super::Level;
    use statrs::distribution::{Binomial, DiscreteCDF, Poisson};

    fn assert_quantile(count: f64, p: f64, cdf: impl Fn(u64) -> f64) {
        let slack = 0.03 * p.min(1.0 - p);
        assert!(cdf(count as u64) >= p - slack, "{count} is low at {p}");
        assert!(
            count == 0.0 || cdf(count as u64 - 1) <= p + slack,
            "{count} is high at {p}"
        );
    }

    #[test]
    fn quantiles_invert_the_distribution_functions() {
        for p in (1..50).map(|i| f64::from(i) / 50.0) {
            for mean in [0.01, 3.0, 19.9, 20.0, 4000.0] {
                let exact = Poisson::new(mean).unwrap();
                assert_quantile(Level::new(p).poisson(mean), p, |k| exact.cdf(k));
            }
            for (trials, chance) in [(1, 0.31), (12, 0.9), (45, 0.5), (5000, 0.001), (5000, 0.7)] {
                let exact = Binomial::new(chance, trials).unwrap();
                let count = Level::new(p).binomial(trials as f64, chance);
                assert_quantile(count, p, |k| exact.cdf(k));
            }
        }
    }
}
