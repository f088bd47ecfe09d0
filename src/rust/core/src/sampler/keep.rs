//! Keeps a chain's draws, in the user's units.

use super::chain::Chain;
use crate::family::Family;
use crate::parts::Likelihood;

/// Scalar summaries, each with one value a kept draw.
pub type Trace = Vec<(String, Vec<f64>)>;

/// The step of the differences, in units of the working noise.
const STEP: f64 = 0.05;

/// By central differences of each row's log likelihood in predictor `k`.
fn likelihood(
    family: &dyn Family,
    fitted: &[Vec<f64>],
    k: usize,
    noise_variance: f64,
) -> Likelihood {
    let (step, mut moved) = (STEP * noise_variance.sqrt(), fitted.to_vec());
    let [below, at, above] = [-step, 0.0, step].map(|shift| {
        moved[k]
            .iter_mut()
            .zip(&fitted[k])
            .for_each(|(to, from)| *to = from + shift);
        family.log_densities(&moved)
    });
    let rows = || below.iter().zip(&at).zip(&above);
    Likelihood {
        slopes: rows()
            .map(|((below, _), above)| (above - below) / (2.0 * step))
            .collect(),
        curvatures: rows()
            .map(|((below, at), above)| (2.0 * at - above - below) / (step * step))
            .collect(),
    }
}

impl Chain<'_> {
    /// Has every part record the draw with this index, and adds it to the trace.
    pub fn keep(&mut self, draw: usize, trace: &mut Trace) {
        for predictor in &mut self.predictors {
            let (k, units, working) = (predictor.index, predictor.units, &predictor.working);
            predictor
                .linear
                .keep(&predictor.regression, units.center, units.scale);
            predictor
                .terms
                .keep(&predictor.regression, k, draw, units.scale);
            if let Some(part) = &mut predictor.integrated {
                let (family, fitted) = (self.family.as_ref(), &self.fitted);
                part.keep(working, &fitted[k], &|| {
                    likelihood(family, fitted, k, working.noise_variance)
                });
            }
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
