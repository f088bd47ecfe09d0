//! Each log likelihood beside the textbook distribution, in the user's units.

use super::{example, NOISE};
use crate::family::{build, Response};
use statrs::distribution::{
    Beta, Binomial, Continuous, ContinuousCDF, Discrete, Gamma, LogNormal, NegativeBinomial,
    Normal, Poisson, StudentsT,
};

const F: [f64; 4] = [0.4, -1.1, 0.9, -0.3];

/// `term` takes the response, a row and its link.
fn check(name: &str, parameters: &[f64], term: impl Fn(&Response, usize, f64) -> f64) {
    let response = example(name);
    let mut family = build(&response, NOISE).unwrap();
    family.restore(parameters).unwrap();
    let units = family.standardisation(0);
    let link = |i: usize| units.center + units.scale * F[i] + response.offset[i];
    let expected: f64 = (0..4).map(|i| term(&response, i, link(i))).sum();
    let found = family.log_likelihood(&[F.to_vec()]);
    assert!(
        (found / expected - 1.0).abs() < 1e-6,
        "{name}: {found}, not {expected}"
    );
}

#[test]
fn gaussian_and_student() {
    check("gaussian", &[7.0], |r, i, link| {
        Normal::new(link, 7.0 / r.weights[i].sqrt())
            .unwrap()
            .ln_pdf(r.y[i])
    });
    check("student", &[7.0, 2.5], |r, i, link| {
        StudentsT::new(link, 7.0 / r.weights[i].sqrt(), 2.5)
            .unwrap()
            .ln_pdf(r.y[i])
    });
}

#[test]
fn probit_and_logit() {
    let binomial = |r: &Response, i: usize, chance| {
        Binomial::new(chance, r.weights[i] as u64)
            .unwrap()
            .ln_pmf(r.y[i] as u64)
    };
    check("probit", &[], |r, i, link| {
        binomial(r, i, Normal::standard().cdf(link))
    });
    check("logit", &[], |r, i, link| {
        binomial(r, i, 1.0 / (1.0 + (-link).exp()))
    });
}

#[test]
fn negbin() {
    check("negbin", &[2.5], |r, i, link| {
        let counts = NegativeBinomial::new(2.5, 2.5 / (2.5 + link.exp())).unwrap();
        r.weights[i] * counts.ln_pmf(r.y[i] as u64)
    });
}

#[test]
fn poisson() {
    check("poisson", &[], |r, i, link| {
        r.weights[i] * Poisson::new(link.exp()).unwrap().ln_pmf(r.y[i] as u64)
    });
}

#[test]
fn lognormal() {
    check("lognormal", &[1.5], |r, i, link| {
        let times = LogNormal::new(link, 1.5).unwrap();
        let seen = r.y[i] == r.upper[i];
        let mass = times.cdf(r.upper[i]) - times.cdf(r.y[i]);
        r.weights[i]
            * if seen {
                times.ln_pdf(r.y[i])
            } else {
                mass.ln()
            }
    });
}

#[test]
fn gamma() {
    check("gamma", &[1.5], |r, i, link| {
        let shape = r.weights[i] / 2.25;
        let amounts = Gamma::new(shape, shape / link.exp()).unwrap();
        amounts.ln_pdf(r.y[i])
    });
}

#[test]
fn beta() {
    check("beta", &[6.0, -1.0, 0.5, 2.0], |r, i, link| {
        let ends = [(-1.0 - 2.0 * link).exp(), (0.5 + 2.0 * link).exp()];
        let mean = 1.0 / (1.0 + (-link).exp());
        let own = match r.y[i] {
            y if y.fract() == 0.0 => ends[y as usize].ln(),
            y => Beta::new(6.0 * mean, 6.0 - 6.0 * mean).unwrap().ln_pdf(y),
        };
        r.weights[i] * (own - (1.0 + ends[0] + ends[1]).ln())
    });
}

#[test]
fn ordinal() {
    check("ordinal", &[0.0, 1.5], |r, i, link| {
        let below = [-40.0, 0.0, 1.5, 40.0].map(|cut| Normal::standard().cdf(cut - link));
        r.weights[i] * (below[r.y[i] as usize + 1] - below[r.y[i] as usize]).ln()
    });
}

/// The sampler's view of a smooth family is the log likelihood less a constant, with its true gradient.
#[test]
fn gradients() {
    for name in ["gamma", "beta", "hurdle"] {
        let family = build(&example(name), NOISE).unwrap();
        let local = |row, f| family.smooth(0).unwrap().local(0, &[], row, f);
        let moved = |step: f64| family.log_densities(&[F.map(|f| f + step).to_vec(), F.to_vec()]);
        for (row, (above, below)) in moved(1e-4).into_iter().zip(moved(-1e-4)).enumerate() {
            let rise = local(row, F[row] + 1e-4).value - local(row, F[row] - 1e-4).value;
            assert!((rise - (above - below)).abs() < 1e-9, "{name}");
            let gradient = local(row, F[row]).gradient;
            assert!(
                (rise / 2e-4 - gradient).abs() <= 1e-5 * gradient.abs(),
                "{name}"
            );
        }
    }
}

#[test]
fn multinomial() {
    let response = example("multinomial");
    let fitted = [1.0, -2.0, 0.5].map(|slope| F.map(|f| slope * f).to_vec());
    let term = |i: usize| {
        let total: f64 = fitted.iter().map(|f| f[i].exp()).sum();
        response.weights[i] * (fitted[response.y[i] as usize][i] - total.ln())
    };
    let found = build(&response, NOISE).unwrap().log_likelihood(&fitted);
    assert!((found - (0..4).map(term).sum::<f64>()).abs() < 1e-9);
}
