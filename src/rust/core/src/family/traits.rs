//! The traits through which a chain uses a family.

use super::link::Link;
use super::noise_model::NoiseModel;
use super::outcome::Outcome;
use super::parameters::{saved, Draws, Parameter};
use super::response::Response;
use super::settings::{Settings, Standardisation};
use crate::error::Result;
use crate::random::Rng;
use crate::regression::{Latents, Outcomes, Working};

/// How to fit a family, and how to predict from its draws.
pub(super) struct Entry {
    pub build: fn(&Response, &Settings) -> Result<Box<dyn Family>>,
    pub link: fn(&Draws) -> Result<Box<dyn Link>>,
    pub outcome: fn(&Draws) -> Result<Box<dyn Outcome>>,
}

/// One row's log likelihood at one value of a predictor.
#[derive(Debug, Clone, Copy, Default)]
pub struct Local {
    /// The log likelihood, up to a constant.
    pub value: f64,
    pub gradient: f64,
    /// Minus the second derivative, or its expectation. It may not be negative.
    pub curvature: f64,
}

/// A likelihood with no exact working response. The sampler makes an approximate one
/// from its gradient and curvature, and corrects the moves by its value.
pub trait Smooth {
    /// With the predictor at `value`. `fitted` holds only the other predictors.
    fn local(&self, predictor: usize, fitted: &[Vec<f64>], row: usize, value: f64) -> Local;
}

/// How often a chain updates a predictor.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cadence {
    EverySweep,
    /// Once in a few hundred moves, for a smooth predictor that changes the first one's noise.
    Periodic,
    Never,
}

/// One chain's view of the response. `fitted[k][i]` is predictor k at row i.
pub trait Family: Send {
    fn predictors(&self) -> usize {
        1
    }

    /// Whether only the differences between its predictors matter.
    fn is_relative(&self) -> bool {
        false
    }

    fn standardisation(&self, predictor: usize) -> Standardisation;

    fn latents(&self, predictor: usize) -> Latents;

    /// The cost of an update, as a multiple of the usual. Its sweeps are that many times longer.
    fn update_cost(&self) -> usize {
        1
    }

    /// Present if the predictor has no exact working response. Its latents are then
    /// [`Latents::Response`], its noise variance is 1, and [`Family::update`] draws only parameters.
    fn smooth(&self, _predictor: usize) -> Option<&dyn Smooth> {
        None
    }

    fn cadence(&self, _predictor: usize) -> Cadence {
        Cadence::EverySweep
    }

    /// Brings the first predictor's working response up to date with the periodic ones, and says
    /// what has changed.
    fn reweigh(&self, _fitted: &[Vec<f64>], _working: &mut Working) -> Latents {
        Latents::None
    }

    /// The standardised response, if the first predictor's linear coefficients are to be those of
    /// least squares, however the working response weighs the rows.
    fn least_squares_response(&self) -> Option<&[f64]> {
        None
    }

    /// Present if adaptation chooses the family's noise. The log spread is then predictor 1.
    fn noise_model(&mut self) -> Option<&mut dyn NoiseModel> {
        None
    }

    /// A valid working response to start a predictor from, at f = 0.
    fn working(&self, predictor: usize) -> Working;

    /// Draws the family's parameters, then fresh latent variables, given f.
    /// The result may not depend on earlier latent variables, so the sampler
    /// is free to move f against [`Family::log_likelihood`] just before.
    fn update(
        &mut self,
        predictor: usize,
        fitted: &[Vec<f64>],
        working: &mut Working,
        rng: &mut Rng,
    );

    /// The log density of each row's response in the user's units, latents integrated out.
    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64>;

    /// Readies [`Family::log_densities_along`] for a predictor, as its update does too.
    fn focus(&mut self, _predictor: usize, _fitted: &[Vec<f64>]) {}

    /// As [`Family::log_densities`], when only the predictor in focus has changed since.
    fn log_densities_along(&self, _predictor: usize, fitted: &[Vec<f64>]) -> Vec<f64> {
        self.log_densities(fitted)
    }

    /// Present if the likelihood is logistic in the predictor that is in focus, which is `fitted`.
    fn outcomes(&self, _predictor: usize, _fitted: &[f64]) -> Option<Outcomes> {
        None
    }

    fn log_likelihood(&self, fitted: &[Vec<f64>]) -> f64 {
        self.log_densities(fitted).iter().sum()
    }

    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    /// The parameters that a kept draw records. R hides names that start with a dot.
    fn traced(&self, _fitted: &[Vec<f64>]) -> Vec<Parameter> {
        self.parameters()
    }

    /// The values that a saved chain needs in order to continue.
    fn state(&self) -> Vec<f64> {
        let parameters = self.parameters();
        parameters
            .iter()
            .flat_map(Parameter::values)
            .copied()
            .collect()
    }

    /// Takes back the values that [`Family::state`] gave.
    fn restore(&mut self, values: &[f64]) -> Result<()> {
        saved(values, |_| true).map(|[]| ())
    }
}
