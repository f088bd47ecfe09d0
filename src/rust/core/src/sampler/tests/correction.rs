//! Poisson counts keep the joint distribution, and stop doing so when the correction is corrupted.

use super::harness::{frozen, Geweke, Simulator};
use super::problems::{with_process, MIXED, NOISE, ROWS};
use crate::family::{Family, Response, Settings};
use crate::fault::Fault::{Gain, Odds};
use crate::parts::terms::moves::{Move, SCHEDULE};
use crate::random::Rng;
use crate::sampler::correction::Correction;
use rand_distr::{Distribution, Poisson};

/// Rows take these offsets in turn.
pub struct Counts(&'static [f64]);

pub const SMALL: Counts = Counts(&[-2.0, 0.0, -1.0, 1.0]);

impl Simulator for Counts {
    fn parameters(&self, _: &mut Rng) -> Vec<f64> {
        Vec::new()
    }

    fn family(&self, fitted: &[Vec<f64>], _: &[f64], rng: &mut Rng) -> Box<dyn Family> {
        let offset: Vec<f64> = self.0.iter().copied().cycle().take(ROWS).collect();
        let count = |(f, offset): (&f64, &f64)| {
            Poisson::new((f + offset).exp()).map_or(0.0, |counts| counts.sample(rng))
        };
        let response = Response {
            family: "poisson".into(),
            y: fitted[0].iter().zip(&offset).map(count).collect(),
            offset,
            ..Response::default()
        };
        frozen(&response, Settings::new(NOISE), &[])
    }
}

#[test]
fn small_counts() {
    let faults = [
        Gain(Correction::Whole, 0.0),
        Gain(Correction::Likelihood, 0.0),
        Gain(Correction::Working, 0.0),
    ];
    let test = Geweke {
        layout: MIXED,
        replicates: 12_000,
        ..Geweke::new(&SMALL)
    };
    test.check(&SCHEDULE, &faults);
}

#[test]
fn counts_from_zero_to_thousands() {
    let faults = [
        Gain(Correction::Likelihood, 0.0),
        Gain(Correction::Working, 0.0),
    ];
    Geweke::new(&Counts(&[-3.0, 8.0, 0.0, -1.0, 4.0, -2.0])).check(&SCHEDULE, &faults);
}

#[test]
fn sweeping_levels() {
    let test = Geweke {
        layout: &[(6, false), (7, true)],
        moves: 2,
        ..Geweke::new(&SMALL)
    };
    let faults = [Odds(Move::SweepLevels, 0.0), Gain(Move::SweepLevels, 0.0)];
    test.check(&SCHEDULE, &faults);
}

#[test]
fn with_a_process() {
    let test = Geweke {
        prior: with_process(),
        replicates: 12_000,
        ..Geweke::new(&SMALL)
    };
    test.check(&SCHEDULE, &[Gain(Correction::Whole, 0.0)]);
}
