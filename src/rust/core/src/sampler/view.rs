//! Shows an integrated part the draw that it is in.

use super::predictor::Predictor;
use crate::family::Family;
use crate::parts::{Integrated, Likelihood, View};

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
        is_relative: family.is_relative(),
        is_sole: fitted.len() == 1,
        gradients: rows()
            .map(|((below, _), above)| (above - below) / (2.0 * step))
            .collect(),
        curvatures: rows()
            .map(|((below, at), above)| (2.0 * at - above - below) / (step * step))
            .collect(),
    }
}

impl Predictor<'_> {
    /// `None` if there is no such part.
    pub fn show<T>(
        &mut self,
        family: &dyn Family,
        fitted: &[Vec<f64>],
        look: impl FnOnce(&mut dyn Integrated, View) -> T,
    ) -> Option<T> {
        let (working, part) = (&self.working, self.integrated.as_mut()?);
        let view = View {
            working,
            fitted: &fitted[self.index],
            likelihood: &|| likelihood(family, fitted, self.index, working.noise_variance),
            usage: &|| self.terms.usage(),
        };
        Some(look(part.as_mut(), view))
    }
}
