//! What the mean is fitted to when the noise is skewed.
//!
//! A skewed mixture has a narrow part well away from its mean. Given that part, a row would pin the
//! mean to the spread, so that neither could move, and would hide how little is known of the tail.
//! So the mean then sees only the spread and the errors, as in robust quasi-likelihood: far errors
//! are drawn in, and what that takes from them is shared among all rows. The spread and the shape are
//! still drawn given the mean, but this is no longer a Gibbs sampler of one joint distribution.

use super::{bounded, Continuous};
use crate::regression::Working;

/// Errors are drawn in to this many times their mean size.
const FARTHEST: f64 = 3.5;

impl Continuous {
    pub(super) fn write_drawn_in(&self, fitted: &[Vec<f64>], working: &mut Working) {
        let spread = |(row, &own): (usize, &f64)| {
            (self.trend_at(row) + bounded(own)).exp() / self.roots[row]
        };
        let spreads: Vec<f64> = fitted[1].iter().enumerate().map(spread).collect();
        let error = |row: usize| (self.rows.y[row] - fitted[0][row]) / spreads[row];
        let rows = spreads.len();
        let size = (0..rows).map(|row| error(row).abs()).sum::<f64>() / rows as f64;
        let near = |row: usize| error(row).clamp(-FARTHEST * size, FARTHEST * size);
        // In the response's units, as a far row has a large spread for being far.
        let taken = (0..rows).map(|row| spreads[row] * (error(row) - near(row)));
        let excess = taken.sum::<f64>() / spreads.iter().sum::<f64>();
        for (row, response) in working.response.iter_mut().enumerate() {
            *response = fitted[0][row] + spreads[row] * (near(row) + excess);
        }
        working.weights = spreads.iter().map(|spread| spread.powi(-2)).collect();
    }
}
