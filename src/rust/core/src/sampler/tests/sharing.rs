//! Classes that share their hyperparameters keep the joint distribution.

use super::harness::{frozen, Geweke, Simulator};
use super::problems::{adaptive_prior, MIXED, NOISE, TIGHT};
use super::stated::{plain, LAYOUT};
use crate::family::{Family, Response, Settings};
use crate::fault::Fault::{Gain, Odds};
use crate::parts::terms::moves::{Move, SCHEDULE};
use crate::random::{exponential, Rng};
use crate::regression::Held;
use crate::sampler::scales::ScaleMove;
use crate::sampler::Prior;

const CLASSES: usize = 3;

struct Classes;

impl Simulator for Classes {
    fn predictors(&self) -> usize {
        CLASSES
    }

    fn parameters(&self, _: &mut Rng) -> Vec<f64> {
        Vec::new()
    }

    fn family(&self, fitted: &[Vec<f64>], _: &[f64], rng: &mut Rng) -> Box<dyn Family> {
        let class = |row: usize| {
            let noisy = fitted.iter().map(|f| f[row] - exponential(rng).ln());
            let top = noisy.enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
            top.unwrap().0 as f64
        };
        let response = Response {
            family: "multinomial".into(),
            y: (0..fitted[0].len()).map(class).collect(),
            classes: CLASSES,
            ..Response::default()
        };
        frozen(&response, Settings::new(NOISE), &[])
    }
}

fn test(mut prior: Prior) -> Geweke<'static> {
    prior.is_shared = true;
    Geweke {
        prior,
        replicates: 1000,
        rounds: 8,
        ..Geweke::new(&Classes)
    }
}

#[test]
fn one_phi_and_one_set_of_urns() {
    let faults = [Gain(Move::Phi, 0.5), Odds(Move::BirthDeath, 0.0)];
    test(adaptive_prior(TIGHT)).check(&SCHEDULE, &faults);
}

#[test]
fn moves_that_hold_the_coefficients() {
    let faults = [Gain(Held::Structure, 0.0), Gain(Held::Coefficient, -4.0)];
    let test = Geweke {
        layout: MIXED,
        moves: 30,
        rounds: 5,
        replicates: 1400,
        ..test(adaptive_prior(TIGHT))
    };
    test.check(&SCHEDULE, &faults);
}

#[test]
fn rescaling_all_classes_and_their_groups() {
    let mut prior = plain(1);
    prior.stated.scales = vec![prior.stated.scales[0]; CLASSES];
    let test = Geweke {
        layout: LAYOUT,
        moves: 4,
        replicates: 600,
        ..test(prior)
    };
    test.check(&SCHEDULE, &[Odds(ScaleMove::Predictor, 0.0)]);
}
