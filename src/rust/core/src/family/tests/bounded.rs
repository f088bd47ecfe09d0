//! Geweke's joint-distribution test of the gamma, beta, ordinal and hurdle families, with a process
//! and without, beside runs with a wrong update.

use super::joint::{Fault, Spoilt};
use crate::family::math::metropolis::Step;
use crate::family::{beta, Family, GammaPrior, Response, Settings};
use crate::fault::Fault::{Gain, Odds};
use crate::parts::terms::moves::SCHEDULE;
use crate::random::{gamma, normal, uniform, Rng};
use crate::sampler::tests::harness::{frozen, Geweke, Simulator, FAIL, PASS};
use crate::sampler::tests::problems::{with_process, NOISE, ROWS};
use rand_distr::{Distribution, Poisson};

const GAPS: GammaPrior = GammaPrior {
    shape: 3.0,
    rate: 3.0,
};
const DISPERSION: GammaPrior = GammaPrior {
    shape: 5.0,
    rate: 15.0,
};
const GRADES: usize = 5;

#[derive(Clone, Copy)]
struct Model {
    name: &'static str,
    form: usize,
    fault: Option<Fault>,
}

fn model(name: &'static str, form: usize) -> Model {
    Model {
        name,
        form,
        fault: None,
    }
}

fn draw_proportion(link: f64, known: &[f64], rng: &mut Rng) -> f64 {
    if let [_, zero, one, slope] = *known {
        let odds = [(zero - slope * link).exp(), (one + slope * link).exp()];
        let level = uniform(rng) * (1.0 + odds[0] + odds[1]);
        if level < odds[0] + odds[1] {
            return f64::from(level >= odds[0]);
        }
    }
    let [own, rest] = [-link, link].map(|t| gamma(rng, known[0] / (1.0 + t.exp()), 1.0));
    (own / (own + rest).max(1e-300)).clamp(1e-300, 1.0 - 1e-16)
}

impl Model {
    fn draw(&self, link: &[f64], weight: f64, known: &[f64], rng: &mut Rng) -> f64 {
        let mut amount = |shape: f64| link[0].exp() * gamma(rng, shape, shape);
        match (self.name, self.form) {
            ("gamma", _) => amount(weight / known[0].powi(2)),
            ("beta", _) => draw_proportion(link[0], known, rng),
            ("ordinal", _) => {
                let latent = link[0] + normal(rng);
                known.iter().filter(|&&cut| cut < latent).count() as f64
            }
            (_, 0) => amount(known[0].powi(-2)) * f64::from(link[1] + normal(rng) > 0.0),
            _ => {
                let count = Poisson::new(amount(known[0])).map_or(0.0, |counts| counts.sample(rng));
                (1.0 + count) * f64::from(link[1] + normal(rng) > 0.0)
            }
        }
    }

    fn settings(&self) -> Settings {
        let mut settings = Settings {
            dispersion: DISPERSION,
            gaps: GAPS,
            ends_sd: 1.0,
            ..Settings::new(NOISE)
        };
        if self.fault == Some(Fault::Prior) {
            settings.noise.variance *= 1.3;
            settings.dispersion.shape -= 1.5;
        }
        settings
    }

    /// It passes as it is, with a process and without, and fails under each fault.
    fn check(self, faults: &[Fault], steps: &[crate::fault::Fault<Step>]) {
        let test = |model, replicates| Geweke {
            replicates,
            ..Geweke::new(model)
        };
        test(&self, 1500).check(&SCHEDULE, steps);
        let whitened = Geweke {
            prior: with_process(),
            ..test(&self, 600)
        };
        assert!(whitened.z_score() < PASS, "with a process");
        let spoilt = faults.iter().map(|&fault| Self {
            fault: Some(fault),
            ..self
        });
        for spoilt in &Vec::from_iter(spoilt) {
            let mut test = Geweke::new(spoilt);
            test.replicates = 800;
            assert!(test.z_score() > FAIL, "{:?} went unseen", spoilt.fault);
        }
    }
}

impl Simulator for Model {
    fn predictors(&self) -> usize {
        1 + usize::from(self.name == "hurdle")
    }

    fn parameters(&self, rng: &mut Rng) -> Vec<f64> {
        let mut draw = |prior: GammaPrior| gamma(rng, prior.shape, prior.rate);
        match (self.name, self.form) {
            ("gamma", _) | ("hurdle", 0) => {
                let rate = 0.5 * NOISE.df * NOISE.variance;
                vec![gamma(rng, 0.5 * NOISE.df, rate).powf(-0.5)]
            }
            ("ordinal", _) => {
                let gaps = [draw(GAPS), draw(GAPS), draw(GAPS)];
                vec![-gaps[0], 0.0, gaps[1], gaps[1] + gaps[2]]
            }
            ("beta", 3) => {
                let (precision, slope) = (draw(DISPERSION).powi(-2), draw(beta::SLOPE_PRIOR));
                vec![precision, normal(rng), normal(rng), slope]
            }
            _ => vec![draw(DISPERSION).powi(-2)],
        }
    }

    fn family(&self, fitted: &[Vec<f64>], parameters: &[f64], rng: &mut Rng) -> Box<dyn Family> {
        let mut response = Response {
            family: self.name.into(),
            classes: GRADES,
            form: self.form,
            ..Response::default()
        };
        for row in 0..ROWS {
            // Proportions stay low, since a double cannot come as near to 1 as to 0.
            let shift = if self.name == "beta" { -1.5 } else { 0.0 };
            let offset = shift + [0.8, -0.4, 0.0, 0.3, -1.0][row % 5];
            let mut link: Vec<f64> = fitted.iter().map(|f| f[row]).collect();
            link[0] += offset;
            let weight = match self.name {
                "gamma" => [0.05, 1.0, 1.95][row % 3],
                _ => 1.0,
            };
            response.y.push(self.draw(&link, weight, parameters, rng));
            response.weights.push(weight);
            let is_lost = self.fault == Some(Fault::Offset);
            response.offset.push(if is_lost { 0.0 } else { offset });
        }
        let family = frozen(&response, self.settings(), parameters);
        match self.fault {
            Some(Fault::Precision) => Box::new(Spoilt(family, self.fault)),
            _ => family,
        }
    }
}

#[test]
fn gamma_family() {
    model("gamma", 0).check(&[Fault::Offset, Fault::Prior], &[]);
}

#[test]
fn beta_family() {
    let steps = [Odds(Step::Precision, -2.0), Gain(Step::Precision, -1.0)];
    model("beta", 0).check(&[Fault::Offset], &steps);
}

#[test]
fn zero_one_inflated_beta() {
    model("beta", 3).check(&[], &[Odds(Step::Ends, 0.0), Gain(Step::Ends, -2.0)]);
}

#[test]
fn ordinal_family() {
    let steps = [
        Odds(Step::Cut, 0.0),
        Gain(Step::Cut, -2.0),
        Odds(Step::Stretch, -2.0),
    ];
    model("ordinal", 1).check(&[Fault::Precision], &steps);
}

#[test]
fn gamma_hurdle() {
    model("hurdle", 0).check(&[Fault::Offset, Fault::Prior], &[]);
}

#[test]
fn count_hurdle() {
    model("hurdle", 1).check(&[Fault::Precision, Fault::Offset], &[]);
}
