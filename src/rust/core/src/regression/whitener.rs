//! Correlated noise, as the regression sees it.

use crate::simd::Line;

/// A whitener takes a smaller weight to be this one, as single precision could not hold it.
pub const LEAST_WEIGHT: f64 = 1e-6;

/// A square matrix L that turns the noise about the columns, and whatever is
/// integrated out with it, into independent noise. Row weights are the diagonal
/// case, which the regression applies by itself.
pub trait Whitener: Send + Sync {
    /// The part of the product that needs the whole column at once. It comes before [`Self::whiten`].
    fn prepare(&self, _column: &mut Vec<f32>) {}

    /// Writes the entries of L times the prepared `column` from `first` on, as many as `out`
    /// holds, and zeros past the last. `first` is a multiple of `BLOCK_ROWS`.
    /// Columns are stored in single precision, so sums in that precision lose little more.
    fn whiten(&self, column: &[f32], first: usize, out: &mut [Line]);

    /// The sum of the squares of L's diagonal.
    fn total_weight(&self) -> f64;

    /// How many rows it adds after the fitted ones. Their response is set apart.
    fn extra_rows(&self) -> usize {
        0
    }

    /// Gives a column's values at those rows, and takes from it what they stand for. It comes
    /// before [`Self::prepare`], for every column but the response.
    fn divert(&self, _column: &mut [f64]) -> Vec<f64> {
        Vec::new()
    }
}
