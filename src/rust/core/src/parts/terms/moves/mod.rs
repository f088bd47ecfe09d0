//! The Metropolis-Hastings moves. Each accepts with probability min(1, e^gain * odds), where `gain`
//! is the log likelihood ratio and `odds` the prior ratio times the proposal ratio.
//!
//! Structural moves know nothing of the family, nor whether their judge holds the coefficients.

mod birth_death;
mod bracket;
mod branch;
mod hyperparameters;
mod kind;
mod levels;
mod order;
mod redraw;
mod replace;
mod schedule;
mod walk;

pub(crate) use kind::Move;
pub(crate) use schedule::SCHEDULE;
