//! The paper's part: a sum of products of splines or kernels, which structural
//! moves add, remove and change with their coefficients integrated out.

pub mod basis;
pub(crate) mod component;
mod current;
pub(crate) mod guide;
pub mod kept;
mod monotone;
pub(crate) mod moves;
pub mod prior;
mod state;
mod tag;
mod undo;

#[cfg(test)]
pub(crate) use current::Term;
pub(crate) use current::{Shared, Terms};
pub use tag::TAG;
