//! The prior of f: a sum of independent Lévy processes, or components, each
//! with its own rate of terms, coefficient scale and kinds of factor.
//!
//! The paper's prior is one component with fixed weights, and LABS is one
//! component a degree.

mod form;
pub mod gene;
mod spread;
pub mod subset;
mod urn;

use crate::error::{require, Result};
use crate::family::NoisePrior;
pub use form::{Form, Placement};
pub use gene::Gene;
pub use spread::Spread;
pub use urn::{cumulate, locate, Urn, Weights};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum VariablePrior {
    /// A term's variables are distinct and uniform.
    Distinct,
    /// Dirichlet weights whose concentration is gamma.
    Learned { shape: f64, rate: f64 },
}

#[derive(Debug, Clone)]
pub struct Component {
    /// The number of terms is Poisson with a gamma mean: the paper's a and b.
    pub count_shape: f64,
    pub count_rate: f64,
    pub spread: Spread,
    pub forms: Vec<Form>,
    pub form_weights: Weights,
    /// Of 1, 2, ... factors a term.
    pub order_weights: Weights,
    /// Of the raw and the rank scale.
    pub scale_weights: Weights,
    /// Of plain and oblique factors.
    pub oblique_weights: Weights,
    pub variables: VariablePrior,
}

/// A Gaussian process beside the terms, for what many predictors do together.
#[derive(Debug, Clone, Copy, Default)]
pub struct BackgroundPrior {
    /// The most anchor rows; 0 leaves the background out.
    pub anchors: usize,
    /// The chance that its amplitude is not 0.
    pub probability: f64,
    /// The scale of the amplitude's half-normal prior.
    pub scale: f64,
}

#[derive(Debug, Clone)]
pub struct Prior {
    pub components: Vec<Component>,
    pub background: BackgroundPrior,
    /// `None` leaves the intercept at the family's centre.
    pub intercept_sd: Option<f64>,
    pub noise: NoisePrior,
    /// The prior is truncated to this many terms a function.
    pub max_terms: usize,
    /// Whether inputs are held within the training range.
    pub clamp: bool,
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

    fn is_valid(&self, predictors: usize, clamp: bool) -> bool {
        let sound = |form: &Form| {
            form.degree <= 3
                && match form.placement {
                    Placement::Uniform { expansion } | Placement::Anchored { expansion } => {
                        (0.0..=1e3).contains(&expansion)
                    }
                    Placement::Hinge | Placement::Power => clamp,
                    Placement::Bell | Placement::Step => true,
                }
        };
        let sizes = [
            (&self.form_weights, self.forms.len()),
            (&self.order_weights, self.max_order()),
            (&self.scale_weights, 2),
            (&self.oblique_weights, 2),
        ];
        sizes
            .iter()
            .all(|(weights, size)| weights.is_valid() && weights.shares.len() == *size)
            && self.forms.iter().all(sound)
            && self.count_shape > 0.0
            && self.count_rate > 0.0
            && self.spread.is_valid()
            && match self.variables {
                VariablePrior::Distinct => {
                    self.max_order() <= predictors && self.oblique_weights.shares[1] == 0.0
                }
                VariablePrior::Learned { shape, rate } => shape > 0.0 && rate > 0.0,
            }
    }
}

impl Prior {
    pub fn check(&self, predictors: usize) -> Result<()> {
        let BackgroundPrior {
            anchors,
            probability,
            scale,
        } = self.background;
        let valid = !self.components.is_empty()
            && (anchors == 0
                || (self.clamp && scale > 0.0 && probability > 0.0 && probability <= 1.0))
            && self
                .components
                .iter()
                .all(|component| component.is_valid(predictors, self.clamp))
            && self.intercept_sd.map_or(true, |sd| sd > 0.0);
        require(valid, "the prior is not valid; make it with mlabs_prior()")
    }
}
