//! Keeps a chain's draws, in the user's units.

use super::chain::Chain;
use crate::design::evenly_spaced;
use crate::family::{Parameter, Phase};

/// Scalar summaries, each with one value a kept draw.
pub type Trace = Vec<(String, Vec<f64>)>;

/// The first of the summaries that [`Chain::keep`] traces.
pub(super) fn log_likelihoods(trace: &Trace) -> &[f64] {
    &trace[0].1
}

const WATCHED_ROWS: usize = 64;

impl Chain<'_> {
    /// What the formula states, of each predictor in turn. R names the elements.
    fn stated_parameters(&self) -> [Parameter; 2] {
        let predictors = self.predictors.iter();
        let linear = predictors.clone().flat_map(|own| own.linear.reported());
        let groups =
            predictors.filter_map(|own| Some(own.groups.as_ref()?.reported(own.units.scale)));
        [
            Parameter::Vector(".linear", linear.collect()),
            Parameter::Vector(".groups", groups.flatten().collect()),
        ]
    }

    /// The predictors at some rows, in the user's units. A stored draw is dearer to read.
    pub fn watch(&mut self, out: &mut Vec<f64>) {
        let (rows, swept) = (
            evenly_spaced(self.fitted[0].len(), WATCHED_ROWS),
            self.swept(),
        );
        for (predictor, fitted) in self.predictors[..swept].iter().zip(&self.fitted) {
            out.extend(rows.iter().map(|&row| predictor.units.scale * fitted[row]));
        }
    }

    /// Has every part record the draw with this index, and adds it to the trace.
    pub fn keep(&mut self, draw: usize, trace: &mut Trace) {
        for predictor in &mut self.predictors {
            let (k, units) = (predictor.index, predictor.units);
            predictor
                .linear
                .keep(&predictor.regression, units.center, units.scale);
            predictor
                .terms
                .keep(&predictor.regression, k, draw, units.scale);
            predictor.groups.iter_mut().for_each(|own| own.keep());
            predictor.show(self.family.as_ref(), &self.fitted, |part, view| {
                part.keep(view)
            });
        }
        let varies = self
            .family
            .row_noise()
            .is_some_and(|noise| noise.phase() == Phase::Learned);
        let first = &mut self.predictors[0];
        if varies && first.is_whitened() {
            first.mean_working.add(&first.working, &self.fitted[0]);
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
