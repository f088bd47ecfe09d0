//! The components, and the prior that is their sum.

use super::form::Form;
use super::phi::PhiPrior;
use super::urn::Weights;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum VariablePrior {
    /// A term's variables are distinct and uniform.
    Distinct,
    /// Dirichlet weights, as in DART (Linero, 2018), with a gamma prior on their concentration.
    Learned { shape: f64, rate: f64 },
}

#[derive(Debug, Clone)]
pub struct Component {
    /// The number of terms is Poisson with a gamma mean: the paper's a and b.
    pub count_shape: f64,
    pub count_rate: f64,
    pub phi: PhiPrior,
    pub forms: Vec<Form>,
    pub form_weights: Weights,
    /// The prior of a term's interaction order: 1, 2, ... factors.
    pub order_weights: Weights,
    /// The prior of a factor's input scale: raw or warped.
    pub scale_weights: Weights,
    /// The prior of a factor's direction: along one variable, or oblique.
    pub oblique_weights: Weights,
    pub variables: VariablePrior,
}

/// What the terms may do with the variables that are monotone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Monotonicity {
    Kept,
    Ignored,
    /// No term follows them.
    Unread,
}

#[derive(Debug, Clone)]
pub struct TermsPrior {
    pub components: Vec<Component>,
    /// The prior is truncated to this many terms.
    pub max_terms: usize,
    pub monotonicity: Monotonicity,
}

impl Component {
    /// With the gamma mean integrated out, the Poisson rate of one more term.
    #[inline]
    pub fn birth_rate(&self, count: usize) -> f64 {
        (self.count_shape + count as f64) / (1.0 + self.count_rate)
    }

    pub fn max_order(&self) -> usize {
        self.order_weights.shares.len()
    }

    fn is_valid(&self, variables: usize, clamp: bool) -> bool {
        let sizes = [
            (&self.form_weights, self.forms.len()),
            (&self.order_weights, self.max_order()),
            (&self.scale_weights, 2),
            (&self.oblique_weights, 2),
        ];
        sizes
            .iter()
            .all(|(weights, size)| weights.is_valid() && weights.shares.len() == *size)
            && self.forms.iter().all(|form| form.is_valid(clamp))
            && self.count_shape > 0.0
            && self.count_rate > 0.0
            && self.phi.is_valid()
            && match self.variables {
                VariablePrior::Distinct => {
                    self.max_order() <= variables && self.oblique_weights.shares[1] == 0.0
                }
                VariablePrior::Learned { shape, rate } => shape > 0.0 && rate > 0.0,
            }
    }
}

impl TermsPrior {
    /// `clamp` says whether inputs are held within the training range.
    pub fn is_valid(&self, variables: usize, clamp: bool) -> bool {
        let sound = |component: &Component| component.is_valid(variables, clamp);
        !self.components.is_empty() && self.components.iter().all(sound)
    }

    /// Whether any component learns which variables matter.
    pub fn selects_variables(&self) -> bool {
        let learns = |component: &Component| component.variables != VariablePrior::Distinct;
        self.components.iter().any(learns)
    }
}
