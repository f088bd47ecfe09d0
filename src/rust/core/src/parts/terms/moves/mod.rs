//! The moves. Each accepts with probability min(1, e^gain * odds), where the
//! gain is in log likelihood and the odds are the prior and proposal ratios.
//!
//! Structural moves integrate the coefficients out and know nothing of the family.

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
