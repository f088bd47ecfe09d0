//! The log gamma function with its two derivatives, which share their logarithms. A beta
//! likelihood needs all three at every row of every sweep.

use super::normal::LOG_SQRT_TAU;

/// From here on Stirling's series is within 1e-10.
const LARGE: f64 = 7.0;

/// The remainder of Stirling's formula for log Gamma, given the inverse of a large argument.
#[inline]
fn remainder(inverse: f64) -> f64 {
    let s = inverse * inverse;
    inverse * (1.0 / 12.0 - s * (1.0 / 360.0 - s * (1.0 / 1260.0 - s / 1680.0)))
}

/// log Gamma, digamma and trigamma of a positive number.
#[inline]
pub fn with_derivatives(mut x: f64) -> [f64; 3] {
    let mut out = [0.0; 3];
    if x < LARGE {
        // The recurrence Gamma(x + 1) = x Gamma(x): its product, and that product's derivatives.
        let [mut product, mut first, mut second] = [1.0, 0.0, 0.0];
        while x < LARGE {
            second = second * x + 2.0 * first;
            first = first * x + product;
            product *= x;
            x += 1.0;
        }
        let ratio = first / product;
        out = [-product.ln(), -ratio, ratio * ratio - second / product];
    }
    let (log, inverse) = (x.ln(), x.recip());
    let s = inverse * inverse;
    out[0] += (x - 0.5) * log - x + LOG_SQRT_TAU + remainder(inverse);
    out[1] += log - 0.5 * inverse - s * (1.0 / 12.0 - s * (1.0 / 120.0 - s / 252.0));
    out[2] += inverse + s * (0.5 + inverse * (1.0 / 6.0 - s * (1.0 / 30.0 - s / 42.0)));
    out
}

#[inline]
pub fn log_gamma(x: f64) -> f64 {
    with_derivatives(x)[0]
}

/// `shape log(shape) - shape - log Gamma(shape)`, whose parts cancel when the shape is large.
#[inline]
pub fn log_peak(shape: f64) -> f64 {
    if shape < LARGE {
        shape * (shape.ln() - 1.0) - log_gamma(shape)
    } else {
        0.5 * shape.ln() - LOG_SQRT_TAU - remainder(shape.recip())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use statrs::function::gamma::{digamma, ln_gamma};

    #[test]
    fn all_three_agree_with_the_library() {
        for x in (-60..60).map(|i| 1.2f64.powi(i)) {
            let [value, psi, trigamma] = with_derivatives(x);
            let difference = (digamma(1.0001 * x) - digamma(0.9999 * x)) / (0.0002 * x);
            assert!((value - ln_gamma(x)).abs() < 1e-9, "at {x}");
            assert!((psi - digamma(x)).abs() < 1e-8, "at {x}");
            assert!((trigamma / difference - 1.0).abs() < 1e-6, "at {x}");
            assert!((log_peak(x) - (x * x.ln() - x - value)).abs() < 1e-9);
        }
    }
}
