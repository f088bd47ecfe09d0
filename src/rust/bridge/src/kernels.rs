//! The kernels, laid open to R's tests and benchmarks.

use crate::boundary::respond;
use crate::fields::numbers;
use extendr_api::prelude::*;
use mlabs_core::basis::{Curve, Shape};
use mlabs_core::error::require;
use mlabs_core::kernel::{flat, padded, timing, Kernel};

#[extendr]
fn kernel_name() -> List {
    respond(|| Ok(Kernel::detect()?.name()))
}

#[extendr]
fn bspline(x: Robj, knots: Robj) -> List {
    respond(|| {
        let (x, given) = (
            numbers(&x).unwrap_or_default(),
            numbers(&knots).unwrap_or_default(),
        );
        require(
            (2..=5).contains(&given.len()) && given.windows(2).all(|pair| pair[0] <= pair[1]),
            "a B-spline needs 2 to 5 ascending knots",
        )?;
        let curve = Curve::new(
            Shape::Bump,
            given.len() - 2,
            std::array::from_fn(|i| given[i.min(given.len() - 1)]),
        );
        let mut values = padded(&x);
        Kernel::detect()?.piecewise(&curve.pieces(None), &padded(&x), &mut values, false);
        Ok(flat(&values)[..x.len()].to_vec())
    })
}

#[extendr]
fn time_kernels() -> List {
    respond(|| {
        let timings = timing::time_kernels();
        Ok(list!(
            operation = timings.iter().map(|t| t.operation).collect::<Vec<_>>(),
            kernel = timings.iter().map(|t| t.kernel).collect::<Vec<_>>(),
            nanoseconds = timings.iter().map(|t| t.nanoseconds).collect::<Vec<_>>()
        ))
    })
}

extendr_module! {
    mod kernels;
    fn kernel_name;
    fn bspline;
    fn time_kernels;
}
