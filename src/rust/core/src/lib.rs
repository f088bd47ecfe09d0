//! Multivariate Lévy adaptive B-spline regression: the model and its sampler.

pub mod basis;
pub mod design;
pub mod error;
pub mod family;
pub mod kernel;
pub mod linalg;
pub mod memory;
pub mod posterior;
pub mod prior;
pub mod quantile;
pub mod random;
pub mod reader;
pub mod sampler;
pub mod threads;
mod whole;
