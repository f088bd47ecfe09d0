//! What a structural move needs of a likelihood.

use super::columns::Column;

/// A move that loses so many nats on some of the rows is refused before the rest are read.
pub(super) const HOPELESS: f64 = 40.0;

/// The prior of a column's coefficient.
#[derive(Debug, Clone, Copy)]
pub struct Coefficient {
    pub sd: f64,
    /// 1 or -1, or 0 for any; `None` if the column is ruled out. Only a constrained judge reads it.
    pub sign: Option<f64>,
}

/// Scores changes to the columns by their gain in log likelihood, and makes them. Each change that
/// is made must be the last that was scored.
pub trait Judge {
    /// What scoring a column found, and keeping it needs.
    type Trial: Copy;

    fn try_adding(&mut self, column: &impl Column, prior: Coefficient) -> (Self::Trial, f64);
    fn add(&mut self, new: Self::Trial);

    /// For a column in the place of column `j`.
    fn try_replacing(
        &mut self,
        j: usize,
        column: &impl Column,
        prior: Coefficient,
    ) -> (Self::Trial, f64);
    fn replace(&mut self, j: usize, new: Self::Trial);

    fn try_removing(&mut self, j: usize) -> f64;
    /// Moves the last column into its place.
    fn remove(&mut self, j: usize);

    /// The squared z-score of column `j`'s coefficient, or a constant if that is not known.
    fn signal(&self, j: usize) -> f64;
    /// The same for a column on trial.
    fn signal_of(&self, new: Self::Trial) -> f64;
}
