//! A hazard with strata, late entry and changing effects keeps the joint distribution.

use super::harness::{frozen, Geweke, Simulator};
use super::problems::NOISE;
use crate::family::hazard::{Ingredient, Profile, SCALE_MEAN};
use crate::family::{Family, Response, Settings};
use crate::fault::Fault::Gain;
use crate::parts::terms::moves::SCHEDULE;
use crate::random::{exponential, gamma, normal, Rng};
use crate::sampler::correction::Correction;

const CUTS: [f64; 5] = [0.0, 0.2, 0.5, 1.0, 2.0];
const INTERVALS: usize = 4;

/// Two strata. Every third row enters late, and every second is censored early.
struct FollowUp;

impl Simulator for FollowUp {
    fn predictors(&self) -> usize {
        2
    }

    fn parameters(&self, rng: &mut Rng) -> Vec<f64> {
        let mut all = vec![SCALE_MEAN * exponential(rng)];
        for level in [0.0, 2.0 * normal(rng)] {
            let mut walk = [0.0; INTERVALS];
            for k in 1..INTERVALS {
                walk[k] = walk[k - 1] + all[0] * normal(rng) / gamma(rng, 1.5, 1.5).sqrt();
            }
            let mean = walk.iter().sum::<f64>() / INTERVALS as f64;
            all.extend(walk.map(|value| value - mean + level));
        }
        all.extend([normal(rng), normal(rng)]);
        all
    }

    fn family(&self, fitted: &[Vec<f64>], parameters: &[f64], rng: &mut Rng) -> Box<dyn Family> {
        let mut profile = Profile::new(INTERVALS);
        profile.set(&parameters[1 + 2 * INTERVALS..]);
        let mut response = Response {
            family: "hazard".into(),
            cuts: CUTS.to_vec(),
            form: 2,
            ..Response::default()
        };
        for (row, (f, g)) in fitted[0].iter().zip(&fitted[1]).enumerate() {
            let (stratum, offset) = (usize::from(row % 4 == 3), [0.3, -0.4][row / 2 % 2]);
            let (entry, end) = ([0.0, 0.0, 0.3_f64][row % 3], [2.0, 1.4_f64][row % 2]);
            let event = (0..INTERVALS).find_map(|k| {
                let b = parameters[1 + stratum * INTERVALS + k];
                let rate = (f + offset + b + g.clamp(-4.0, 4.0) * profile.values[k]).exp();
                let time = entry.max(CUTS[k]) + exponential(rng) / rate;
                (time < end.min(CUTS[k + 1])).then_some(time)
            });
            response.y.push(event.unwrap_or(end));
            response.upper.push(event.unwrap_or(f64::INFINITY));
            response.entry.push(entry);
            response.strata.push(stratum as f64);
            response.offset.push(offset);
        }
        frozen(&response, Settings::new(NOISE), parameters)
    }
}

#[test]
fn the_baseline_and_its_scale() {
    let test = Geweke {
        replicates: 2000,
        moves: 4,
        ..Geweke::new(&FollowUp)
    };
    let parts = [Ingredient::Steps, Ingredient::Level];
    test.check(&SCHEDULE, &parts.map(|part| Gain(part, 0.3)));
    let parts = [Ingredient::Scale, Ingredient::Stretch];
    test.check(&SCHEDULE, &parts.map(|part| Gain(part, 3.0)));
}

#[test]
fn effects_that_change_with_time() {
    // A round is long enough for a periodic update.
    let test = Geweke {
        replicates: 1200,
        rounds: 8,
        moves: 200,
        ..Geweke::new(&FollowUp)
    };
    test.check(&SCHEDULE, &[Gain(Ingredient::Profile, 6.0)]);
    test.check(&SCHEDULE, &[Gain(Correction::Likelihood, 4.0)]);
}
