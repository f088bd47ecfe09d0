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
}
