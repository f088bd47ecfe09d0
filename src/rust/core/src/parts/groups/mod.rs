//! Random effects: normal about zero, with one covariance matrix for each grouping.
//!
//! Structural moves hold the partially centred effects fixed (`centring`). Between moves the
//! effects and their covariance are drawn (`updates`). Every step costs a few passes over the rows
//! and the levels.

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
