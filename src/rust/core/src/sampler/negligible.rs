//! Rows of negligible weight, such as a gross outlier under heavy tails.
//!
//! The process cannot hold so small a weight, and a larger one would let a wild response
//! in. So the row also gets a latent observation of its present value, which makes up the
//! least weight. That is one more exact augmentation.

use super::predictor::Predictor;
use crate::random::{self, Rng};
use crate::regression::LEAST_WEIGHT;

/// Each such row, with the response and weight that the family gave it.
pub(super) type Lifted = Vec<(usize, f64, f64)>;

impl Predictor<'_> {
    pub(super) fn lift_negligible_weights(&mut self, fitted: &[f64], rng: &mut Rng) -> Lifted {
        let (is_whitened, mut lifted) = (self.is_whitened(), Lifted::new());
        let working = &mut self.working;
        let rows = working
            .response
            .iter_mut()
            .zip(&mut working.weights)
            .enumerate();
        for (row, (response, weight)) in rows.filter(|_| is_whitened) {
            if *weight < LEAST_WEIGHT {
                lifted.push((row, *response, *weight));
                let noise = (working.noise_variance * (LEAST_WEIGHT - *weight)).sqrt()
                    * random::normal(rng);
                *response =
                    fitted[row] + (*weight * (*response - fitted[row]) + noise) / LEAST_WEIGHT;
                *weight = LEAST_WEIGHT;
            }
        }
        lifted
    }

    /// Before the family's next update, which need not rewrite them.
    pub(super) fn restore_negligible_weights(&mut self, lifted: Lifted) {
        for (row, response, weight) in lifted {
            (self.working.response[row], self.working.weights[row]) = (response, weight);
        }
    }
}
