//! Monotone and cyclic variables, and autocorrelated errors, keep the joint distribution, and stop
//! doing so when any of their updates is corrupted.

use super::correction::SMALL;
use super::harness::{Gaussian, Geweke, Simulator};
use super::moves::Probit;
use super::problems::{with_problem, with_process, Shaped};
use super::stated::{plain, LAYOUT};
use crate::fault::Fault::{Gain, Odds};
use crate::parts::groups::Step;
use crate::parts::series::{Ingredient, Timing};
use crate::parts::terms::moves::{Move, SCHEDULE};
use crate::regression::Truncation;
use crate::sampler::correction::Correction;
use crate::sampler::scales::ScaleMove;

const MONOTONE: &[Shaped] = &[Shaped::Increasing, Shaped::Decreasing];

fn monotone(simulator: &dyn Simulator) -> Geweke<'_> {
    Geweke {
        layout: &[(0, false), (0, true), (0, false), (3, false)],
        shapes: MONOTONE,
        replicates: 2000,
        ..Geweke::new(simulator)
    }
}

#[test]
fn each_move_under_monotone_variables() {
    for (kind, _) in SCHEDULE {
        // These change a term little, so a fault takes more replicates to show.
        let is_slight = matches!(kind, Move::RedrawScale | Move::RedrawPartner);
        let test = Geweke {
            rounds: 6,
            moves: 20,
            replicates: if is_slight { 12000 } else { 2000 },
            ..monotone(&Gaussian(0.1))
        };
        test.check(&[(kind, 1.0)], &[Gain(kind, 0.01)]);
    }
}

#[test]
fn the_half_normal_prior_and_the_reflections() {
    let faults = [
        Gain(Truncation::HalfNormal, 0.0),
        Gain(Truncation::Mass, 0.0),
        Gain(Truncation::Reflection, 3.0),
    ];
    monotone(&Gaussian(0.25)).check(&SCHEDULE, &faults);
}

#[test]
fn monotone_variables_in_counts_and_beside_a_process() {
    let faults = [Gain(Truncation::Mass, 0.0)];
    monotone(&SMALL).check(&SCHEDULE, &faults);
    Geweke {
        prior: with_process(),
        ..monotone(&Probit)
    }
    .check(&SCHEDULE, &faults);
}

#[test]
fn moves_on_cycles() {
    let test = Geweke {
        layout: &[(0, false), (0, true), (0, false)],
        shapes: &[Shaped::Cyclic, Shaped::Seasonal],
        rounds: 6,
        moves: 30,
        replicates: 2000,
        ..Geweke::new(&Gaussian(0.04))
    };
    test.check(&[(Move::Shift, 1.0)], &[Gain(Move::Shift, 0.0)]);
    test.check(&[(Move::Branch, 1.0)], &[Odds(Move::Branch, 0.5)]);
}

/// The series are the levels of the first grouping, and two rows repeat others' times.
fn series(simulator: &dyn Simulator, groupings: usize, is_regular: bool) -> Geweke<'_> {
    let mut prior = plain(groupings);
    prior.stated.timing = with_problem(&prior, LAYOUT, |problem| {
        Timing::new(problem.data.encoding, 0, Some(2), 1.0, is_regular).ok()
    });
    Geweke {
        prior,
        layout: LAYOUT,
        distinct: 10,
        replicates: 2000,
        moves: 4,
        ..Geweke::new(simulator)
    }
}

#[test]
fn autocorrelated_errors_beside_normal_noise() {
    let faults = [
        Gain(Ingredient::Determinant, 0.7),
        Gain(Ingredient::Prior, 0.5),
        Gain(Ingredient::Path, 0.5),
        Gain(Ingredient::Noise, 0.0),
    ];
    let test = series(&Gaussian(0.25), 0, true);
    test.check(&SCHEDULE, &faults);
    test.check(&SCHEDULE, &[Gain(ScaleMove::Noise, 1.5)]);
}

#[test]
fn autocorrelated_errors_beside_groups() {
    let faults = [Gain(Step::MarginalCovariance, -1.0)];
    series(&Gaussian(0.25), 2, false).check(&SCHEDULE, &faults);
}

#[test]
fn autocorrelated_errors_under_latent_variables_and_in_counts() {
    series(&Probit, 1, false).check(&SCHEDULE, &[Gain(Ingredient::Determinant, 0.0)]);
    series(&SMALL, 0, true).check(&SCHEDULE, &[Gain(Correction::Likelihood, 0.0)]);
}
