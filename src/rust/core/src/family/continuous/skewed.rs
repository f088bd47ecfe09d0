//! What the mean is fitted to when the noise is skewed.
//!
//! A skewed mixture has a narrow component well away from its mean. Given that component, a row would pin the
//! mean to the spread, so that neither could move, and would hide how little is known of the tail.
//! So the mean then sees only the spread and the errors, as in robust quasi-likelihood: far errors
//! are winsorised, and what that takes from them is shared among all rows. The spread and the shape are
//! still drawn given the mean, but this is no longer a Gibbs sampler of one joint distribution.

use super::state::{bounded, Continuous};

/// Errors are winsorised at this many times their mean size.
const FARTHEST: f64 = 3.5;

impl Continuous {
    /// The mean's working response and weights.
    pub fn winsorised(&self, fitted: &[Vec<f64>]) -> (Vec<f64>, Vec<f64>) {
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
        let row = |(row, spread): (usize, &f64)| {
            (
                fitted[0][row] + spread * (near(row) + excess),
                spread.powi(-2),
            )
        };
        spreads.iter().enumerate().map(row).unzip()
    }
}
