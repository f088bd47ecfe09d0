//! The prior of the terms: a sum of independent Lévy processes, or components, each
//! with its own rate of terms, coefficient scale and kinds of factor.
//!
//! The paper's prior is one component with fixed weights, and LABS is one component a degree.

mod form;
mod geometry;
mod knots;
mod lark;
mod levy;
mod phi;
pub mod spec;
pub mod subset;
mod urn;

pub use form::Form;
pub use geometry::Geometry;
pub use knots::{Placement, SplineForm};
pub use lark::KernelForm;
pub use levy::{Component, Monotonicity, TermsPrior, VariablePrior};
pub use phi::PhiPrior;
pub use spec::FactorSpec;
pub use urn::{cumulate, locate, Urn, Weights};
