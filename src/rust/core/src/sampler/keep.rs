//! Keeps a chain's draws, in the user's units.

use super::chain::Chain;

/// Scalar summaries, each with one value a kept draw.
pub type Trace = Vec<(String, Vec<f64>)>;

impl Chain<'_> {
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
            predictor.show(self.family.as_ref(), &self.fitted, |part, view| {
                part.keep(view)
            });
        }
        let first = &self.predictors[0];
        let common = [
            ("log_lik", self.family.log_likelihood(&self.fitted)),
            ("terms", self.terms() as f64),
            ("phi", first.units.scale * first.terms.components[0].phi),
        ];
        for (i, (name, value)) in common
            .into_iter()
            .chain(self.family.parameters())
            .enumerate()
        {
            if draw == 0 {
                trace.push((name.into(), Vec::new()));
            }
            trace[i].1.push(value);
        }
    }
}
