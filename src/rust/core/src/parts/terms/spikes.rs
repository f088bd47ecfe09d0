//! Rids a warm-up of the terms that fit one row alone.

use super::basis::evaluate;
use super::current::Terms;
use crate::design::Scratch;
use crate::regression::Regression;
use crate::simd::{flat, lines};

/// A spike's sum of squares is less than this many times its greatest square.
const SPIKE: f64 = 2.0;

impl Terms<'_> {
    /// Removes the terms that are next to zero at all rows but one, and says whether there were any.
    pub fn drop_spikes(&mut self, regression: &mut Regression) -> bool {
        let (mut rest, mut scratch) = (self.checkpoint(regression), Scratch::default());
        for j in (0..self.terms.len()).rev() {
            let (mut sum, mut peak) = (0.0, 0.0_f64);
            for block in &self.data.blocks {
                let mut values = lines(block.rows());
                evaluate(
                    self.data.simd,
                    &self.terms[j].factors,
                    block,
                    &mut scratch,
                    &mut values,
                );
                for value in &flat(&values)[..block.rows()] {
                    (sum, peak) = (sum + value * value, peak.max(value * value));
                }
            }
            if sum < SPIKE * peak {
                rest.terms.swap_remove(j);
                rest.coefficients.swap_remove(self.first + j);
            }
        }
        let any = rest.terms.len() < self.terms.len();
        self.roll_back(regression, rest);
        any
    }
}
