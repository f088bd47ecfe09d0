//! A Gaussian process, for what many variables do smoothly together.
//!
//! Its covariance is given. Structural moves integrate it out through a sparse Cholesky factor
//! (`cholesky`). Its values are never stored: new rows get them by conditioning a path from the
//! prior on the fitted rows (`kriging`).

mod cells;
mod cholesky;
mod conditioning;
pub mod covariance;
mod current;
pub(crate) mod evidence;
pub mod features;
mod fine;
mod fitted;
mod job;
mod kept;
mod kriging;
mod local;
mod neighbours;
mod paths;
mod points;
mod prior;
mod sites;
mod targets;
#[cfg(test)]
mod tests;
mod tree;
mod vecchia;
mod weights;

#[cfg(test)]
pub(crate) use current::Ingredient;
pub(crate) use current::{carry, Process};
pub(crate) use kept::SEEDS;
pub use kept::TAG;
pub(crate) use kriging::Kriging;
pub use prior::ProcessPrior;
#[cfg(test)]
pub(crate) use sites::Pooling;
pub(crate) use vecchia::{Vecchia, VecchiaCache};
