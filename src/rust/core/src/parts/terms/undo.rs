//! Takes back a run of structural moves.

use super::current::{product, Term, Terms};
use crate::regression::Regression;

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
