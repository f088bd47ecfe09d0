//! Univariate slice sampling by shrinkage (Neal, 2003), which needs no tuning to the data's size.

use crate::random::{exponential, uniform, Rng};

/// The most shrinkage steps. By then the bracket has shrunk to the start, to within rounding.
const MAX_TRIES: usize = 100;

/// One update that leaves `log_density` invariant: a bracket of the given
/// width is laid at random over `start` and shrunk towards it after each miss.
pub fn step(rng: &mut Rng, start: f64, width: f64, log_density: impl Fn(f64) -> f64) -> f64 {
    let level = log_density(start) - exponential(rng);
    let mut left = start - width * uniform(rng);
    let mut right = left + width;
    for _ in 0..MAX_TRIES {
        let point = left + (right - left) * uniform(rng);
        if log_density(point) > level {
            return point;
        }
        if point < start {
            left = point;
        } else {
            right = point;
        }
    }
    start
}
