//! The special functions and random draws behind the families' updates.

pub mod count;
pub mod gumbel;
pub mod log_gamma;
pub mod metropolis;
pub mod polya_gamma;
pub mod positive;

pub use crate::normal::{self, truncated};
pub(crate) use crate::slice;

#[inline]
pub fn inv_logit(link: f64) -> f64 {
    1.0 / (1.0 + (-link).exp())
}

/// A count times a log probability, with 0 log 0 = 0.
#[inline]
pub fn times_log(count: f64, log_chance: f64) -> f64 {
    if count == 0.0 {
        0.0
    } else {
        count * log_chance
    }
}

/// A weighted sum of logarithms of numbers that are 1 or more. Those of
/// weight 1 are multiplied up, so that hundreds of them share one logarithm.
pub struct LogSum {
    sum: f64,
    product: f64,
}

impl LogSum {
    /// The product of two numbers below this is finite.
    const LARGE: f64 = 1e150;

    pub fn new() -> Self {
        Self {
            sum: 0.0,
            product: 1.0,
        }
    }

    #[inline]
    pub fn add(&mut self, value: f64, weight: f64) {
        if weight != 1.0 || value > Self::LARGE {
            self.sum += weight * value.ln();
            return;
        }
        self.product *= value;
        if self.product > Self::LARGE {
            self.sum += self.product.ln();
            self.product = 1.0;
        }
    }

    pub fn total(&self) -> f64 {
        self.sum + self.product.ln()
    }
}

#[cfg(test)]
mod tests {
    use super::LogSum;

    #[test]
    fn a_log_sum_does_not_overflow() {
        let (mut sum, mut expected) = (LogSum::new(), 0.0);
        for i in 0..3000 {
            let (value, weight) = (1.9f64.powi(i % 1000), f64::from(1 + i % 7 / 6));
            sum.add(value, weight);
            expected += weight * value.ln();
        }
        assert!((sum.total() / expected - 1.0).abs() < 1e-12);
    }
}
