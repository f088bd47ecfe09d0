//! The collapsed reversible-jump sampler, which draws from a target that is given.

mod approximation;
mod chain;
mod correction;
mod keep;
mod least_squares;
mod negligible;
mod predictor;
mod prior;
mod problem;
mod resume;
mod run;
mod scales;
mod sharing;
mod state;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use chain::Chain;
pub use keep::Trace;
pub use prior::{PredictorPrior, Prior};
pub use problem::Inputs;
pub use run::{sample, ChainPlan, ChainResult, Plan};
