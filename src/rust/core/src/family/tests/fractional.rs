//! A row of weight w has its likelihood raised to the power w.
//!
//! Nothing can be simulated from such a likelihood. So f and the parameters
//! come from the prior, weighted by the likelihood of rows of weight 1 raised
//! to their powers, and Gibbs steps must keep that distribution.

use super::INF;
use crate::family::{
    build_with, Family, GammaPrior, NoisePrior, Response, Settings, Standardisation,
};
use crate::random::{gamma, normal, test_stream, Rng};

const NOISE: NoisePrior = NoisePrior {
    df: 10.0,
    variance: 1.0,
};
const PLAIN: Standardisation = Standardisation {
    center: 0.0,
    scale: 1.0,
    half_range: None,
};
const SHAPE: GammaPrior = GammaPrior {
    shape: 5.0,
    rate: 6.0,
};
const PRIOR_SD: f64 = 1.5;
/// In standard errors. Over these 70 or so statistics, a false alarm comes once in 2,000 runs.
const PASS: f64 = 4.5;

/// Rows that share one value of f, each as `y`, `upper`, offset and weight.
type Rows<'a> = &'a [[f64; 4]];

fn family(name: &str, rows: Rows) -> Box<dyn Family> {
    let column = |j: usize| rows.iter().map(|row| row[j]).collect();
    let mut response = Response {
        family: name.into(),
        y: column(0),
        upper: column(1),
        offset: column(2),
        weights: column(3),
        classes: 3,
        form: usize::from(name == "hurdle"),
        ..Response::default()
    };
    if matches!(name, "probit" | "logit") {
        response.y = rows.iter().map(|row| row[0] * row[3]).collect();
    }
    let settings = Settings {
        standardisations: vec![PLAIN],
        df: SHAPE,
        dispersion: SHAPE,
        gaps: SHAPE,
        ..Settings::new(NOISE)
    };
    build_with(&response, &settings).unwrap()
}

/// Only the first predictor varies.
fn fitted(family: &dyn Family, f: f64, rows: usize) -> Vec<Vec<f64>> {
    let value = |k| if k == 0 { f } else { 0.3 * k as f64 };
    let predictors = 0..family.predictors();
    predictors.map(|k| vec![value(k); rows]).collect()
}

fn parameters(name: &str, rng: &mut Rng) -> Vec<f64> {
    let half_df = 0.5 * NOISE.df;
    match name {
        "ordinal" => vec![0.0, gamma(rng, SHAPE.shape, SHAPE.rate)],
        "lognormal" => vec![gamma(rng, half_df, half_df).powf(-0.5)],
        "negbin" | "hurdle" => vec![gamma(rng, SHAPE.shape, SHAPE.rate).powi(-2)],
        _ => Vec::new(),
    }
}

/// The largest z score of a change in a statistic, when `sampled` is meant to have the
/// posterior of `rows`.
fn drift(name: &str, rows: Rows, sampled: Rows) -> f64 {
    let rng = &mut test_stream(11, 0);
    let single = |&[y, upper, offset, _]: &[f64; 4]| family(name, &[[y, upper, offset, 1.0]]);
    let mut singles: Vec<_> = rows.iter().map(single).collect();
    let mut chain = family(name, sampled);
    let mut working = chain.working(0);
    let mut sums = [(0.0, 0.0); 4];
    for _ in 0..60_000 {
        let (mut f, start) = (PRIOR_SD * normal(rng), parameters(name, rng));
        let mut log_weight = 0.0;
        for (single, row) in singles.iter_mut().zip(rows) {
            single.restore(&start).unwrap();
            log_weight += row[3] * single.log_likelihood(&fitted(single.as_ref(), f, 1));
        }
        chain.restore(&start).unwrap();
        let statistics = |f: f64, chain: &dyn Family| {
            let parameter = chain.state().last().map_or(0.0, |p| p.ln());
            [f, f * f, (2.0 * f).sin(), parameter]
        };
        let before = statistics(f, chain.as_ref());
        for _ in 0..4 {
            let at = fitted(chain.as_ref(), f, sampled.len());
            chain.update(0, &at, &mut working, rng);
            let (mut precision, mut total) = (PRIOR_SD.powi(-2), 0.0);
            for (i, response) in working.response.iter().enumerate() {
                let weight = working.weights.get(i).unwrap_or(&1.0) / working.noise_variance;
                precision += weight;
                total += weight * response;
            }
            f = total / precision + normal(rng) / precision.sqrt();
        }
        let after = statistics(f, chain.as_ref());
        for (k, sum) in sums.iter_mut().enumerate() {
            let change = log_weight.exp() * (after[k] - before[k]);
            *sum = (sum.0 + change, sum.1 + change * change);
        }
    }
    let z = sums.map(|(sum, squares)| sum.abs() / f64::sqrt(squares));
    z.into_iter().fold(0.0, f64::max)
}

/// The planted fault samples under weights that are a fifth too large.
fn check(name: &str, rows: Rows) {
    let spoil = |&[y, upper, offset, weight]: &[f64; 4]| [y, upper, offset, 1.2 * weight];
    let spoilt: Vec<_> = rows.iter().map(spoil).collect();
    let (right, wrong) = (drift(name, rows, rows), drift(name, rows, &spoilt));
    println!("{name} {rows:?}: z = {right:.1}, and {wrong:.1} with the fault");
    assert!(right < PASS && wrong > 5.0);
}

#[test]
fn probit_and_logit() {
    for name in ["probit", "logit"] {
        check(name, &[[1.0, 0.0, 0.0, 0.45]]);
        check(name, &[[1.0, 0.0, -0.5, 1.7], [0.0, 0.0, 0.4, 0.6]]);
        check(name, &[[1.0, 0.0, -6.0, 0.2]]);
    }
}

#[test]
fn a_share_of_one_trial_is_two_fractional_rows() {
    for name in ["probit", "logit"] {
        let apart = [[1.0, 0.0, 0.5, 0.3], [0.0, 0.0, 0.5, 0.7]];
        assert!(drift(name, &apart, &[[0.3, 0.0, 0.5, 1.0]]) < PASS);
    }
}

#[test]
fn multinomial() {
    check("multinomial", &[[0.0, 0.0, 0.0, 1.7], [2.0, 0.0, 0.0, 0.4]]);
}

#[test]
fn negbin() {
    check("negbin", &[[3.0, 0.0, 0.0, 0.4], [0.0, 0.0, 0.5, 1.3]]);
    check("negbin", &[[150.0, 0.0, 4.0, 0.6]]);
}

#[test]
fn lognormal() {
    check("lognormal", &[[2.0, INF, 0.0, 0.4], [1.5, 1.5, 0.0, 0.7]]);
    check("lognormal", &[[0.0, 0.5, 0.0, 1.5]]);
    check("lognormal", &[[1.0, 6.0, 0.0, 0.5]]);
    check("lognormal", &[[2.0, 2.001, 0.3, 0.6]]);
}

#[test]
fn ordinal_and_hurdle() {
    check("ordinal", &[[1.0, 0.0, 0.0, 0.6], [2.0, 0.0, 0.5, 1.3]]);
    check("hurdle", &[[4.0, 0.0, 0.0, 0.4], [1.0, 0.0, 0.5, 1.3]]);
}
