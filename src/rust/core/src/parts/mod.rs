//! The parts that a predictor is the sum of. Each owns its prior, its update,
//! its saved state, its recorded draws and their values at new rows.
//!
//! `linear` and `terms` are columns of the regression, `groups` are partially centred on those
//! columns, and the `process`, or else the `series`, is integrated out.

pub mod groups;
pub mod linear;
pub mod process;
mod pseudo;
pub mod series;
mod stated;
mod surface;
pub mod terms;

pub(crate) use pseudo::Likelihood;
pub use stated::{Scales, Stated};
pub use surface::{Batch, Detail, LeftOut, Rest, Stored, Surface, Wanted};
