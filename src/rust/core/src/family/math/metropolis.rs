//! Metropolis steps, for parameters whose likelihood is too dear for a slice sampler.

use crate::fault::log_ratio;
use crate::random::{accept, Rng};

/// For a planted fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Step {
    Cut,
    Stretch,
    Precision,
    Ends,
}

impl Step {
    /// Given its gain in log likelihood, and the log of its prior and proposal odds.
    pub fn is_accepted(self, gain: f64, log_odds: f64, rng: &mut Rng) -> bool {
        accept(rng, log_ratio(self, gain, log_odds.exp()))
    }
}
