//! Numbers whose noise has a learned spread and shape. Weights are precisions.
//!
//! A row is its mean plus noise from a [`Mixture`], times the exponential of a second predictor
//! and of a [`Trend`] in the mean. Given which component of the mixture holds each row, that is a
//! weighted Gaussian. The trend reads an estimate of the mean, which adaptation fixes: if it read the
//! present draw, the mean would bend to explain the spread.

mod choice;
mod deconvolution;
mod family;
pub(crate) mod normals;
mod outcome;
mod predictive;
pub(crate) mod shape;
mod skewed;
pub(crate) mod state;
pub(crate) mod trend;
mod updates;

use super::link::Identity;
use super::traits::Entry;
pub use deconvolution::SkewedDraws;
pub(super) use outcome::Spread;
pub use predictive::Predictive;
use state::Continuous;

pub(super) const ENTRY: Entry = Entry {
    build: |response, settings| Ok(Box::new(Continuous::new(response, settings)?)),
    link: |_| Ok(Box::new(Identity)),
    outcome: |draws| Ok(Box::new(outcome::Responses::new(draws)?)),
};
