//! With a process integrated out, the moves keep the joint distribution, and
//! stop doing so when any of the process's updates is spoilt.

use super::harness::{Gaussian, Geweke, Simulator};
use super::moves::Probit;
use super::problems::{with_process, MIXED};
use crate::fault::Fault::{Gain, Odds};
use crate::parts::process::{Ingredient, Pooling};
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

/// 128 sites make 8 blocks, of which the last 4 have more earlier sites than neighbours. The truth is
/// drawn from the dense covariance.
#[test]
fn truncated_neighbour_sets_and_tied_rows() {
    let faults = [Gain(Pooling::Noise, 3.0), Gain(Pooling::Contrast, 0.8)];
    for (simulator, faults) in [
        (&Gaussian(0.25) as &dyn Simulator, &faults[..]),
        (&Probit, &faults[..1]),
    ] {
        let test = Geweke {
            layout: &[(0, false), (0, true), (3, false)],
            rows: 240,
            distinct: 128,
            replicates: 800,
            rounds: 6,
            ..test(simulator)
        };
        test.check(&SCHEDULE, faults);
    }
}
