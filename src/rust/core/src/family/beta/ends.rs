//! Zero-one inflation. Against a proportion inside (0, 1), the log odds of an exact 0 and an exact
//! 1 are `zero - slope link` and `one + slope link`. An end that is never observed has no mass.

use crate::family::parameters::Parameter;
use crate::family::traits::Local;

/// The stored names of `zero`, `one` and `slope`.
pub(super) const LOGIT_ZERO: &str = "logit_zero";
pub(super) const LOGIT_ONE: &str = "logit_one";
pub(super) const LOGIT_SLOPE: &str = "logit_slope";

#[derive(Clone, Copy)]
pub(super) struct Ends {
    /// `zero` and `one`: minus infinity for an end that is never reached.
    pub intercepts: [f64; 2],
    pub slope: f64,
}

/// -1 for a response of 0, 1 for a response of 1, and otherwise 0.
pub(super) fn side(y: f64) -> f64 {
    f64::from(y == 1.0) - f64::from(y == 0.0)
}

impl Ends {
    pub fn has(&self, end: usize) -> bool {
        self.intercepts[end].is_finite()
    }

    pub fn any(&self) -> bool {
        self.has(0) || self.has(1)
    }

    /// The probabilities of 0, of the interior and of 1, and the log probability of the given side.
    #[inline]
    fn chances_and_log(&self, link: f64, side: f64) -> ([f64; 3], f64) {
        if !self.any() {
            let log = if side == 0.0 { 0.0 } else { f64::NEG_INFINITY };
            return ([0.0, 1.0, 0.0], log);
        }
        let tilt = self.slope * link.clamp(-1e6, 1e6);
        let logs = [self.intercepts[0] - tilt, 0.0, self.intercepts[1] + tilt];
        let top = logs[0].max(logs[2]).max(0.0);
        let weights = logs.map(|log| if log == top { 1.0 } else { (log - top).exp() });
        let total: f64 = weights.iter().sum();
        let log = logs[(side + 1.0) as usize] - top - total.ln();
        (weights.map(|weight| weight / total), log)
    }

    /// The probabilities of 0, of the interior and of 1.
    pub fn chances(&self, link: f64) -> [f64; 3] {
        self.chances_and_log(link, 0.0).0
    }

    /// The log probability of a side, with its derivatives in the link.
    #[inline]
    pub fn local(&self, link: f64, side: f64) -> Local {
        let ([zero, _, one], value) = self.chances_and_log(link, side);
        Local {
            value,
            gradient: self.slope * (side - (one - zero)),
            curvature: self.slope.powi(2) * (zero + one - (one - zero).powi(2)).max(0.0),
        }
    }

    /// The parameters that the observed ends call for.
    pub fn parameters(&self) -> impl Iterator<Item = Parameter> {
        let [zero, one] = self.intercepts;
        let zero = self.has(0).then_some(Parameter::Number(LOGIT_ZERO, zero));
        let one = self.has(1).then_some(Parameter::Number(LOGIT_ONE, one));
        let slope = Parameter::Number(LOGIT_SLOPE, self.slope);
        zero.into_iter()
            .chain(one)
            .chain(self.any().then_some(slope))
    }
}
