//! Takes back a run of structural moves, or what a warm-up would be rid of.

use super::basis::evaluate;
use super::current::{product, Term, Terms};
use crate::design::Scratch;
use crate::regression::Regression;
use crate::simd::{flat, lines};

/// A spike's sum of squares is less than this many times its greatest square.
const SPIKE: f64 = 2.0;

/// The terms at some moment, and the coefficients of all columns.
pub(crate) struct Checkpoint {
    terms: Vec<Term>,
    coefficients: Vec<f64>,
    gained: f64,
}

impl Terms<'_> {
    pub fn checkpoint(&self, regression: &Regression) -> Checkpoint {
        Checkpoint {
            terms: self.terms.clone(),
            coefficients: regression.coefficients.clone(),
            gained: self.gained,
        }
    }

    /// Removes all terms, and gives what it takes to have them back.
    pub fn clear(&mut self, regression: &mut Regression) -> Checkpoint {
        let old = self.checkpoint(regression);
        let none = Checkpoint {
            terms: Vec::new(),
            coefficients: old.coefficients[..self.first].to_vec(),
            ..old
        };
        self.roll_back(regression, none);
        old
    }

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

    /// Evaluates only the columns that have changed, each at the cost of one move. The
    /// regression must be loaded again before the next.
    pub fn roll_back(&mut self, regression: &mut Regression, old: Checkpoint) {
        let new = std::mem::replace(&mut self.terms, old.terms);
        regression.truncate(self.first + self.terms.len());
        for j in 0..self.terms.len().max(new.len()) {
            let [old, new] = [self.terms.get(j), new.get(j)];
            if old
                .zip(new)
                .is_some_and(|(a, b)| a.component == b.component && a.specs == b.specs)
            {
                continue;
            }
            if let Some(term) = new {
                self.components[term.component].remove_term(&term.specs);
            }
            if let Some(term) = old {
                self.components[term.component].add_term(&term.specs);
                regression.write_column(self.first + j, &product(&term.factors, self.data.simd));
            }
        }
        (regression.coefficients, self.gained) = (old.coefficients, old.gained);
    }
}
