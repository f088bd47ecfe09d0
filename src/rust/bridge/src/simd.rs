//! The vector loops, exposed to R's tests and benchmarks.

use crate::boundary::respond;
use crate::fields::numbers;
use extendr_api::prelude::*;
use mlabs_core::error::require;
use mlabs_core::parts::terms::basis::{Shape, Spline};
use mlabs_core::simd::{flat, padded, timing, Simd};

#[extendr]
fn simd_name() -> List {
    respond(|| Ok(Simd::detect()?.name()))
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
        let curve = Spline::new(
            Shape::Bump,
            given.len() - 2,
            std::array::from_fn(|i| given[i.min(given.len() - 1)]),
        );
        let mut values = padded(&x);
        Simd::detect()?.piecewise(&curve.pieces(None), &padded(&x), &mut values, false);
        Ok(flat(&values)[..x.len()].to_vec())
    })
}

#[extendr]
fn time_loops() -> List {
    respond(|| {
        let timings = timing::time_loops();
        Ok(list!(
            operation = timings.iter().map(|t| t.operation).collect::<Vec<_>>(),
            simd = timings.iter().map(|t| t.simd).collect::<Vec<_>>(),
            nanoseconds = timings.iter().map(|t| t.nanoseconds).collect::<Vec<_>>()
        ))
    })
}

extendr_module! {
    mod simd;
    fn simd_name;
    fn bspline;
    fn time_loops;
}
