//! Response families. Each reduces its likelihood to a weighted Gaussian
//! working response, which is all that the structural moves see.
//!
//! A family has three sides: a [`Family`] for a chain, a [`Link`] for fitted
//! values, and an [`Outcome`] for new responses.

mod beta;
mod binomial;
pub(crate) mod continuous;
mod counts;
mod gamma;
mod gaussian;
mod hurdle;
mod link;
mod logistic;
mod logit;
mod lognormal;
mod math;
mod mixture;
mod multinomial;
mod negbin;
mod noise;
mod ordinal;
mod outcome;
mod parameters;
mod poisson;
mod probit;
mod response;
mod row_noise;
mod student;
mod table;

use crate::error::{Error, Result};
use crate::random::Rng;
pub use crate::regression::{Latents, Working};
pub use link::Link;
pub use outcome::{Observation, Outcome};
pub use parameters::{Draws, Parameter};
pub use row_noise::{Phase, RowNoise};
pub use table::LinkTable;

/// How to fit a family, and how to predict from its draws.
struct Entry {
    build: fn(&Response, &Settings) -> Result<Box<dyn Family>>,
    link: fn(&Draws) -> Result<Box<dyn Link>>,
    outcome: fn(&Draws) -> Result<Box<dyn Outcome>>,
}

/// The one list of families.
fn entry(name: &str) -> Result<Entry> {
    match name {
        "continuous" => Ok(continuous::ENTRY),
        "gaussian" => Ok(gaussian::ENTRY),
        "probit" => Ok(probit::ENTRY),
        "logit" => Ok(logit::ENTRY),
        "multinomial" => Ok(multinomial::ENTRY),
        "student" => Ok(student::ENTRY),
        "negbin" => Ok(negbin::ENTRY),
        "poisson" => Ok(poisson::ENTRY),
        "lognormal" => Ok(lognormal::ENTRY),
        "gamma" => Ok(gamma::ENTRY),
        "beta" => Ok(beta::ENTRY),
        "ordinal" => Ok(ordinal::ENTRY),
        "hurdle" => Ok(hurdle::ENTRY),
        _ => Err(Error::Input(format!("there is no family `{name}`"))),
    }
}

/// A chain's family, standardised by the response and under the default priors.
pub fn build(response: &Response, noise: NoisePrior) -> Result<Box<dyn Family>> {
    build_with(response, &Settings::new(noise))
}

/// A constant response or an absent class is accepted: a subsample may have either.
pub fn build_with(response: &Response, settings: &Settings) -> Result<Box<dyn Family>> {
    response.check()?;
    (entry(&response.family)?.build)(response, settings)
}

/// It reads only the parameters that fitted values depend on.
pub fn link(name: &str, draws: &Draws) -> Result<Box<dyn Link>> {
    (entry(name)?.link)(draws)
}

/// In place of a link: the standard deviation of the noise, where a family learns it.
pub fn spread(name: &str, draws: &Draws) -> Result<Box<dyn Link>> {
    match name {
        "continuous" => Ok(Box::new(continuous::Spread::new(draws)?)),
        _ => Err(Error::Input(format!(
            "the family `{name}` learns no spread"
        ))),
    }
}

/// In place of a link: the chance of an exact zero, where a family models it.
pub fn zero(name: &str, draws: &Draws) -> Result<Box<dyn Link>> {
    match name {
        "beta" => Ok(Box::new(beta::Zero::new(draws)?)),
        "hurdle" => Ok(Box::new(hurdle::Zero)),
        _ => Err(Error::Input(format!(
            "the family `{name}` has no part for zeros"
        ))),
    }
}

pub fn outcome(name: &str, draws: &Draws) -> Result<Box<dyn Outcome>> {
    (entry(name)?.outcome)(draws)
}

/// The priors of the families' parameters.
#[derive(Debug, Clone)]
pub struct Settings {
    pub noise: NoisePrior,
    /// For each predictor, in place of the response's own; or empty. A link with
    /// no units takes only the center.
    pub standardisations: Vec<Standardisation>,
    /// Of Student's degrees of freedom, before truncation to 2 or more.
    pub df: GammaPrior,
    /// Of the negative binomial's `1 / sqrt(size)`, and the beta's `1 / sqrt(precision)`.
    pub dispersion: GammaPrior,
    /// Of each gap between the cut points of grades.
    pub gaps: GammaPrior,
    /// The standard deviation of the log odds of a share of 0, and of 1.
    pub ends_sd: f64,
}

impl Settings {
    pub fn new(noise: NoisePrior) -> Self {
        Self {
            noise,
            standardisations: Vec::new(),
            df: student::DF_PRIOR,
            dispersion: negbin::DISPERSION_PRIOR,
            gaps: ordinal::GAP_PRIOR,
            ends_sd: beta::ENDS_SD,
        }
    }

    fn standardisation(&self, predictor: usize, own: Standardisation) -> Standardisation {
        self.standardisations.get(predictor).copied().unwrap_or(own)
    }

    /// For a link with no units, on which only a shift makes sense.
    fn centered_at(&self, predictor: usize, center: f64) -> Standardisation {
        let given = self.standardisations.get(predictor);
        Standardisation {
            center: given.map_or(center, |given| given.center),
            scale: 1.0,
            half_range: None,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct GammaPrior {
    pub shape: f64,
    pub rate: f64,
}

impl GammaPrior {
    /// The log density of the variable's logarithm, up to a constant.
    fn log_density_of_log(&self, log_value: f64) -> f64 {
        self.shape * log_value - self.rate * log_value.exp()
    }
}

/// The observed response, in the user's units.
#[derive(Debug, Clone, Default)]
pub struct Response {
    pub family: String,
    /// The value, successes, class (from 0), count or lower time of each row.
    pub y: Vec<f64>,
    /// The upper time of each row of a survival response; otherwise empty. A time
    /// censored on the left has `y` 0, and one censored on the right is infinite here.
    pub upper: Vec<f64>,
    /// Precisions (Gaussian, Student, gamma), trials (binomial) or counts of each row;
    /// empty if all are 1. Successes, trials and counts may be fractions.
    pub weights: Vec<f64>,
    /// One per row, or empty if all are 0.
    pub offset: Vec<f64>,
    /// The number of classes of a multinomial or ordinal response; otherwise 0.
    pub classes: usize,
    /// Which of its forms the family takes. All the rows decide that, so that subsets agree.
    pub form: usize,
}

/// The prior of the standardised noise variance: inverse gamma with shape
/// `df / 2` and rate `df * variance / 2` (the paper's r and R).
#[derive(Debug, Clone, Copy)]
pub struct NoisePrior {
    pub df: f64,
    pub variance: f64,
}

/// The sampler's f is standardised: link = `center + scale * f + offset`.
#[derive(Debug, Clone, Copy)]
pub struct Standardisation {
    pub center: f64,
    pub scale: f64,
    /// Half the range of the standardised response, if it is continuous.
    pub half_range: Option<f64>,
}

/// One row's log likelihood at one value of a predictor.
#[derive(Debug, Clone, Copy, Default)]
pub struct Local {
    /// Up to a constant.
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

    /// Present if the noise differs by row. The mean is then predictor 0, which has no latents
    /// between renewals, and the log spread is predictor 1, which is smooth.
    fn row_noise(&mut self) -> Option<&mut dyn RowNoise> {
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

    /// Of each row's response in the user's units, latents integrated out.
    fn log_densities(&self, fitted: &[Vec<f64>]) -> Vec<f64>;

    fn log_likelihood(&self, fitted: &[Vec<f64>]) -> f64 {
        self.log_densities(fitted).iter().sum()
    }

    fn parameters(&self) -> Vec<Parameter>;

    /// What a kept draw records. R shows users no name that starts with a dot.
    fn traced(&self, _fitted: &[Vec<f64>]) -> Vec<Parameter> {
        self.parameters()
    }

    /// What a saved chain needs to go on.
    fn state(&self) -> Vec<f64> {
        let parameters = self.parameters();
        parameters
            .iter()
            .flat_map(Parameter::values)
            .copied()
            .collect()
    }

    /// Takes back the values that [`Family::state`] gave.
    fn restore(&mut self, values: &[f64]) -> Result<()>;
}

#[cfg(test)]
mod tests;
