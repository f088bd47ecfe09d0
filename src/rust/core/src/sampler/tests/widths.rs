//! Grades whose widths vary by row keep the joint distribution.

use super::harness::{frozen, Geweke, Simulator};
use super::problems::{adaptive_prior, NOISE, TIGHT};
use crate::family::{Family, GammaPrior, Response, Settings};
use crate::fault::Fault::Gain;
use crate::parts::terms::moves::SCHEDULE;
use crate::random::{gamma, normal, Rng};
use crate::sampler::correction::Correction;

const GAPS: GammaPrior = GammaPrior {
    shape: 3.0,
    rate: 3.0,
};

/// Five grades. The second has one width, and the third and fourth share another.
struct Stretched;

impl Simulator for Stretched {
    fn predictors(&self) -> usize {
        3
    }

    fn parameters(&self, rng: &mut Rng) -> Vec<f64> {
        let gaps = [(); 3].map(|()| gamma(rng, GAPS.shape, GAPS.rate));
        vec![-gaps[0], 0.0, gaps[1], gaps[1] + gaps[2]]
    }

    fn family(&self, fitted: &[Vec<f64>], cuts: &[f64], rng: &mut Rng) -> Box<dyn Family> {
        let grade = |row: usize| {
            let latent = fitted[0][row] + normal(rng);
            let stretch = fitted[1 + usize::from(latent > 0.0)][row]
                .clamp(-10.0, 10.0)
                .exp();
            cuts.iter().filter(|&&cut| stretch * cut < latent).count() as f64
        };
        let response = Response {
            family: "ordinal".into(),
            y: (0..fitted[0].len()).map(grade).collect(),
            classes: 5,
            form: 1,
            ..Response::default()
        };
        frozen(
            &response,
            Settings {
                predictors: 3,
                gaps: GAPS,
                ..Settings::new(NOISE)
            },
            cuts,
        )
    }
}

#[test]
fn two_bands_about_the_fixed_cut_point() {
    let mut prior = adaptive_prior(TIGHT);
    prior.predictors.resize(3, prior.predictors[0].clone());
    prior.predictors[2].linear.intercept_sd = None;
    // A round is long enough for a periodic update.
    let test = Geweke {
        prior,
        replicates: 1800,
        rounds: 12,
        moves: 200,
        ..Geweke::new(&Stretched)
    };
    test.check(&SCHEDULE, &[Gain(Correction::Likelihood, 4.0)]);
}
