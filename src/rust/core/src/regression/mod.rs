//! The ridge regression of a working response on columns that come and go. It
//! knows neither what the columns are nor which family the response came from.

mod columns;
mod conditional;
mod constrained;
mod extra;
mod judge;
mod pilot;
mod ridge;
mod store;
#[cfg(test)]
mod tests;
mod whitener;
mod working;

pub use columns::Column;
#[cfg(test)]
pub(crate) use conditional::Held;
pub use conditional::{Conditional, Outcomes};
pub use constrained::Constrained;
#[cfg(test)]
pub(crate) use constrained::Truncation;
pub use judge::{Coefficient, Judge};
pub use ridge::Regression;
pub use whitener::{Whitener, LEAST_WEIGHT};
pub use working::{Latents, Working};
