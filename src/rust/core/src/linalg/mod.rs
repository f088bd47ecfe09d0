//! Dense linear algebra.

mod collapsed;
mod matrix;
#[cfg(test)]
mod tests;

pub use collapsed::{inverse_root, Collapsed, Contribution, Products};
