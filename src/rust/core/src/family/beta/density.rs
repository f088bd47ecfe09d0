//! The beta density, by the logit of its mean and its precision.

use crate::family::math::log_gamma::log_gamma;

pub(super) const PRECISION_RANGE: std::ops::RangeInclusive<f64> = 1e-3..=1e10;
/// Bound on the link, within which the shapes and their inverse squares are finite.
const MAX_LINK: f64 = 300.0;

/// The two shape parameters of the beta distribution.
#[inline]
pub(super) fn shapes(link: f64, precision: f64) -> [f64; 2] {
    let odds = link.clamp(-MAX_LINK, MAX_LINK).exp();
    let second = precision / (1.0 + odds);
    [second * odds, second]
}

/// `log(y)` and `log(1 - y)`.
pub(super) fn logs(y: f64) -> [f64; 2] {
    [y.ln(), (-y).ln_1p()]
}

/// The log density, less the log gamma of the precision.
#[inline]
pub(super) fn log_kernel([a, b]: [f64; 2], logs: [f64; 2]) -> f64 {
    (a - 1.0) * logs[0] + (b - 1.0) * logs[1] - log_gamma(a) - log_gamma(b)
}
