//! The prior of a whole model.

use crate::error::{require, Result};
use crate::family::NoisePrior;
use crate::parts::linear::LinearPrior;
use crate::parts::process::ProcessPrior;
use crate::parts::terms::prior::TermsPrior;
use crate::parts::Stated;

#[derive(Debug, Clone)]
pub struct PredictorPrior {
    pub linear: LinearPrior,
    pub terms: TermsPrior,
    pub process: Option<ProcessPrior>,
}

#[derive(Debug, Clone)]
pub struct Prior {
    /// One for each of the family's predictors.
    pub predictors: Vec<PredictorPrior>,
    pub noise: NoisePrior,
    pub stated: Stated,
    /// Whether inputs are held within the training range.
    pub clamp: bool,
    /// Whether the predictors have one phi, one set of weights for their terms, and one covariance.
    pub is_shared: bool,
}

impl Prior {
    pub fn check(&self, predictors: usize, variables: usize) -> Result<()> {
        let sound = |own: &PredictorPrior| {
            own.linear.is_valid()
                && own.process.map_or(true, ProcessPrior::is_valid)
                && own.terms.is_valid(variables, self.clamp)
        };
        let count = |own: &PredictorPrior| own.terms.components.len();
        let is_like = |own| !self.is_shared || count(own) == count(&self.predictors[0]);
        let is_valid = self.predictors.iter().all(|own| sound(own) && is_like(own))
            && (self.stated.timing.is_none()
                || self.predictors.iter().all(|own| own.process.is_none()));
        require(
            self.predictors.len() == predictors && is_valid,
            "the prior is not valid; make it with mlabs_prior()",
        )
    }
}
