//! Spoils one move's acceptance ratio, to show that the invariance tests notice.

use super::function::Function;
use super::moves::Move;

#[derive(Debug, Clone, Copy)]
pub(super) enum Fault {
    /// The move's gain is multiplied by this.
    Gain(Move, f64),
    /// The move's prior and proposal odds are raised to this power.
    Odds(Move, f64),
}

impl Function<'_> {
    pub fn log_ratio(&self, kind: Move, gain: f64, odds: f64) -> f64 {
        match self.fault {
            Some(Fault::Gain(spoilt, factor)) if spoilt == kind => factor * gain + odds.ln(),
            Some(Fault::Odds(spoilt, power)) if spoilt == kind && odds.is_normal() => {
                gain + power * odds.ln()
            }
            _ => gain + odds.ln(),
        }
    }
}
