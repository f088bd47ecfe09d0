//! A learned spread and shape keep the joint distribution, and stop doing so when any of
//! their updates is spoilt.

use super::harness::{frozen, Geweke, Simulator};
use super::problems::{adaptive_prior, with_process, NOISE, ROWS, TIGHT};
use crate::family::continuous::normals::pick;
use crate::family::continuous::shape::{
    Mixture, NoiseMove, LOG_WIDTHS, LOG_WIDTH_RANGE, LOG_WIDTH_SDS,
};
use crate::family::continuous::state::bounded;
use crate::family::continuous::trend::{Trend, CELLS, HIGHEST, KNOTS};
use crate::family::noise_model::COMPONENTS;
use crate::family::{Family, Response, Settings};
use crate::fault::Fault::Gain;
use crate::parts::terms::moves::SCHEDULE;
use crate::random::{exponential, gamma, normal, uniform, Rng};
use crate::sampler::correction::Correction;
use crate::sampler::scales::ScaleMove;
use std::array::from_fn;
use std::iter::repeat_with;

/// The scale, the mixture, the heights, the knots and the asymmetry.
const PARAMETERS: usize = 2 + 3 * COMPONENTS + 2 * KNOTS;

pub(super) struct Numbers;

impl Simulator for Numbers {
    fn predictors(&self) -> usize {
        2
    }

    fn parameters(&self, rng: &mut Rng) -> Vec<f64> {
        let scale = gamma(rng, 0.5 * NOISE.df, 0.5 * NOISE.df * NOISE.variance).powf(-0.5);
        let mut all = vec![scale, 0.5, 0.3, 0.2, -0.3, 0.1, 0.9];
        let widths: [f64; COMPONENTS] = from_fn(|k| {
            let mut logs = repeat_with(|| LOG_WIDTHS[k] + LOG_WIDTH_SDS[k] * normal(rng));
            logs.find(|log| LOG_WIDTH_RANGE.contains(log))
                .unwrap()
                .exp()
        });
        all.extend(widths);
        let trend = loop {
            let heights = from_fn(|_| HIGHEST * (2.0 * uniform(rng) - 1.0));
            let trend = Trend {
                knots: from_fn(|knot| knot as f64 - 2.0),
                heights,
            };
            if trend.log_prior() > -exponential(rng) {
                break trend;
            }
        };
        [&all[..], &trend.heights, &trend.knots, &[0.0]].concat()
    }

    fn family(&self, fitted: &[Vec<f64>], parameters: &[f64], rng: &mut Rng) -> Box<dyn Family> {
        let part = |place: usize| from_fn(|k| parameters[1 + place * COMPONENTS + k]);
        let density = Mixture {
            shares: part(0),
            shifts: part(1),
            widths: part(2),
        }
        .at(parameters[0]);
        let trend = Trend {
            heights: from_fn(|knot| parameters[1 + 3 * COMPONENTS + knot]),
            ..Trend::default()
        };
        let mut state = parameters[..PARAMETERS].to_vec();
        let mut response = Response {
            family: "continuous".into(),
            ..Response::default()
        };
        for (row, (mean, own)) in fitted[0].iter().zip(&fitted[1]).enumerate() {
            let (cell, label) = (
                row * (CELLS - 1) / (ROWS - 1),
                pick(&density.shares, |own| *own, rng),
            );
            let weight: f64 = [0.5, 1.0, 1.5][row % 3];
            let spread = (trend.of_cell(cell) + bounded(*own)).exp() / weight.sqrt();
            response
                .y
                .push(mean + spread * (density.means[label] + density.sds[label] * normal(rng)));
            response.weights.push(weight);
            state.push((cell * COMPONENTS + label) as f64);
        }
        frozen(&response, Settings::new(NOISE), &state)
    }
}

fn test() -> Geweke<'static> {
    Geweke {
        replicates: 1500,
        ..Geweke::new(&Numbers)
    }
}

#[test]
fn shape_and_trend() {
    let faults = [
        Gain(NoiseMove::Labels, 0.0),
        Gain(NoiseMove::Widths, 0.0),
        Gain(NoiseMove::Heights, -1.0),
    ];
    Geweke {
        rounds: 20,
        replicates: 2500,
        ..test()
    }
    .check(&SCHEDULE, &faults);
}

#[test]
fn terms_of_the_spread() {
    let faults = [Gain(Correction::Likelihood, 0.0)];
    Geweke {
        rounds: 20,
        replicates: 3000,
        ..test()
    }
    .check(&SCHEDULE, &faults);
}

#[test]
fn with_a_process_in_the_mean() {
    let mut prior = with_process();
    prior
        .predictors
        .append(&mut adaptive_prior(TIGHT).predictors);
    Geweke { prior, ..test() }.check(&SCHEDULE, &[Gain(ScaleMove::Noise, 0.8)]);
}
