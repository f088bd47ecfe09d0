//! Effects that differ by group: normal about zero, with one covariance for each grouping.
//!
//! Structural moves do not hold the effects still, but let them give way to the columns
//! (`centring`). Between moves the effects and their covariance are drawn (`updates`). Every step
//! costs a few passes over the rows and the levels.

mod centring;
mod covariance;
mod current;
pub(super) mod grouping;
mod kept;
mod layout;
mod small;
#[cfg(test)]
mod tests;
mod updates;

pub(crate) use current::Groups;
#[cfg(test)]
pub(crate) use current::Step;
pub use grouping::{Grouping, Slope, TAG};
pub use kept::KeptGroups;
