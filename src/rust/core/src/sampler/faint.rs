//! Rows of next to no weight, such as a gross outlier under heavy tails.
//!
//! An integrated part cannot hold so small a weight, and a larger one would let a wild response
//! in. So the row also gets a latent observation of its present value, which makes up the
//! least weight. That is one more exact augmentation.

use super::predictor::Predictor;
use crate::parts::LEAST_WEIGHT;
use crate::random::{self, Rng};

/// Each such row, with the response and weight that the family gave it.
pub(super) type Faint = Vec<(usize, f64, f64)>;

impl Predictor<'_> {
    pub(super) fn lift_faint_rows(&mut self, fitted: &[f64], rng: &mut Rng) -> Faint {
        let (working, mut faint) = (&mut self.working, Faint::new());
        let rows = working
            .response
            .iter_mut()
            .zip(&mut working.weights)
            .enumerate();
        for (row, (response, weight)) in rows.filter(|_| self.integrated.is_some()) {
            if *weight < LEAST_WEIGHT {
                faint.push((row, *response, *weight));
                let noise = (working.noise_variance * (LEAST_WEIGHT - *weight)).sqrt()
                    * random::normal(rng);
                *response =
                    fitted[row] + (*weight * (*response - fitted[row]) + noise) / LEAST_WEIGHT;
                *weight = LEAST_WEIGHT;
            }
        }
        faint
    }

    /// Before the family's next update, which need not rewrite them.
    pub(super) fn restore_faint_rows(&mut self, faint: Faint) {
        for (row, response, weight) in faint {
            (self.working.response[row], self.working.weights[row]) = (response, weight);
        }
    }
}
