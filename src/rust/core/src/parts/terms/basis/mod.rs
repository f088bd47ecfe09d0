//! The basis functions: the factors whose product is a term.

mod curve;
mod factor;
mod kernel;
mod plain;
mod spline;
#[cfg(test)]
mod tests;

pub use curve::Curve;
pub use factor::{evaluate, Factor, Numeric, Oblique, Turn};
pub use kernel::{Kernel, KernelKind};
pub use plain::Plain;
pub use spline::{Shape, Spline};
