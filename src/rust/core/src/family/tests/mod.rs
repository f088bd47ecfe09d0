//! Tests that span the families.

mod bounded;
mod building;
mod counted;
mod fractional;
mod joint;
mod likelihood;
mod outcome;

use super::{NoisePrior, Response};

const INF: f64 = f64::INFINITY;
const NOISE: NoisePrior = NoisePrior {
    df: 0.01,
    variance: 0.01,
};
const NAMES: [&str; 15] = [
    "continuous",
    "gaussian",
    "student",
    "probit",
    "logit",
    "multinomial",
    "negbin",
    "poisson",
    "lognormal",
    "gamma",
    "beta",
    "ordinal",
    "hurdle",
    "censored",
    "hazard",
];

/// Four rows with weights, an offset where allowed, and each kind of censoring.
fn example(name: &str) -> Response {
    let mut response = Response {
        family: name.into(),
        y: vec![1.0, 0.0, 2.0, 40.0],
        weights: vec![1.0, 3.0, 2.0, 70.0],
        offset: vec![0.3, -0.2, 0.0, 1.0],
        ..Response::default()
    };
    match name {
        "multinomial" => (response.y[3], response.classes, response.offset) = (1.0, 3, Vec::new()),
        "lognormal" => response.upper = vec![1.0, 5.0, INF, 55.0],
        "censored" => (response.y[1], response.upper) = (-INF, vec![1.0, 5.0, INF, 55.0]),
        "hazard" => {
            (response.y[1], response.upper) = (0.2, vec![1.0, 0.2, INF, 40.0]);
            (response.entry, response.cuts) = (vec![0.0, 0.0, 0.5, 3.0], vec![0.0, 1.0, 9.0, 40.0]);
            (response.strata, response.form) = (vec![0.0, 0.0, 1.0, 0.0], 2);
        }
        "gamma" => response.y[1] = 0.01,
        "beta" => (response.y, response.form) = (vec![0.3, 0.0, 1.0, 0.85], 3),
        "ordinal" => (response.y[3], response.classes) = (1.0, 3),
        _ => {}
    }
    response
}
