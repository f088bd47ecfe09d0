//! Response families. Each reduces its likelihood to a weighted Gaussian
//! working response, which is all that the structural moves see.
//!
//! A family has three sides: a [`Family`] for a chain, a [`Link`] for fitted
//! values, and an [`Outcome`] for new responses.

mod beta;
mod binomial;
mod censored;
pub(crate) mod continuous;
mod counts;
mod gamma;
mod gaussian;
pub mod hazard;
mod hurdle;
mod link;
mod logistic;
mod logit;
mod math;
mod mixture;
mod multinomial;
mod negbin;
mod noise;
pub mod noise_model;
mod ordinal;
mod outcome;
mod parameters;
mod poisson;
mod probit;
mod response;
mod settings;
mod student;
mod table;
mod traits;

use crate::error::{Error, Result};
pub use crate::regression::{Latents, Working};
pub use continuous::{Predictive, SkewedDraws};
pub use link::Link;
pub use outcome::{Observation, Outcome};
pub use parameters::{Draws, Parameter};
pub use response::Response;
pub use settings::{GammaPrior, NoisePrior, Settings, Standardisation};
pub use table::LinkTable;
use traits::Entry;
pub use traits::{Cadence, Family, Local, Smooth};

/// The one list of families.
fn entry(name: &str) -> Result<Entry> {
    match name {
        "continuous" => Ok(continuous::ENTRY),
        "gaussian" | "exact" => Ok(gaussian::ENTRY),
        "probit" => Ok(probit::ENTRY),
        "logit" => Ok(logit::ENTRY),
        "multinomial" => Ok(multinomial::ENTRY),
        "student" => Ok(student::ENTRY),
        "negbin" => Ok(negbin::ENTRY),
        "poisson" => Ok(poisson::ENTRY),
        "lognormal" => Ok(censored::LOGNORMAL),
        "censored" => Ok(censored::NORMAL),
        "hazard" => Ok(hazard::ENTRY),
        "gamma" => Ok(gamma::ENTRY),
        "beta" => Ok(beta::ENTRY),
        "ordinal" => Ok(ordinal::ENTRY),
        "hurdle" => Ok(hurdle::ENTRY),
        _ => Err(Error::Input(format!("there is no family `{name}`"))),
    }
}

/// A chain's family, standardised by the response and under the default priors.
#[cfg(test)]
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

#[cfg(test)]
mod tests;
