//! Correlated noise, as the regression sees it.

use crate::simd::Line;

/// A square matrix L that turns the noise about the columns, and whatever is
/// integrated out with it, into independent noise. Row weights are the diagonal
/// case, which the regression applies by itself.
pub trait Whitener: Send + Sync {
    /// Writes the entries of L times `column` from `first` on, as many as `out`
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
    /// before [`Self::whiten`], for every column but the response.
    fn divert(&self, _column: &mut [f64]) -> Vec<f64> {
        Vec::new()
    }
}
