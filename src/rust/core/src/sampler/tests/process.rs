//! With a process integrated out, the moves keep the joint distribution, and
//! stop doing so when any of the process's updates is spoilt.

use super::harness::{Gaussian, Geweke, Simulator};
use super::moves::Probit;
use super::problems::{with_process, MIXED};
use crate::fault::Fault::{Gain, Odds};
use crate::parts::process::Ingredient;
use crate::parts::terms::moves::{Move, SCHEDULE};
use crate::sampler::scales::ScaleMove;

fn test(simulator: &dyn Simulator) -> Geweke<'_> {
    Geweke {
        prior: with_process(),
        layout: MIXED,
        replicates: 2000,
        ..Geweke::new(simulator)
    }
}

#[test]
fn structural_moves_on_whitened_columns() {
    test(&Gaussian(0.25)).check(
        &SCHEDULE,
        &[Odds(Move::BirthDeath, 0.5), Gain(Move::BirthDeath, 0.0)],
    );
}

#[test]
fn drawing_the_noise_with_the_process_integrated_out() {
    test(&Gaussian(0.25)).check(&SCHEDULE, &[Gain(ScaleMove::Noise, 0.8)]);
}

#[test]
fn drawing_the_values_by_matherons_rule() {
    let faults = [Gain(Ingredient::Path, 0.0), Gain(Ingredient::Noise, 0.0)];
    test(&Gaussian(0.25)).check(&SCHEDULE, &faults);
    test(&Probit).check(&SCHEDULE, &faults);
}

#[test]
fn rescaling_the_process() {
    let test = Geweke {
        rescales_integrated: true,
        ..test(&Probit)
    };
    test.check(
        &SCHEDULE,
        &[
            Odds(ScaleMove::Integrated, 0.0),
            Gain(ScaleMove::Integrated, -2.0),
        ],
    );
}
