//! What a family accepts, and how it is saved.

use super::{example, INF, NAMES, NOISE};
use crate::error::Error;
use crate::family::{build, Family, Response};
use crate::random::{test_stream, Rng};

/// Updates every predictor at f = 0, and gives all that the sampler would see.
fn sweep(family: &mut dyn Family, rows: usize, rng: &mut Rng) -> Vec<f64> {
    let fitted = vec![vec![0.0; rows]; family.predictors()];
    let mut seen = Vec::new();
    for predictor in 0..family.predictors() {
        let mut working = family.working(predictor);
        family.update(predictor, &fitted, &mut working, rng);
        assert!(working.noise_variance > 0.0 && working.weights.iter().all(|&w| w >= 0.0));
        seen.extend(
            [
                working.response,
                working.weights,
                vec![working.noise_variance],
            ]
            .concat(),
        );
    }
    seen.push(family.log_likelihood(&fitted));
    seen
}

#[test]
fn a_subsample_may_be_constant_or_lack_a_class() {
    let mut rng = test_stream(5, 0);
    for name in NAMES {
        for rows in [&[0, 0, 0][..], &[1, 1], &[2], &[3, 0]] {
            let mut family = build(&example(name).subset(rows), NOISE).unwrap();
            for _ in 0..200 {
                let seen = sweep(family.as_mut(), rows.len(), &mut rng);
                assert!(seen.iter().all(|v| v.is_finite()), "{name} on {rows:?}");
            }
        }
    }
}

#[test]
fn tiny_weights_keep_the_working_response_finite() {
    let mut rng = test_stream(8, 0);
    for name in NAMES {
        let mut response = example(name);
        response.weights.iter_mut().for_each(|w| *w *= 1e-8);
        if matches!(name, "probit" | "logit") {
            response.y.iter_mut().for_each(|y| *y *= 1e-8);
        }
        let mut family = build(&response, NOISE).unwrap();
        for _ in 0..200 {
            let seen = sweep(family.as_mut(), 4, &mut rng);
            assert!(seen.iter().all(|v| v.is_finite()), "{name}");
        }
    }
}

#[test]
fn a_restored_family_goes_on_exactly() {
    for name in NAMES {
        let (mut first, mut rng) = (build(&example(name), NOISE).unwrap(), test_stream(6, 0));
        for _ in 0..50 {
            let saved = first.state();
            let mut second = build(&example(name), NOISE).unwrap();
            second.restore(&saved).unwrap();
            let restored = sweep(second.as_mut(), 4, &mut rng.clone());
            assert_eq!(restored, sweep(first.as_mut(), 4, &mut rng), "{name}");
        }
        for values in [&[f64::NAN][..], &[-1.0], &[1.0, 0.5], &[1.0; 3]] {
            assert!(
                matches!(first.restore(values), Err(Error::Damaged(_))),
                "{name}"
            );
        }
    }
}

#[test]
fn units_do_not_reach_the_working_response() {
    for name in ["continuous", "gaussian", "student"] {
        let (plain, mut other) = (example(name), example(name));
        other.y.iter_mut().for_each(|y| *y = 1e200 * (*y + 5.0));
        other.offset.iter_mut().for_each(|offset| *offset *= 1e200);
        other.weights.iter_mut().for_each(|weight| *weight *= 1e-9);
        let [plain, other] = [plain, other].map(|response| {
            let mut family = build(&response, NOISE).unwrap();
            sweep(family.as_mut(), 4, &mut test_stream(7, 0))
        });
        for (a, b) in plain.iter().zip(&other).take(plain.len() - 1) {
            assert!((a - b).abs() < 1e-6, "{name}: {a} and {b}");
        }
    }
}

#[test]
fn an_outlier_does_not_move_the_student_scale() {
    let scale = |outlier: f64| {
        let response = Response {
            family: "student".into(),
            y: (0..30).map(f64::from).chain([outlier]).collect(),
            ..Response::default()
        };
        build(&response, NOISE).unwrap().standardisation(0).scale
    };
    assert_eq!(scale(30.0), scale(1e12));
}

#[test]
fn unsuitable_responses_are_refused() {
    let refuses = |name: &str, spoil: fn(&mut Response)| {
        let mut response = example(name);
        spoil(&mut response);
        assert!(
            matches!(build(&response, NOISE), Err(Error::Input(_))),
            "{response:?}"
        );
    };
    for name in NAMES {
        refuses(name, |r| r.y[0] = f64::NAN);
        refuses(name, |r| r.weights[0] = -1.0);
        refuses(name, |r| r.weights.truncate(2));
        refuses(name, |r| r.offset = vec![INF; 4]);
        refuses(name, |r| *r = r.subset(&[]));
    }
    let is_bounded =
        |name: &&str| !["continuous", "gaussian", "student", "censored"].contains(name);
    for name in NAMES.into_iter().filter(is_bounded) {
        refuses(name, |r| r.y[0] = -1.0);
    }
    refuses("gaussian", |r| r.family = "unheard of".into());
    refuses("gaussian", |r| r.weights[0] = 0.0);
    refuses("gamma", |r| r.y[0] = 0.0);
    refuses("beta", |r| r.form = 1);
    refuses("ordinal", |r| r.form = 2);
    refuses("hurdle", |r| (r.y[0], r.form) = (1.5, 1));
    refuses("logit", |r| r.y[0] = 2.0);
    refuses("negbin", |r| r.y[0] = 0.5);
    refuses("multinomial", |r| r.y[0] = 3.0);
    refuses("multinomial", |r| r.offset = vec![1.0; 4]);
    refuses("censored", |r| r.upper[1] = INF);
    refuses("hazard", |r| r.cuts[1] = 0.0);
    refuses("hazard", |r| r.strata[0] = 2.0);
    refuses("hazard", |r| r.upper[0] = 5.0);
    refuses("lognormal", |r| r.upper.clear());
    refuses("lognormal", |r| r.upper[0] = 0.5);
    refuses("lognormal", |r| r.upper[1] = 0.0);
}
