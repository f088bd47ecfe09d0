//! Multivariate Lévy adaptive B-spline regression: the model and its sampler.
//!
//! A `family` names its predictors, each predictor is a sum of `parts`, and the
//! parts meet in one `regression`. `adapt` chooses the target, the `sampler` draws from
//! it, and `posterior` reads the draws. No module imports one that depends on it.

pub mod adapt;
pub mod design;
pub mod error;
pub mod family;
mod fault;
pub mod format1;
pub mod linalg;
pub mod memory;
pub mod normal;
pub mod parts;
pub mod posterior;
pub mod quantile;
pub mod random;
pub mod reader;
pub mod record;
pub mod regression;
pub mod sampler;
pub mod simd;
mod slice;
pub mod threads;
mod whole;
