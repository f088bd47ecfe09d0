//! Keeps a chain's draws, in the user's units.

use super::chain::Chain;
use crate::design::evenly_spaced;
use crate::family::{Cadence, Family, Parameter};
use crate::parts::Likelihood;

/// Scalar summaries, each with one value a kept draw.
pub type Trace = Vec<(String, Vec<f64>)>;

const WATCHED_ROWS: usize = 64;
/// The step of the finite differences, in standard deviations of the working noise.
const STEP: f64 = 0.05;

/// By central differences of each row's log likelihood in predictor `k`.
fn likelihood(family: &dyn Family, moved: &mut [Vec<f64>], k: usize, step: f64) -> Likelihood {
    let own = moved[k].clone();
    let [below, at, above] = [-step, 0.0, step].map(|shift| {
        moved[k] = own.iter().map(|value| value + shift).collect();
        family.log_densities_along(k, moved)
    });
    moved[k] = own;
    let row = |((below, at), above): ((&f64, &f64), &f64)| {
        (
            (above - below) / (2.0 * step),
            (2.0 * at - above - below) / (step * step),
        )
    };
    let (gradients, curvatures) = below.iter().zip(&at).zip(&above).map(row).unzip();
    Likelihood {
        is_relative: family.is_relative(),
        is_sole: moved.len() == 1,
        gradients,
        curvatures,
    }
}

impl Chain<'_> {
    /// The gradient and curvature of each row's log likelihood in predictor `k`.
    pub fn expand(&mut self, k: usize) -> Likelihood {
        self.family.focus(k, &self.fitted);
        likelihood(self.family.as_ref(), &mut self.fitted, k, STEP)
    }

    /// What the formula states, of each predictor in turn. R names the elements.
    fn stated_parameters(&self) -> [Parameter; 3] {
        let stated = self.problem.prior.stated.scales.len();
        let predictors = self.predictors.iter().take(stated);
        let linear = predictors.clone().flat_map(|own| own.linear.reported());
        let groups =
            predictors.filter_map(|own| Some(own.groups.as_ref()?.reported(own.units.scale)));
        let (first, scale) = (&self.predictors[0], self.predictors[0].units.scale);
        let series = first.series.iter().flat_map(|own| own.reported(scale));
        [
            Parameter::Vector(".linear", linear.collect()),
            Parameter::Vector(".groups", groups.flatten().collect()),
            Parameter::Vector(".series", series.collect()),
        ]
    }

    /// The predictors at some rows, in the user's units. A stored draw is more expensive to read.
    pub fn watch(&self, out: &mut Vec<f64>) {
        let rows = evenly_spaced(self.fitted[0].len(), WATCHED_ROWS);
        for k in self.with_cadence(Cadence::EverySweep) {
            let scale = self.predictors[k].units.scale;
            out.extend(rows.iter().map(|&row| scale * self.fitted[k][row]));
        }
    }

    /// Has every part record the draw with this index, and adds it to the trace.
    pub fn keep(&mut self, draw: usize, trace: &mut Trace) {
        let mut moved = None;
        for predictor in &mut self.predictors {
            let (k, units) = (predictor.index, predictor.units);
            predictor
                .linear
                .keep(&predictor.regression, units.center, units.scale);
            predictor
                .terms
                .keep(&predictor.regression, k, draw, units.scale);
            predictor.groups.iter_mut().for_each(|own| own.keep());
            let step = STEP * predictor.working.noise_variance.sqrt();
            let expand = || {
                self.family.focus(k, &self.fitted);
                let moved = moved.get_or_insert_with(|| self.fitted.clone());
                likelihood(self.family.as_ref(), moved, k, step)
            };
            match &mut predictor.series {
                Some(own) => own.keep(&predictor.working, &self.fitted[k], expand),
                None => predictor
                    .process
                    .keep(&predictor.working, &self.fitted[k], expand),
            }
        }
        let first = &self.predictors[0];
        let mut traced = vec![
            Parameter::Number("log_lik", self.family.log_likelihood(&self.fitted)),
            Parameter::Number("terms", self.terms() as f64),
            Parameter::Number("phi", first.units.scale * first.terms.components[0].phi),
        ];
        traced.extend(self.family.traced(&self.fitted));
        traced.extend(self.stated_parameters());
        if draw == 0 {
            let labels = traced.iter().flat_map(Parameter::labels);
            trace.extend(labels.map(|label| (label, Vec::new())));
        }
        for (column, &value) in trace
            .iter_mut()
            .zip(traced.iter().flat_map(Parameter::values))
        {
            column.1.push(value);
        }
    }
}
