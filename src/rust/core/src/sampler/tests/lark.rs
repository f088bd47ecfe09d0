//! The prior of kernels: a chain recovers it, and keeps the joint distribution under it.

use super::harness::{Gaussian, Geweke};
use super::prior_recovery::{assert_recovers, broken, over_terms, Claim, COUNT};
use super::problems::*;
use crate::fault::with_fault;
use crate::fault::Fault::{Gain, Odds};
use crate::parts::terms::basis::{Curve, Factor, Kernel, KernelKind, Numeric};
use crate::parts::terms::moves::{Move, SCHEDULE};
use crate::parts::terms::prior::{Form, KernelForm};
use crate::sampler::predictor::Predictor;
use crate::sampler::Prior;

const WIDE: Layout = &[(0, false); 14];

/// Equally likely kinds, and orders with these weights.
fn lark_prior(kinds: &[KernelKind], orders: &[f64]) -> Prior {
    let mut prior = adaptive_prior(TIGHT);
    let component = &mut prior.predictors[0].terms.components[0];
    let form = |&kind| {
        Form::Kernel(KernelForm {
            kind,
            width: 0.4,
            log_scale: 0.5,
            expansion: 0.25,
        })
    };
    component.forms = kinds.iter().map(form).collect();
    component.form_weights = weights(&vec![1.0; kinds.len()], 2.0);
    component.order_weights = weights(orders, 3.0);
    component.scale_weights = weights(&[1.0, 0.0], f64::INFINITY);
    component.oblique_weights = weights(&[1.0, 0.0], f64::INFINITY);
    prior
}

fn over_kernels(predictor: &Predictor, of: impl Fn(&Numeric, &Kernel) -> f64) -> f64 {
    let value = |factor: &Factor| match factor {
        Factor::Numeric(
            numeric @ Numeric {
                curve: Curve::Kernel(kernel),
                ..
            },
        ) => of(numeric, kernel),
        _ => panic!("a factor is not a kernel"),
    };
    over_terms(predictor, |term| term.factors.iter().map(value).sum())
}

#[test]
fn a_chain_recovers_kinds_centres_widths_and_long_products() {
    let claims: [Claim; 8] = [
        ("one factor", &|f| {
            over_terms(f, |term| f64::from(term.specs.len() == 1) - 6.0 / 17.0)
        }),
        ("over ten factors", &|f| {
            over_terms(f, |term| f64::from(term.specs.len() > 10) - 2.0 / 17.0)
        }),
        ("kind", &|f| {
            over_kernels(f, |_, k| f64::from(k.kind == KernelKind::Haar) - 1.0 / 3.0)
        }),
        ("variable", &|f| {
            over_kernels(f, |n, _| f64::from(n.variable == 13) - 1.0 / 14.0)
        }),
        ("centre", &|f| {
            over_kernels(f, |n, k| {
                let table = &f.terms.geometry.variables[n.variable];
                let fourth = table.scaled(table.values[3], n.scale);
                f64::from(k.centre < fourth) - (0.25 + 3.0 / (ROWS - 1) as f64) / 1.5
            })
        }),
        ("centre outside", &|f| {
            over_kernels(f, |_, k| f64::from(k.centre > 1.1) - 0.1)
        }),
        ("median width", &|f| {
            over_kernels(f, |_, k| f64::from(k.width < 0.4) - 0.5)
        }),
        // Twice the median is at odds of 2^(1 / 0.5) = 4.
        ("width", &|f| {
            over_kernels(f, |_, k| f64::from(k.width < 0.8) - 0.8)
        }),
    ];
    let mut orders = [1.0; 12];
    orders[0] = 6.0;
    let prior = lark_prior(&KernelKind::ALL, &orders);
    assert_recovers(&prior, WIDE, &[&COUNT[..], &claims].concat());
    let spoilt = with_fault(Odds(Move::AddDropFactor, -1.0), || {
        broken(&prior, WIDE, &claims[..1])
    });
    assert_eq!(spoilt, ["one factor"]);
}

#[test]
fn all_moves_together_on_mixed_data() {
    let test = Geweke {
        prior: lark_prior(&KernelKind::ALL, &[8.0, 4.0, 2.0, 1.0, 1.0, 1.0]),
        layout: MIXED,
        ..Geweke::new(&Gaussian(0.25))
    };
    test.check(
        &SCHEDULE,
        &[Odds(Move::BirthDeath, 0.5), Gain(Move::BirthDeath, 0.0)],
    );
}

/// Runs one move alone, and then with no regard to the likelihood.
fn check_move(kind: Move, kinds: &[KernelKind]) {
    let test = Geweke {
        prior: lark_prior(kinds, &[4.0, 2.0, 1.0]),
        replicates: 1500,
        rounds: 6,
        moves: 30,
        ..Geweke::new(&Gaussian(0.04))
    };
    test.check(&[(kind, 1.0)], &[Gain(kind, 0.0)]);
}

#[test]
fn shifting_the_centre_and_width_of_each_kind() {
    for kind in KernelKind::ALL {
        check_move(Move::Shift, &[kind]);
    }
}

#[test]
fn changing_a_kind_or_the_number_of_kernels() {
    for kind in [Move::RedrawForm, Move::AddDropFactor] {
        check_move(kind, &KernelKind::ALL);
    }
}
