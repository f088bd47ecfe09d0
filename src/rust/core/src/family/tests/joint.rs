//! Geweke's joint-distribution test of each family through the whole sampler,
//! beside runs with a wrong update, which it must catch.

use super::INF;
use crate::error::Result;
use crate::family::{
    Family, GammaPrior, Latents, Parameter, Response, Settings, Standardisation, Working,
};
use crate::random::{exponential, gamma, normal, uniform, Rng};
use crate::sampler::tests::harness::{frozen, Geweke, Simulator, FAIL, PASS};
use crate::sampler::tests::problems::{NOISE, ROWS};
use rand_distr::{Distribution, Poisson};

const CLASSES: usize = 3;
const DF: GammaPrior = GammaPrior {
    shape: 3.0,
    rate: 0.8,
};
const DISPERSION: GammaPrior = GammaPrior {
    shape: 5.0,
    rate: 6.0,
};
/// Each row's trials. The largest exercises the approximate sum of many latent variables.
const TRIALS: [f64; ROWS] = [1.0, 1.0, 3.0, 1.0, 2.0, 1.0, 1.0, 80.0, 1.0, 5.0, 1.0, 1.0];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Fault {
    /// The working response claims twice its precision.
    Precision,
    /// The family's parameters are drawn under other priors.
    Prior,
    /// The update sees no offset.
    Offset,
    /// A class is updated as if the other predictors were 0.
    Rivals,
    /// A time censored on the right is taken as uncensored.
    Censoring,
}

struct Model {
    name: &'static str,
    fault: Option<Fault>,
}

/// Rows in turn are never censored, or may be on the right, on the left or to an interval.
fn censor(row: usize, log_time: f64) -> [f64; 2] {
    match row % 4 {
        1 if log_time > -0.3 => [-0.3, INF],
        2 if log_time < 0.3 => [-INF, 0.3],
        3 => [log_time.floor(), log_time.floor() + 1.0],
        _ => [log_time; 2],
    }
}

impl Model {
    /// One row's response, as `y` and `upper`.
    fn draw(
        &self,
        row: usize,
        link: &[f64],
        weight: f64,
        known: &[f64],
        rng: &mut Rng,
    ) -> [f64; 2] {
        let mut successes = |noise: fn(&mut Rng) -> f64| {
            (0..weight as usize)
                .filter(|_| link[0] + noise(rng) > 0.0)
                .count() as f64
        };
        let y = match self.name {
            "probit" => successes(normal),
            "logit" => successes(|rng| (uniform(rng).recip() - 1.0).ln()),
            "gaussian" => link[0] + known[0] * normal(rng) / weight.sqrt(),
            "student" => {
                let precision = weight * gamma(rng, 0.5 * known[1], 0.5 * known[1]);
                link[0] + known[0] * normal(rng) / precision.sqrt()
            }
            "multinomial" => {
                let waits = link.iter().map(|f| exponential(rng) / f.exp()).enumerate();
                waits.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0 as f64
            }
            "negbin" => {
                let mean = link[0].exp() * gamma(rng, known[0], known[0]);
                Poisson::new(mean).map_or(0.0, |counts| counts.sample(rng))
            }
            "censored" => return censor(row, link[0] + known[0] * normal(rng)),
            _ => return censor(row, link[0] + known[0] * normal(rng)).map(f64::exp),
        };
        [y; 2]
    }

    /// Where a weight is a frequency, no response can be simulated for it; `counted.rs` and
    /// `fractional.rs` tie those weights to rows of weight 1.
    fn weight(&self, row: usize) -> f64 {
        match self.name {
            "gaussian" | "student" => [0.25, 1.0, 1.75][row % 3],
            "probit" | "logit" => TRIALS[row],
            _ => 1.0,
        }
    }

    fn settings(&self) -> Settings {
        let mut settings = Settings {
            df: DF,
            dispersion: DISPERSION,
            ..Settings::new(NOISE)
        };
        if self.fault == Some(Fault::Prior) {
            match self.name {
                "student" => settings.df.shape -= 1.0,
                "negbin" => settings.dispersion.shape -= 1.0,
                _ => settings.noise.variance *= 1.3,
            }
        }
        settings
    }
}

impl Simulator for Model {
    fn predictors(&self) -> usize {
        if self.name == "multinomial" {
            CLASSES
        } else {
            1
        }
    }

    fn parameters(&self, rng: &mut Rng) -> Vec<f64> {
        let sigma = gamma(rng, 0.5 * NOISE.df, 0.5 * NOISE.df * NOISE.variance).powf(-0.5);
        match self.name {
            "gaussian" | "lognormal" | "censored" => vec![sigma],
            "student" => {
                let mut draws = std::iter::repeat_with(|| gamma(rng, DF.shape, DF.rate));
                vec![sigma, draws.find(|&df| df >= 2.0).unwrap()]
            }
            "negbin" => vec![gamma(rng, DISPERSION.shape, DISPERSION.rate).powi(-2)],
            _ => Vec::new(),
        }
    }

    fn family(&self, fitted: &[Vec<f64>], parameters: &[f64], rng: &mut Rng) -> Box<dyn Family> {
        let mut response = Response {
            family: self.name.into(),
            ..Response::default()
        };
        for row in 0..ROWS {
            let offset = match self.name {
                "multinomial" => 0.0,
                "negbin" => [-2.0, 0.0, 1.0, 5.0][row % 4],
                _ => [0.8, -0.4, 0.0, 0.3, 1.0][row % 5],
            };
            let link: Vec<f64> = fitted.iter().map(|f| f[row] + offset).collect();
            let [y, upper] = self.draw(row, &link, self.weight(row), parameters, rng);
            let seen = self.fault == Some(Fault::Censoring) && upper == INF;
            response.y.push(y);
            response.upper.push(if seen { y } else { upper });
            response.weights.push(self.weight(row));
            response.offset.push(if self.fault == Some(Fault::Offset) {
                0.0
            } else {
                offset
            });
        }
        response.classes = self.predictors();
        Box::new(Spoilt(
            frozen(&response, self.settings(), parameters),
            self.fault,
        ))
    }
}

/// A family with the faults that lie in the update itself.
pub(super) struct Spoilt(pub Box<dyn Family>, pub Option<Fault>);

impl Family for Spoilt {
    fn update(&mut self, k: usize, fitted: &[Vec<f64>], working: &mut Working, rng: &mut Rng) {
        let mut fitted = fitted.to_vec();
        if self.1 == Some(Fault::Rivals) {
            (0..CLASSES)
                .filter(|&other| other != k)
                .for_each(|other| fitted[other].fill(0.0));
        }
        working.noise_variance = 1.0;
        self.0.update(k, &fitted, working, rng);
        if self.1 == Some(Fault::Precision) {
            working.noise_variance *= 0.5;
        }
    }

    fn predictors(&self) -> usize {
        self.0.predictors()
    }

    fn standardisation(&self, _: usize) -> Standardisation {
        self.0.standardisation(0)
    }

    fn latents(&self, predictor: usize) -> Latents {
        self.0.latents(predictor)
    }

    fn working(&self, predictor: usize) -> Working {
        self.0.working(predictor)
    }

    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64> {
        self.0.log_densities(fitted)
    }

    fn parameters(&self) -> Vec<Parameter> {
        self.0.parameters()
    }

    fn restore(&mut self, values: &[f64]) -> Result<()> {
        self.0.restore(values)
    }
}

fn check(name: &'static str, faults: &[Fault]) {
    let z_score = |fault, replicates| {
        let model = Model { name, fault };
        let z = Geweke {
            replicates,
            ..Geweke::new(&model)
        }
        .z_score();
        println!("{name} with fault {fault:?}: z = {z:.1}");
        z
    };
    assert!(z_score(None, 4000) < PASS);
    for &fault in faults {
        assert!(z_score(Some(fault), 1500) > FAIL);
    }
}

#[test]
fn gaussian() {
    check("gaussian", &[Fault::Precision, Fault::Prior]);
}

#[test]
fn student() {
    check("student", &[Fault::Precision, Fault::Prior]);
}

#[test]
fn probit() {
    check("probit", &[Fault::Precision, Fault::Offset]);
}

#[test]
fn logit() {
    check("logit", &[Fault::Precision, Fault::Offset]);
}

#[test]
fn multinomial() {
    check("multinomial", &[Fault::Precision, Fault::Rivals]);
}

#[test]
fn negbin() {
    check("negbin", &[Fault::Precision, Fault::Prior]);
}

#[test]
fn censored() {
    check("censored", &[Fault::Censoring]);
}

#[test]
fn lognormal() {
    check(
        "lognormal",
        &[Fault::Precision, Fault::Prior, Fault::Censoring],
    );
}
