//! Adaptation: every choice of a run that depends on its data.
//!
//! A run's chains warm up side by side, in windows. Between windows their draws are pooled to make
//! one choice for all: of the process's covariance, the noise model, and the lengths of a sweep, of
//! the next window and of the runs. The result is plain data, from which `sampler` draws.

mod adam;
mod choices;
mod covariance;
mod laggards;
mod length;
mod noise;
mod windows;

pub use choices::{Adaptation, Extension, Fixed, Request};
pub use windows::adapt;
