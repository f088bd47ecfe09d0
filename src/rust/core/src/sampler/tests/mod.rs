//! Invariance tests of the sampler.

pub(crate) mod harness;
mod lark;
mod moves;
mod prior_recovery;
pub(crate) mod problems;
