//! The standard normal distribution function, on the log scale.

pub mod truncated;

use statrs::function::erf::{erfc, erfc_inv};
use std::f64::consts::SQRT_2;
use std::sync::OnceLock;

pub const LOG_SQRT_TAU: f64 = 0.918_938_533_204_672_8;

const TABLE_LIMIT: f64 = 8.0;
const CELLS_PER_UNIT: f64 = 16.0;
const TERMS: usize = 6;

/// Taylor coefficients of log Phi about the middle of each cell within [`TABLE_LIMIT`] of 0.
#[inline]
fn table() -> &'static [[f64; TERMS]] {
    static TABLE: OnceLock<Vec<[f64; TERMS]>> = OnceLock::new();
    let cells = (2.0 * TABLE_LIMIT * CELLS_PER_UNIT) as usize;
    TABLE.get_or_init(|| (0..cells + 1).map(|cell| taylor(middle(cell))).collect())
}

fn middle(cell: usize) -> f64 {
    (cell as f64 + 0.5) / CELLS_PER_UNIT - TABLE_LIMIT
}

/// The derivative m of log Phi obeys m' = -m (x + m), which gives each of its coefficients from
/// those before.
fn taylor(x: f64) -> [f64; TERMS] {
    let value = (0.5 * erfc(-x / SQRT_2)).ln();
    let mut derivative = [(log_density(x) - value).exp(); TERMS - 1];
    for k in 0..TERMS - 2 {
        let square: f64 = (0..k + 1).map(|j| derivative[j] * derivative[k - j]).sum();
        let before = if k == 0 { 0.0 } else { derivative[k - 1] };
        derivative[k + 1] = -(x * derivative[k] + before + square) / (k + 1) as f64;
    }
    std::array::from_fn(|k| match k {
        0 => value,
        _ => derivative[k - 1] / k as f64,
    })
}

#[inline]
pub fn log_density(x: f64) -> f64 {
    -0.5 * x * x - LOG_SQRT_TAU
}

/// log Phi, within 1e-9.
#[inline]
pub fn log_cdf(x: f64) -> f64 {
    if x >= TABLE_LIMIT {
        0.0
    } else if x > -TABLE_LIMIT {
        let cell = ((x + TABLE_LIMIT) * CELLS_PER_UNIT) as usize;
        let step = x - middle(cell);
        let [a, b, c, d, e, f] = table()[cell];
        a + step * (b + step * (c + step * (d + step * (e + step * f))))
    } else {
        // Laplace's continued fraction for phi / Phi.
        let ratio = (1..12).rev().fold(-x, |tail, k| f64::from(k) / tail - x);
        log_density(x) - ratio.ln()
    }
}

#[inline]
pub fn cdf(x: f64) -> f64 {
    log_cdf(x).exp()
}

/// The log probability of an interval, either end of which may be infinite.
#[inline]
pub fn log_mass(lower: f64, upper: f64) -> f64 {
    if upper == f64::INFINITY {
        return log_cdf(-lower);
    }
    if lower == f64::NEG_INFINITY {
        return log_cdf(upper);
    }
    // By symmetry the interval is moved below zero, where Phi is small and precise.
    let (middle, width) = (-0.5 * (lower + upper).abs(), upper - lower);
    if width * (1.0 - middle) < 0.01 {
        let curvature = (middle * middle - 1.0) * width * width / 24.0;
        return log_density(middle) + width.ln() + curvature;
    }
    let top = log_cdf(middle + 0.5 * width);
    top + (1.0 - (log_cdf(middle - 0.5 * width) - top).exp()).ln()
}

pub fn quantile(p: f64) -> f64 {
    -SQRT_2 * erfc_inv(2.0 * p)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn log_cdf_agrees_with_the_error_function() {
        for step in -30_000..12_000 {
            let x = f64::from(step) / 1000.0;
            let expected = (0.5 * erfc(-x / SQRT_2)).ln();
            assert!((log_cdf(x) - expected).abs() < 1e-9, "at {x}");
            assert!(log_cdf(x) <= 0.0, "at {x}");
        }
        assert_eq!(log_cdf(f64::NEG_INFINITY), f64::NEG_INFINITY);
        assert!(log_cdf(f64::NAN).is_nan());
    }

    #[test]
    fn log_mass_agrees_with_quadrature() {
        for lower in [-41.0, -9.0, -0.5, 0.0, 3.0, 60.0] {
            for width in [1e-9, 1e-4, 5e-3, 0.02, 1.0] {
                let (upper, top) = (lower + width, log_density(lower));
                let step = (upper - lower) / 1e5;
                let sum: f64 = (0..100_000)
                    .map(|i| (log_density(lower + (f64::from(i) + 0.5) * step) - top).exp())
                    .sum();
                let error = log_mass(lower, upper) - top - (sum * step).ln();
                assert!(error.abs() < 1e-6, "{error} at {lower} + {width}");
            }
        }
    }
}
