//! Errors that are correlated in time: an autoregression of order one, beside the family's noise.
//!
//! It takes the place of the Gaussian process. A Kalman filter (`filter`) integrates it out of the
//! structural moves and of the updates of its own variance and correlation. Its values are never
//! stored: `kept` rebuilds them from the fitted rows, and from seeded paths of the prior (`path`).

mod current;
mod filter;
mod kept;
mod path;
#[cfg(test)]
mod tests;
pub(super) mod times;

#[cfg(test)]
pub(crate) use current::Ingredient;
pub(crate) use current::{Order, Series};
pub(crate) use kept::KeptSeries;
pub use kept::TAG;
pub use times::Timing;
