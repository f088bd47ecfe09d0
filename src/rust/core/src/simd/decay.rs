//! Exponential decay with the distance from a centre, or with its square.

use super::lanes::Lanes;
use super::line::Line;

/// Past this exponent the value is 0, which keeps long products clear of subnormal numbers.
const MIN_EXPONENT: f64 = -40.0;

/// `exp(-rate |x - centre|)`, or `exp(-rate (x - centre)^2)` if `squared`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Decay {
    pub centre: f64,
    pub rate: f64,
    pub squared: bool,
}

#[inline(always)]
pub(super) fn decay<L: Lanes>(curve: &Decay, x: &[Line], out: &mut [Line], multiply: bool) {
    let (centre, slope, squared) = (L::splat(curve.centre), L::splat(-curve.rate), curve.squared);
    let (zero, least) = (L::splat(0.0), L::splat(MIN_EXPONENT));
    for (x, out) in x.iter().zip(out) {
        let offset = L::load(x).sub(centre);
        let distance = if squared {
            offset.mul(offset)
        } else {
            offset.at_least(zero, offset, zero.sub(offset))
        };
        let exponent = distance.mul(slope);
        let mut value = exponent.at_least(least, exponent.exp(), zero);
        if multiply {
            value = value.mul(L::load(out));
        }
        value.store(out);
    }
}
