//! Branch-free evaluation of a piecewise polynomial.

use super::lanes::Lanes;
use super::line::Line;

/// Up to four polynomial pieces with a constant on either side.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Piecewise {
    pub degree: u8,
    pub count: u8,
    /// Ascending. Piece i holds from `start[i]` until the next takes over.
    pub start: [f64; 4],
    /// `coefficients[i][k]` multiplies `(x - start[i])^k`.
    pub coefficients: [[f64; 4]; 4],
    /// The last piece holds up to and at this point.
    pub end: f64,
    pub below: f64,
    pub above: f64,
}

impl Piecewise {
    /// The value at one point: the plain loop that the vector loop must equal.
    pub fn at(&self, x: f64) -> f64 {
        if x > self.end {
            return self.above;
        }
        let piece = (0..usize::from(self.count))
            .rev()
            .find(|&i| x >= self.start[i]);
        piece.map_or(self.below, |i| {
            let powers = self.coefficients[i][..usize::from(self.degree) + 1].iter();
            powers
                .rev()
                .fold(0.0, |sum, c| sum * (x - self.start[i]) + c)
        })
    }
}

#[inline(always)]
fn unrolled<L: Lanes, const DEGREE: usize, const COUNT: usize>(
    curve: &Piecewise,
    x: &[Line],
    out: &mut [Line],
    multiply: bool,
) {
    let curve = *curve;
    for (x, out) in x.iter().zip(out) {
        let x = L::load(x);
        let mut value = L::splat(curve.below);
        for i in 0..COUNT {
            let start = L::splat(curve.start[i]);
            let local = x.sub(start);
            let mut piece = L::splat(curve.coefficients[i][DEGREE]);
            for k in (0..DEGREE).rev() {
                piece = piece.mul_add(local, L::splat(curve.coefficients[i][k]));
            }
            value = x.at_least(start, piece, value);
        }
        value = L::splat(curve.end).at_least(x, value, L::splat(curve.above));
        if multiply {
            value = value.mul(L::load(out));
        }
        value.store(out);
    }
}

#[inline(always)]
pub(super) fn piecewise<L: Lanes>(curve: &Piecewise, x: &[Line], out: &mut [Line], multiply: bool) {
    match (curve.degree, curve.count) {
        (_, 0) => unrolled::<L, 0, 0>(curve, x, out, multiply),
        (0, _) => unrolled::<L, 0, 1>(curve, x, out, multiply),
        (1, 1) => unrolled::<L, 1, 1>(curve, x, out, multiply),
        (1, _) => unrolled::<L, 1, 2>(curve, x, out, multiply),
        (2, 1) => unrolled::<L, 2, 1>(curve, x, out, multiply),
        (2, 2) => unrolled::<L, 2, 2>(curve, x, out, multiply),
        (2, _) => unrolled::<L, 2, 3>(curve, x, out, multiply),
        (_, 1) => unrolled::<L, 3, 1>(curve, x, out, multiply),
        (_, 2) => unrolled::<L, 3, 2>(curve, x, out, multiply),
        (_, 3) => unrolled::<L, 3, 3>(curve, x, out, multiply),
        _ => unrolled::<L, 3, 4>(curve, x, out, multiply),
    }
}
