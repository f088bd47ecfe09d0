//! The chances that a share is exactly 0 or exactly 1. Against a share between them, their log odds
//! are `zero - slope link` and `one + slope link`. An end that the response never reaches has none.

use crate::family::parameters::Parameter;
use crate::family::traits::Local;

/// Of `zero`, `one` and `slope`.
pub(super) const NAMES: [&str; 3] = ["logit_zero", "logit_one", "logit_slope"];

#[derive(Clone, Copy)]
pub(super) struct Ends {
    /// `zero` and `one`: minus infinity for an end that is never reached.
    pub heights: [f64; 2],
    pub slope: f64,
}

/// -1 for a share of 0, 1 for a share of 1, and otherwise 0.
pub(super) fn side(y: f64) -> f64 {
    f64::from(y == 1.0) - f64::from(y == 0.0)
}

impl Ends {
    pub fn has(&self, end: usize) -> bool {
        self.heights[end].is_finite()
    }

    pub fn any(&self) -> bool {
        self.has(0) || self.has(1)
    }

    /// The chances of 0, of neither and of 1, and the log chance of the given side.
    #[inline]
    fn chances_and_log(&self, link: f64, side: f64) -> ([f64; 3], f64) {
        if !self.any() {
            let log = if side == 0.0 { 0.0 } else { f64::NEG_INFINITY };
            return ([0.0, 1.0, 0.0], log);
        }
        let tilt = self.slope * link.clamp(-1e6, 1e6);
        let logs = [self.heights[0] - tilt, 0.0, self.heights[1] + tilt];
        let top = logs[0].max(logs[2]).max(0.0);
        let weights = logs.map(|log| if log == top { 1.0 } else { (log - top).exp() });
        let total: f64 = weights.iter().sum();
        let log = logs[(side + 1.0) as usize] - top - total.ln();
        (weights.map(|weight| weight / total), log)
    }

    /// Of 0, of neither and of 1.
    pub fn chances(&self, link: f64) -> [f64; 3] {
        self.chances_and_log(link, 0.0).0
    }

    /// Of the log chance of a side, in the link.
    #[inline]
    pub fn local(&self, link: f64, side: f64) -> Local {
        let ([zero, _, one], value) = self.chances_and_log(link, side);
        Local {
            value,
            gradient: self.slope * (side - (one - zero)),
            curvature: self.slope.powi(2) * (zero + one - (one - zero).powi(2)).max(0.0),
        }
    }

    /// Those that play a part.
    pub fn parameters(&self) -> impl Iterator<Item = Parameter> {
        let values = [self.heights[0], self.heights[1], self.slope];
        let used = [self.has(0), self.has(1), self.any()];
        let places = (0..3).filter(move |&k| used[k]);
        places.map(move |k| Parameter::Number(NAMES[k], values[k]))
    }
}
