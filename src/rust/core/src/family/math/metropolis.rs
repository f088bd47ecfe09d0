//! Metropolis steps, for parameters whose likelihood is too expensive for a slice sampler.

use crate::fault::log_ratio;
use crate::random::{accept, Rng};

/// Names the updates, so that a test can plant a fault in one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Step {
    Cut,
    Stretch,
    Precision,
    Ends,
}

impl Step {
    /// Decides on a proposal from its log likelihood ratio, and its log prior and proposal ratio.
    pub fn is_accepted(self, gain: f64, log_odds: f64, rng: &mut Rng) -> bool {
        accept(rng, log_ratio(self, gain, log_odds.exp()))
    }
}
