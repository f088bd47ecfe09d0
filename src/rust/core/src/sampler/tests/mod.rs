//! Invariance tests of the sampler.

mod correction;
pub(crate) mod harness;
mod hazard;
mod lark;
mod least_squares;
mod moves;
mod noise;
mod prior_recovery;
pub(crate) mod problems;
mod process;
mod shapes;
mod sharing;
mod stated;
mod widths;
