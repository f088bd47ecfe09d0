//! The step for linear coefficients has the mean of least squares and the sandwich's variance.

use super::problems::with_rows;
use super::stated::{plain, LAYOUT};
use crate::fault::{with_fault, Fault::Gain};
use crate::random::{normal, test_stream};
use crate::regression::Working;
use crate::sampler::least_squares::{weighted_column, Ingredient, LeastSquares};
use crate::simd::flat;
use crate::threads::Progress;

const ROWS: usize = 3000;
const DRAWS: usize = 600;

/// How far the draws of a slope are from the formulas, in standard errors. The noise is uneven, and
/// the chain's model of it is not.
fn z_score() -> f64 {
    let mut prior = plain(0);
    prior.stated.linear.columns.truncate(1);
    with_rows(&prior, LAYOUT, &[], ROWS, ROWS, |problem| {
        let (rng, data) = (&mut test_stream(91, 0), &problem.data);
        let column = weighted_column(data, &prior.stated, 1, &[1.0; ROWS]);
        let x = &flat(&column)[..ROWS];
        let weights = Vec::from_iter((0..ROWS).map(|row| 1.0 + (row % 3) as f64));
        let errors = Vec::from_iter(x.iter().map(|x| 0.3 * x + (0.1 + x * x) * normal(rng)));
        let sum = |of: &dyn Fn(usize) -> f64| (0..ROWS).map(|i| weights[i] * of(i)).sum::<f64>();
        let center = sum(&|i| x[i]) / sum(&|_| 1.0);
        let squares = sum(&|i| (x[i] - center).powi(2));
        let slope = sum(&|i| (x[i] - center) * errors[i]) / squares;
        let sd = sum(&|i| weights[i] * ((x[i] - center) * errors[i]).powi(2)).sqrt() / squares;

        let step = LeastSquares::new(data, &prior.stated, &weights, &Progress::default()).unwrap();
        let working = Working {
            response: Vec::new(),
            weights: weights.clone(),
            noise_variance: 1.0,
        };
        let scores = Vec::from_iter((0..DRAWS).map(|_| {
            let mut coefficients = [0.0; 2];
            step.draw(errors.iter().copied(), &working, &mut coefficients, rng);
            (coefficients[1] - slope) / sd
        }));
        let of_mean = scores.iter().sum::<f64>().abs();
        let of_variance = scores.iter().map(|z| z * z - 1.0).sum::<f64>().abs() / 2.0_f64.sqrt();
        of_mean.max(of_variance) / (DRAWS as f64).sqrt()
    })
}

#[test]
fn draws_match_least_squares_with_sandwich_errors() {
    assert!(z_score() < 4.5, "z = {}", z_score());
    for fault in [
        Gain(Ingredient::Error, 0.9),
        Gain(Ingredient::Bootstrap, 0.7),
    ] {
        assert!(with_fault(fault, z_score) > 4.5, "{fault:?} went unseen");
    }
}
