//! Prediction intervals beside the exact mixture over the draws.

use crate::error::Error;
use crate::family::{link, outcome, Draws, Outcome};
use crate::random::{normal, test_stream};
use statrs::distribution::{
    Beta, Binomial, ContinuousCDF, DiscreteCDF, Gamma, LogNormal, NegativeBinomial, Normal,
    Poisson, StudentsT,
};

const PROBS: [f64; 2] = [0.025, 0.975];

/// Each parameter's draws cycle through 1, 1.25 and 1.5 times its value.
fn varied(draw: usize) -> f64 {
    1.0 + 0.25 * (draw % 3) as f64
}

fn outcome_of(name: &str, parameters: &[(&str, f64)], draws: usize) -> Box<dyn Outcome> {
    let parameters: Vec<_> = parameters
        .iter()
        .map(|(name, value)| {
            (
                name.to_string(),
                (0..draws).map(|d| value * varied(d)).collect(),
            )
        })
        .collect();
    outcome(name, &Draws::new(&parameters, draws).unwrap()).unwrap()
}

/// `cdf` takes a draw's link, the multiple of its parameters and a response;
/// `gap` is the distance between the values of a discrete response.
fn check(
    name: &str,
    parameters: &[(&str, f64)],
    [center, weight, gap]: [f64; 3],
    cdf: impl Fn(f64, f64, f64) -> f64,
) {
    for draws in [1, 30, 1000, 2500] {
        let mut rng = test_stream(8, 0);
        let link: Vec<f64> = (0..draws)
            .map(|_| center + 0.2 * normal(&mut rng))
            .collect();
        let mixture = |y: f64| {
            let each = link
                .iter()
                .enumerate()
                .map(|(d, &link)| cdf(link, varied(d), y));
            each.sum::<f64>() / draws as f64
        };
        let bounds = outcome_of(name, parameters, draws)
            .predictive_interval(&link, weight, PROBS, &mut Vec::new())
            .unwrap();
        for (bound, p) in bounds.into_iter().zip(PROBS) {
            let below = if gap > 0.0 && bound == 0.0 {
                0.0
            } else {
                mixture(bound - gap)
            };
            let holds = mixture(bound) > p - 0.006 && below < p + 0.006;
            assert!(holds, "{name}, {draws} draws: {bound} at {p}");
        }
    }
}

#[test]
fn continuous_intervals() {
    check(
        "gaussian",
        &[("sigma", 2.0)],
        [5.0, 4.0, 0.0],
        |link, times, y| Normal::new(link, times).unwrap().cdf(y),
    );
    check(
        "student",
        &[("sigma", 2.0), ("df", 2.0)],
        [5.0, 4.0, 0.0],
        |link, times, y| StudentsT::new(link, times, 2.0 * times).unwrap().cdf(y),
    );
    check(
        "lognormal",
        &[("sigma", 1.0)],
        [5.0, 4.0, 0.0],
        |link, times, y| LogNormal::new(link, times).unwrap().cdf(y),
    );
}

#[test]
fn gamma_and_beta_intervals() {
    for sigma in [0.03, 1.0, 3.0] {
        let cdf = |link: f64, times: f64, y| {
            let shape = 4.0 / (sigma * times).powi(2);
            Gamma::new(shape, shape / link.exp()).unwrap().cdf(y)
        };
        check("gamma", &[("sigma", sigma)], [5.0, 4.0, 0.0], cdf);
    }
    for (center, precision) in [(0.0, 1.0), (-7.0, 2000.0), (2.0, 15.0), (1.0, 9000.0)] {
        let cdf = |link: f64, times: f64, y| {
            let [a, b] = [-link, link].map(|t| times * precision / (1.0 + t.exp()));
            Beta::new(a, b).unwrap().cdf(y)
        };
        check("beta", &[("precision", precision)], [center, 1.0, 0.0], cdf);
    }
}

#[test]
fn discrete_intervals() {
    for (center, size) in [(-2.0, 0.05), (1.0, 3.0), (8.0, 0.7), (4.0, 1e5)] {
        check(
            "negbin",
            &[("size", size)],
            [center, 1.0, 1.0],
            |link, times, y| {
                let size = size * times;
                NegativeBinomial::new(size, size / (size + link.exp()))
                    .unwrap()
                    .cdf(y as u64)
            },
        );
    }
    for center in [-2.0, 1.0, 8.0] {
        check("poisson", &[], [center, 1.0, 1.0], |link, _, y| {
            Poisson::new(link.exp()).unwrap().cdf(y as u64)
        });
    }
    for (center, trials) in [
        (-3.0, 1.0),
        (0.0, 1.0),
        (3.0, 1.0),
        (0.5, 20.0),
        (-1.0, 100.0),
    ] {
        check(
            "probit",
            &[],
            [center, trials, 1.0 / trials],
            |link, _, share| {
                let successes = Binomial::new(Normal::standard().cdf(link), trials as u64).unwrap();
                successes.cdf((share * trials).round() as u64)
            },
        );
    }
}

#[test]
fn classes_are_centred_and_normalised_draw_by_draw() {
    let classes = link("multinomial", &Draws::new(&[], 2).unwrap()).unwrap();
    let mut link = vec![0.0, 1000.0, 3.0, 1000.0, 6.0, -2000.0];
    classes.to_link(&mut link, 2);
    assert_eq!(link, [-3.0, 1000.0, 0.0, 1000.0, 3.0, -2000.0]);
    classes.to_response(&mut link, 2, &|draw| draw);
    assert_eq!([link[1], link[3], link[5]], [0.5, 0.5, 0.0]);
    assert!((link[2] - 1.0 / (1.0 + 2.0 * 3f64.cosh())).abs() < 1e-15);
    assert!(outcome_of("multinomial", &[], 2)
        .predictive_interval(&link, 1.0, PROBS, &mut Vec::new())
        .is_err());
}

#[test]
fn damaged_draws_and_unreachable_levels_are_refused() {
    for sigma in [vec![1.0], vec![1.0, f64::NAN], vec![1.0, -1.0]] {
        let found = outcome(
            "gaussian",
            &Draws::new(&[("sigma".into(), sigma)], 2).unwrap(),
        );
        assert!(matches!(found, Err(Error::Damaged(_))));
    }
    let gaussian = outcome_of("gaussian", &[("sigma", 1.0)], 1);
    let interval = |p| gaussian.predictive_interval(&[0.0], 1.0, [p, 1.0 - p], &mut Vec::new());
    assert!((interval(0.00025).unwrap()[1] - 3.4808).abs() < 1e-3);
    assert!(matches!(interval(0.0001), Err(Error::Input(_))));
}
