//! Linear columns and groups keep the joint distribution, and stop doing so when any of their
//! updates is corrupted.

use super::correction::SMALL;
use super::harness::{Gaussian, Geweke, Simulator};
use super::moves::Probit;
use super::noise::Numbers;
use super::problems::{adaptive_prior, with_problem, with_process, Layout, TIGHT};
use crate::fault::Fault::{Gain, Odds};
use crate::parts::groups::{Grouping, Slope, Step};
use crate::parts::linear::{ColumnPrior, Combination, LinearColumns};
use crate::parts::terms::basis::{Factor, Plain};
use crate::parts::terms::moves::{Move, SCHEDULE};
use crate::parts::{Scales, Stated};
use crate::sampler::correction::Correction;
use crate::sampler::Prior;

pub(super) const LAYOUT: Layout = &[(0, false), (0, false), (4, false), (3, false)];

/// Two linear columns, and the first `groupings` of two crossed ones. The first has an intercept
/// and two slopes, all correlated, and the second an intercept and a slope that are not.
fn stating(mut prior: Prior, groupings: usize) -> Prior {
    let [first, second, levels] = with_problem(&prior, LAYOUT, |problem| {
        [(0, vec![]), (1, vec![]), (3, vec![0.0, 1.0, -1.0])].map(|(variable, values)| {
            vec![Factor::Plain(
                Plain::new(problem.data.encoding, variable, values).unwrap(),
            )]
        })
    });
    let slope = |factors: &[Factor], center, scale, block| Slope {
        factors: factors.to_vec(),
        center,
        scale,
        block,
    };
    let grouping = |variable: usize, slopes| Grouping {
        variable,
        levels: LAYOUT[variable].0,
        slopes,
    };
    let intercept = slope(&[], 0.0, 1.0, 0);
    let mut all = vec![
        grouping(
            2,
            vec![
                intercept.clone(),
                slope(&first, 1.0, 8.0, 0),
                slope(&levels, 0.0, 1.0, 0),
            ],
        ),
        grouping(3, vec![intercept, slope(&second, 0.0, 8.0, 1)]),
    ];
    all.truncate(groupings);
    let column = |constant, weights: &[f64]| Combination {
        constant,
        first: 0,
        weights: weights.to_vec(),
    };
    prior.stated = Stated {
        linear: LinearColumns {
            columns: vec![column(-0.2, &[1.0]), column(-0.3, &[0.2, 0.1])],
            products: vec![levels, first],
            named: 1,
        },
        groupings: all,
        spread: None,
        timing: None,
        scales: vec![Scales {
            linear: 0.8,
            control: 0.5,
            groups: 0.5,
        }],
    };
    prior
}

fn test(simulator: &dyn Simulator, prior: Prior) -> Geweke<'_> {
    Geweke {
        prior,
        layout: LAYOUT,
        replicates: 1200,
        rounds: 6,
        moves: 4,
        ..Geweke::new(simulator)
    }
}

pub(super) fn plain(groupings: usize) -> Prior {
    stating(adaptive_prior(TIGHT), groupings)
}

#[test]
fn linear_columns_under_latent_variables() {
    let test = test(&Probit, plain(0));
    test.check(&SCHEDULE, &[Gain(ColumnPrior, -10.0)]);
}

#[test]
fn linear_columns_in_the_spread() {
    let mut prior = plain(0);
    prior.stated.spread = Some(0.5);
    let test = Geweke {
        rounds: 20,
        replicates: 2000,
        ..test(&Numbers, prior)
    };
    test.check(&SCHEDULE, &[Gain(Correction::Likelihood, 0.0)]);
}

#[test]
fn crossed_groups_with_slopes() {
    let faults = [
        Gain(Step::Centring, 0.5),
        Gain(Step::MarginalCovariance, 0.0),
        Gain(Step::Effects, 0.7),
        Gain(Step::Trade, 0.0),
    ];
    test(&Gaussian(0.25), plain(2)).check(&SCHEDULE, &faults);
}

#[test]
fn structural_moves_beside_groups_and_a_process() {
    let test = test(&Gaussian(0.25), stating(with_process(), 2));
    test.check(&SCHEDULE, &[Odds(Move::BirthDeath, 0.0)]);
}

#[test]
fn rescaling_groups_with_latent_variables_integrated_out() {
    let test = test(&Probit, plain(2));
    test.check(&SCHEDULE, &[Gain(Step::ScaleAll, -6.0)]);
}

#[test]
fn groups_of_counts() {
    let faults = [
        Gain(Step::Newton, -1.0),
        Gain(Step::Covariance, 0.2),
        Odds(Step::Scale, 0.0),
    ];
    test(&SMALL, plain(2)).check(&SCHEDULE, &faults);
}
