//! The sign that a term's coefficient must have, so that f is monotone in some variables.
//!
//! Factors are never negative, and a factor of a monotone variable has a monotone curve. So a term
//! keeps a variable's direction if all its curves in that variable face one way, and its coefficient
//! has the sign that goes with it. A term whose curves ask for both signs has no prior probability.

use super::basis::Factor;
use super::current::{Term, Terms};
use super::prior::Monotonicity;
use crate::regression::Coefficient;

impl Terms<'_> {
    /// 1 or -1, or 0 for any; `None` if no sign will do.
    pub fn sign(&self, factors: &[Factor]) -> Option<f64> {
        let mut sign = 0.0;
        for factor in factors.iter().filter(|_| self.is_constrained) {
            let Factor::Numeric(numeric) = factor else {
                continue;
            };
            for (v, facing) in numeric.facings() {
                let own = facing * self.geometry.variables[v].shape.direction;
                if own * sign < 0.0
                    || (own != 0.0 && self.prior.monotonicity == Monotonicity::Unread)
                {
                    return None;
                }
                sign = if own == 0.0 { sign } else { own };
            }
        }
        Some(sign)
    }

    /// The prior of a term's coefficient.
    #[inline]
    pub(super) fn coefficient(&self, term: &Term) -> Coefficient {
        Coefficient {
            sd: self.components[term.component].phi,
            sign: self.sign(&term.factors),
        }
    }

    /// Of all the regression's coefficients.
    pub fn signs(&self) -> Vec<f64> {
        let own = self
            .terms
            .iter()
            .map(|term| self.sign(&term.factors).unwrap_or(0.0));
        std::iter::repeat(0.0).take(self.first).chain(own).collect()
    }
}
