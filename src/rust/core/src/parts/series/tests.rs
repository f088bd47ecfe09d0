//! The filter and the paths against the dense covariance.

use super::filter::Filter;
use super::path::Paths;
use super::times::{Point, TICKS};
use crate::random;

/// Two series, with a repeated time and a long gap.
fn points(steps: [f64; 7]) -> Vec<Point> {
    let point = |row: usize| Point {
        series: u32::from(row > 4),
        tick: (steps[row] * TICKS) as i64,
        row,
    };
    (0..steps.len()).map(point).collect()
}

fn cases() -> [(Vec<Point>, f64); 2] {
    [
        (points([-1.25, 0.5, 0.5, 0.75, 6.0, 0.5, 1.5]), 0.8),
        (points([-2.0, -1.0, -1.0, 1.0, 4.0, 1.0, 2.0]), -0.7),
    ]
}

fn dense(a: &Point, b: &Point, correlation: f64) -> f64 {
    f64::from(a.series == b.series) * correlation.powf((a.tick - b.tick).abs() as f64 / TICKS)
}

#[test]
fn the_filter_conditions_as_the_dense_covariance_does() {
    let (rng, weights) = (
        &mut random::test_stream(9, 0),
        [1.0_f64, 0.5, 2.0, 3.0, 1.0, 0.1, 1.0],
    );
    for (points, correlation) in cases() {
        let values = weights.map(|_| random::normal(rng));
        // Conditions a normal vector on each noisy value in turn, but for one.
        let condition = |skipped: usize| {
            let row = |a| Vec::from_iter(points.iter().map(|b| 2.0 * dense(a, b, correlation)));
            let mut covariance = Vec::from_iter(points.iter().map(row));
            let (mut means, mut deviance) = ([0.0; 7], 0.0);
            for k in (0..7).filter(|&k| k != skipped) {
                let (own, error) = (covariance[k].clone(), values[k] - means[k]);
                let variance = own[k] + weights[k].recip();
                deviance += error * error / variance + (variance * weights[k]).ln();
                for i in 0..7 {
                    means[i] += own[i] * error / variance;
                    (0..7).for_each(|j| covariance[i][j] -= own[i] * own[j] / variance);
                }
            }
            (means, covariance, deviance)
        };
        let (filter, mut smoothed) = (Filter::new(&points, &weights, 2.0, correlation), values);
        filter.smooth(&mut smoothed);
        let (means, _, deviance) = condition(7);
        assert!((filter.squares(&values) + filter.log_determinant - deviance).abs() < 1e-9);
        for (k, [surprise, variance]) in filter.leave_out(&values).into_iter().enumerate() {
            let (others, covariance, _) = condition(k);
            assert!((smoothed[k] - means[k]).abs() < 1e-9);
            assert!((values[k] - surprise - others[k]).abs() < 1e-9);
            assert!((variance - weights[k].recip() - covariance[k][k]).abs() < 1e-9);
        }
    }
}

#[test]
fn paths_have_the_prior_covariance_whatever_points_are_asked_for() {
    const DRAWS: usize = 20_000;
    for (points, correlation) in cases() {
        let run = random::index(&mut random::test_stream(9, 1), 1000);
        let paths = Paths::new(run, vec![correlation; DRAWS]);
        let all = paths.at(&points);
        for (a, first) in points.iter().zip(all.chunks(DRAWS)) {
            assert_eq!(paths.at(&[*a]), first);
            for (b, second) in points.iter().zip(all.chunks(DRAWS)) {
                let found =
                    first.iter().zip(second).map(|(x, y)| x * y).sum::<f64>() / DRAWS as f64;
                let error = (2.0 / DRAWS as f64).sqrt();
                assert!((found - dense(a, b, correlation)).abs() < 4.5 * error);
            }
        }
    }
}
