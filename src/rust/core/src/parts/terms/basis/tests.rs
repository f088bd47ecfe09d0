//! Curves against their definitions.

use super::spline::{Shape, Spline};
use crate::random;

fn cox_de_boor(knots: &[f64], x: f64) -> f64 {
    let last = knots.len() - 1;
    if last == 1 {
        return f64::from(knots[0] <= x && x < knots[1]);
    }
    let share = |part: f64, whole: f64| if whole > 0.0 { part / whole } else { 0.0 };
    share(x - knots[0], knots[last - 1] - knots[0]) * cox_de_boor(&knots[..last], x)
        + share(knots[last] - x, knots[last] - knots[1]) * cox_de_boor(&knots[1..], x)
}

fn for_each_case(check: impl Fn(usize, [f64; 5], f64)) {
    let rng = &mut random::test_stream(6, 0);
    for case in 0..4000 {
        let mut knots = [(); 5].map(|()| (random::index(rng, 12) as f64 - 2.5) / 6.0);
        knots.sort_by(f64::total_cmp);
        check(case % 4, knots, random::uniform(rng));
    }
}

#[test]
fn bumps_follow_the_recursion_with_or_without_trimming() {
    for_each_case(|degree, knots, x| {
        for range in [None, Some([0.0, 1.0])] {
            let found = Spline::new(Shape::Bump, degree, knots).pieces(range).at(x);
            assert!((found - cox_de_boor(&knots[..degree + 2], x)).abs() < 1e-12);
        }
    });
}

#[test]
fn steps_are_b_splines_with_a_knot_at_infinity() {
    for_each_case(|degree, mut knots, x| {
        let [up, down] = [Shape::StepUp, Shape::StepDown]
            .map(|shape| Spline::new(shape, degree, knots).pieces(None).at(x));
        knots[degree + 1] = 1e12;
        assert!((up - cox_de_boor(&knots[..degree + 2], x)).abs() < 1e-9);
        assert!((up + down - 1.0).abs() < 1e-12);
    });
}

#[test]
fn hinges_are_truncated_powers() {
    for_each_case(|degree, knots, x| {
        let knot = knots[2].clamp(0.05, 0.95);
        for (shape, reach) in [
            (Shape::HingeUp, (x - knot) / (1.0 - knot)),
            (Shape::HingeDown, (knot - x) / knot),
        ] {
            let expected = if reach > 0.0 {
                reach.powi(degree as i32)
            } else {
                0.0
            };
            assert!(
                (Spline::new(shape, degree, [knot; 5]).pieces(None).at(x) - expected).abs() < 1e-9
            );
        }
    });
}
