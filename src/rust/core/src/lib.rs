//! Multivariate Lévy adaptive B-spline regression: the model and its sampler.

pub mod error;
pub mod family;
pub mod quantile;
pub mod random;
