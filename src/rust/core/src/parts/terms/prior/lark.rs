//! The prior of a kernel's centre and width, as a map from the unit cube.

use crate::parts::terms::basis::{Kernel, KernelKind};

/// Bounds on a width, in units of the input's range, so that none is 0 or infinite.
const MIN_WIDTH: f64 = 0.001;
const MAX_WIDTH: f64 = 100.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct KernelForm {
    pub kind: KernelKind,
    /// The median of the log-logistic width, in units of the input's range.
    pub width: f64,
    /// The scale of the log width's logistic distribution.
    pub log_scale: f64,
    /// Centres are uniform on the range widened by this share on each side, with
    /// those inside it then moved to that quantile of the input.
    pub expansion: f64,
}

impl KernelForm {
    pub const COORDINATES: &'static [usize] = &[0, 1];

    pub fn is_valid(&self) -> bool {
        (MIN_WIDTH..=MAX_WIDTH).contains(&self.width)
            && (0.0..=10.0).contains(&self.log_scale)
            && (0.0..=1e3).contains(&self.expansion)
    }

    #[inline]
    pub fn kernel(&self, point: &[f64], quantile: impl Fn(f64) -> f64) -> Kernel {
        let odds = point[1] / (1.0 - point[1]);
        let place = (1.0 + 2.0 * self.expansion) * point[0] - self.expansion;
        Kernel {
            kind: self.kind,
            centre: if (0.0..=1.0).contains(&place) {
                quantile(place)
            } else {
                place
            },
            width: (self.width * odds.powf(self.log_scale)).clamp(MIN_WIDTH, MAX_WIDTH),
        }
    }
}
