//! Each prior and each move keeps the joint distribution, and stops doing so when its ratio is
//! corrupted.

use super::harness::*;
use super::problems::*;
use crate::family::{Family, Response, Settings};
use crate::fault::Fault::{self, Gain, Odds};
use crate::parts::terms::moves::{Move, SCHEDULE};
use crate::parts::terms::prior::{PhiPrior, Placement};
use crate::random::{self, Rng};
use crate::sampler::scales::ScaleMove;
use crate::sampler::Prior;

fn check_prior(prior: Prior, layout: Layout) {
    let faults = [Odds(Move::BirthDeath, 0.5), Gain(Move::BirthDeath, 0.0)];
    Geweke {
        prior,
        layout,
        ..Geweke::new(&Gaussian(0.25))
    }
    .check(&SCHEDULE, &faults);
}

/// Runs one structural move alone, so that no other can mend its errors.
fn check_move(kind: Move, layout: Layout, faults: &[Fault<Move>]) {
    let test = Geweke {
        layout,
        rounds: 6,
        moves: 30,
        ..Geweke::new(&Gaussian(0.04))
    };
    test.check(&[(kind, 1.0)], faults);
}

#[test]
fn paper_prior_with_anchored_knots() {
    check_prior(
        paper_prior(Placement::Anchored { expansion: 1.0 }, PhiPrior::HalfRange),
        NUMERIC,
    );
}

#[test]
fn paper_prior_with_uniform_knots_and_learned_precision() {
    check_prior(
        paper_prior(Placement::Uniform { expansion: 0.5 }, TIGHT),
        MIXED,
    );
}

#[test]
fn labs_prior_with_settings_by_degree() {
    check_prior(labs_prior(), &[(0, false)]);
}

#[test]
fn adaptive_prior_on_mixed_data() {
    check_prior(adaptive_prior(TRUNCATED), MIXED);
}

#[test]
fn birth_and_death() {
    check_move(
        Move::BirthDeath,
        MIXED,
        &[Odds(Move::BirthDeath, 0.8), Gain(Move::BirthDeath, 0.0)],
    );
}

#[test]
fn branching_and_pruning() {
    let faults = [Odds(Move::Branch, 0.7), Gain(Move::Branch, 0.0)];
    check_move(Move::Branch, MIXED, &faults);
    check_move(Move::Branch, &[(0, false), (6, false)], &faults[..1]);
}

#[test]
fn adding_and_dropping_a_factor() {
    check_move(
        Move::AddDropFactor,
        MIXED,
        &[
            Odds(Move::AddDropFactor, 0.0),
            Gain(Move::AddDropFactor, 0.0),
        ],
    );
}

#[test]
fn shifting_a_knot() {
    check_move(Move::Shift, NUMERIC, &[Gain(Move::Shift, 0.0)]);
}

#[test]
fn shifting_the_value_at_a_gap() {
    check_move(Move::Shift, &[(0, true); 2], &[Gain(Move::ShiftGap, 0.0)]);
}

#[test]
fn flipping_and_swapping_levels() {
    let faults = [
        Odds(Move::FlipLevel, 0.0),
        Gain(Move::FlipLevel, 0.0),
        Gain(Move::SwapLevels, 0.0),
    ];
    check_move(Move::Shift, &[(4, false), (3, true)], &faults[1..]);
    check_move(Move::Shift, &[(12, false)], &faults[..1]);
}

#[test]
fn sweeping_levels() {
    let test = Geweke {
        layout: &[(6, false), (7, true)],
        moves: 2,
        ..Geweke::new(&Gaussian(0.25))
    };
    test.check(
        &SCHEDULE,
        &[Odds(Move::SweepLevels, 0.0), Gain(Move::SweepLevels, 0.0)],
    );
}

#[test]
fn redrawing_a_factor_or_its_variable() {
    for kind in [Move::RedrawFactor, Move::RedrawVariable] {
        check_move(kind, MIXED, &[Odds(kind, 0.0), Gain(kind, 0.0)]);
    }
}

#[test]
fn redrawing_a_form_scale_or_partner() {
    for kind in [Move::RedrawForm, Move::RedrawScale, Move::RedrawPartner] {
        check_move(kind, NUMERIC, &[Gain(kind, 0.0)]);
    }
}

#[test]
fn updating_phi_and_the_concentration() {
    let faults = [
        Gain(Move::Phi, 2.0),
        Odds(Move::Concentration, 0.0),
        Gain(Move::Concentration, -3.0),
    ];
    for phi in [TIGHT, TRUNCATED] {
        Geweke {
            prior: adaptive_prior(phi),
            ..Geweke::new(&Gaussian(0.25))
        }
        .check(&SCHEDULE, &faults);
    }
}

pub(super) struct Probit;

impl Simulator for Probit {
    fn parameters(&self, _: &mut Rng) -> Vec<f64> {
        Vec::new()
    }

    fn family(&self, fitted: &[Vec<f64>], _: &[f64], rng: &mut Rng) -> Box<dyn Family> {
        let y = fitted[0]
            .iter()
            .map(|f| f64::from(f + random::normal(rng) > 0.0))
            .collect();
        frozen(
            &Response {
                family: "probit".into(),
                y,
                ..Response::default()
            },
            Settings::new(NOISE),
            &[],
        )
    }
}

#[test]
fn rescaling_f_and_phi_together() {
    for phi in [TIGHT, TRUNCATED] {
        let test = Geweke {
            prior: adaptive_prior(phi),
            ..Geweke::new(&Probit)
        };
        test.check(
            &SCHEDULE,
            &[
                Odds(ScaleMove::Predictor, 0.0),
                Gain(ScaleMove::Predictor, -2.0),
            ],
        );
    }
}
