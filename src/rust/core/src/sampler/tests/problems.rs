//! Small designs, and priors tight enough to have a joint distribution worth testing.

use crate::design::{Cycle, Data, Encoding, KnownShape, Table};
use crate::family::NoisePrior;
use crate::parts::linear::LinearPrior;
use crate::parts::process::ProcessPrior;
use crate::parts::terms::prior::{
    Component, Form, Monotonicity, PhiPrior, Placement, SplineForm, TermsPrior, VariablePrior,
    Weights,
};
use crate::random;
use crate::sampler::problem::Problem;
use crate::sampler::{PredictorPrior, Prior};
use crate::threads::Progress;

pub const ROWS: usize = 12;
pub const NOISE: NoisePrior = NoisePrior {
    df: 12.0,
    variance: 0.25,
};

/// Predictors: each column's number of levels (0 if numeric), and whether it has gaps.
pub type Layout = &'static [(usize, bool)];
pub const NUMERIC: Layout = &[(0, false); 6];
pub const MIXED: Layout = &[
    (0, false),
    (0, true),
    (6, false),
    (0, false),
    (3, true),
    (0, true),
];

/// A shape for a numeric column. A seasonal one has two cycles and a trend.
#[derive(Clone, Copy)]
pub enum Shaped {
    Increasing,
    Decreasing,
    Cyclic,
    Seasonal,
}

impl Shaped {
    fn known(self) -> KnownShape {
        let (direction, periods, is_periodic) = match self {
            Self::Increasing => (1.0, &[][..], false),
            Self::Decreasing => (-1.0, &[][..], false),
            Self::Cyclic => (0.0, &[0.7][..], true),
            Self::Seasonal => (0.0, &[0.3, 2.0][..], false),
        };
        let cycles = periods.iter().copied().map(Cycle::Period).collect();
        KnownShape {
            direction,
            cycles,
            is_periodic,
            ..KnownShape::default()
        }
    }
}

pub fn weights(shares: &[f64], concentration: f64) -> Weights {
    let total: f64 = shares.iter().sum();
    Weights {
        shares: shares.iter().map(|share| share / total).collect(),
        concentration,
    }
}

fn prior_of(components: Vec<Component>, adaptive: bool) -> Prior {
    let only = PredictorPrior {
        linear: LinearPrior {
            intercept_sd: adaptive.then_some(0.7),
        },
        terms: TermsPrior {
            components,
            max_terms: 1000,
            monotonicity: Monotonicity::Kept,
        },
        process: None,
    };
    Prior {
        is_shared: false,
        predictors: vec![only],
        noise: NOISE,
        stated: Default::default(),
        clamp: adaptive,
    }
}

fn fixed_component(
    placement: Placement,
    degrees: &[usize],
    max_order: usize,
    phi: PhiPrior,
) -> Component {
    let even = |count: usize| weights(&vec![1.0; count], f64::INFINITY);
    Component {
        count_shape: 5.0,
        count_rate: 2.0,
        phi,
        forms: degrees
            .iter()
            .map(|&degree| Form::Spline(SplineForm { placement, degree }))
            .collect(),
        form_weights: even(degrees.len()),
        order_weights: even(max_order),
        scale_weights: weights(&[1.0, 0.0], f64::INFINITY),
        oblique_weights: weights(&[1.0, 0.0], f64::INFINITY),
        variables: VariablePrior::Distinct,
    }
}

pub fn paper_prior(placement: Placement, phi: PhiPrior) -> Prior {
    prior_of(
        vec![fixed_component(placement, &[0, 1, 2, 3], 3, phi)],
        false,
    )
}

pub fn labs_prior() -> Prior {
    let component = |(degree, count_shape, phi)| Component {
        count_shape,
        ..fixed_component(
            Placement::Uniform { expansion: 0.0 },
            &[degree],
            1,
            PhiPrior::Fixed(phi),
        )
    };
    prior_of(
        [(0, 1.0, 0.5), (2, 4.0, 2.0)].map(component).to_vec(),
        false,
    )
}

/// Every ingredient of the default prior, with few terms and tight scales.
pub fn adaptive_prior(phi: PhiPrior) -> Prior {
    let forms = [
        (Placement::Ramp, 0),
        (Placement::Anchored { expansion: 1.0 }, 3),
        (Placement::Bell, 2),
        (Placement::Hinge, 1),
        (Placement::Power, 2),
        (Placement::Step, 2),
    ];
    let component = Component {
        forms: forms
            .map(|(placement, degree)| Form::Spline(SplineForm { placement, degree }))
            .to_vec(),
        form_weights: weights(&[1.0, 2.0, 1.0, 2.0, 1.0, 1.0], 2.0),
        order_weights: weights(&[4.0, 2.0, 1.0], 2.0),
        scale_weights: weights(&[1.0, 2.0], 1.0),
        oblique_weights: weights(&[2.0, 1.0], 1.0),
        variables: VariablePrior::Learned {
            shape: 1.0,
            rate: 0.25,
        },
        ..fixed_component(Placement::Bell, &[0], 1, phi)
    };
    prior_of(vec![component], true)
}

pub fn with_process() -> Prior {
    let mut prior = adaptive_prior(TIGHT);
    prior.predictors[0].process = Some(ProcessPrior {
        nugget: None,
        scale: 1.0,
        most: 1e6,
        optional: false,
        start: 0.0,
    });
    prior
}

pub const TRUNCATED: PhiPrior = PhiPrior::HalfCauchy {
    scale: 0.5,
    most: 3.0,
};
pub const TIGHT: PhiPrior = PhiPrior::GammaPrecision {
    shape: 4.0,
    rate: 6.0,
};

/// Runs `work` on a small skewed design with this layout.
pub(in crate::sampler) fn with_problem<T>(
    prior: &Prior,
    layout: Layout,
    work: impl FnOnce(&Problem) -> T,
) -> T {
    with_rows(prior, layout, &[], ROWS, ROWS, work)
}

/// The same with `shapes` for its first columns, and so many rows.
/// Those after the `distinct` ones repeat them, the first most often.
pub(in crate::sampler) fn with_rows<T>(
    prior: &Prior,
    layout: Layout,
    shapes: &[Shaped],
    rows: usize,
    distinct: usize,
    work: impl FnOnce(&Problem) -> T,
) -> T {
    let rng = &mut random::test_stream(1, 0);
    let mut values = Vec::new();
    for &(levels, gaps) in layout {
        values.extend((0..distinct).map(|row| match levels {
            _ if gaps && row % 3 == 1 => f64::NAN,
            0 => random::exponential(rng).powi(2),
            _ => (1 + random::index(rng, levels)) as f64,
        }));
    }
    let (x, progress) = (
        Table::new(&values, layout.len()).unwrap(),
        &Progress::default(),
    );
    let levels: Vec<usize> = layout.iter().map(|column| column.0).collect();
    let mut encoding = Encoding::learn(x, &levels, progress).unwrap();
    for (variable, shape) in encoding.variables.iter_mut().zip(shapes) {
        variable.shape = shape.known();
    }
    prior.check(prior.predictors.len(), layout.len()).unwrap();
    let data = Data::new(
        &encoding,
        prior.clamp,
        x,
        &Vec::from_iter(
            (0..distinct).chain((distinct..rows).map(|row| row % (1 + row % distinct))),
        ),
        1,
        progress,
    )
    .unwrap();
    work(&Problem::new(prior, data))
}
