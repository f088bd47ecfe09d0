//! The univariate splines that factors are made of.

use crate::simd::Piecewise;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// The B-spline on `degree + 2` knots.
    Bump,
    /// A power of `x - t` above the one knot t, rising to 1 at the end of the
    /// input's range: a B-spline whose other knots are tied there.
    HingeUp,
    /// The mirror image.
    HingeDown,
    /// From 0 to 1 across `degree + 1` knots: the integral of a B-spline.
    StepUp,
    /// From 1 to 0.
    StepDown,
}

impl Shape {
    /// In the order of the codes that stored fits use.
    pub const ALL: [Self; 5] = [
        Self::Bump,
        Self::HingeUp,
        Self::HingeDown,
        Self::StepUp,
        Self::StepDown,
    ];

    pub fn knot_count(self, degree: usize) -> usize {
        match self {
            Self::Bump => degree + 2,
            Self::HingeUp | Self::HingeDown => 1,
            Self::StepUp | Self::StepDown => degree + 1,
        }
    }
}

/// Keeps a hinge at the very end of the range from dividing by zero.
const NARROWEST_HINGE: f64 = 1e-12;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spline {
    pub shape: Shape,
    /// The polynomial degree, from 0 to 3.
    pub degree: usize,
    /// Ascending; only the shape's count of them is read.
    pub knots: [f64; 5],
}

/// The Cox-de Boor recursion on polynomials in `x - knots[piece]`.
#[inline(always)]
fn polynomial<const DEGREE: usize>(
    knots: &[f64; 5],
    inverse: &[[f64; 4]; 3],
    piece: usize,
) -> [f64; 4] {
    let mut basis = [[0.0; 4]; 4];
    basis[piece][0] = 1.0;
    for level in 0..DEGREE {
        for j in 0..DEGREE - level {
            let (rise, fall) = (inverse[level][j], inverse[level][j + 1]);
            let left = (knots[piece] - knots[j]) * rise;
            let right = (knots[j + level + 2] - knots[piece]) * fall;
            let (a, b) = (basis[j], basis[j + 1]);
            basis[j][0] = left * a[0] + right * b[0];
            for k in 1..level + 2 {
                basis[j][k] = left * a[k] + right * b[k] + rise * a[k - 1] - fall * b[k - 1];
            }
        }
    }
    basis[0]
}

fn bump_of<const DEGREE: usize>(knots: &[f64; 5], [low, high]: [f64; 2]) -> Piecewise {
    let mut inverse = [[0.0; 4]; 3];
    for level in 0..DEGREE {
        for j in 0..DEGREE + 1 - level {
            let width = knots[j + level + 1] - knots[j];
            inverse[level][j] = if width > 0.0 { width.recip() } else { 0.0 };
        }
    }
    let mut out = Piecewise {
        degree: DEGREE as u8,
        end: knots[DEGREE + 1],
        ..Piecewise::default()
    };
    for piece in 0..DEGREE + 1 {
        let (from, to) = (knots[piece], knots[piece + 1]);
        if from < to && from <= high && to >= low {
            let slot = usize::from(out.count);
            out.start[slot] = from;
            out.coefficients[slot] = polynomial::<DEGREE>(knots, &inverse, piece);
            out.count += 1;
        }
    }
    out
}

fn bump(degree: usize, knots: &[f64; 5], range: Option<[f64; 2]>) -> Piecewise {
    let range = range.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
    match degree {
        0 => bump_of::<0>(knots, range),
        1 => bump_of::<1>(knots, range),
        2 => bump_of::<2>(knots, range),
        _ => bump_of::<3>(knots, range),
    }
}

fn hinge(degree: usize, knot: f64, up: bool, range: Option<[f64; 2]>) -> Piecewise {
    let [low, high] = range.unwrap_or([0.0, 1.0]);
    let mut out = Piecewise {
        degree: degree as u8,
        count: 1,
        ..Piecewise::default()
    };
    (out.start[0], out.end) = if up {
        (knot, f64::INFINITY)
    } else {
        (low, knot)
    };
    let (intercept, slope) = if up {
        (0.0, (high - knot).max(NARROWEST_HINGE).recip())
    } else {
        (1.0, -(knot - low).max(NARROWEST_HINGE).recip())
    };
    let mut power = [1.0, 0.0, 0.0, 0.0];
    for _ in 0..degree {
        power = std::array::from_fn(|k| {
            intercept * power[k] + if k > 0 { slope * power[k - 1] } else { 0.0 }
        });
    }
    out.coefficients[0] = power;
    out
}

fn step(degree: usize, knots: &[f64; 5], up: bool) -> Piecewise {
    let (below, above) = if up { (0.0, 1.0) } else { (1.0, 0.0) };
    let Some(lower) = degree.checked_sub(1) else {
        return Piecewise {
            end: knots[0],
            below,
            above,
            ..Piecewise::default()
        };
    };
    let mut out = Piecewise {
        degree: degree as u8,
        below,
        above,
        ..bump(lower, knots, None)
    };
    let scale = (above - below) * degree as f64 / (knots[degree] - knots[0]);
    let (count, mut level) = (usize::from(out.count), below);
    for i in 0..count {
        let c = out.coefficients[i];
        let integral = [level, scale * c[0], scale * c[1] / 2.0, scale * c[2] / 3.0];
        let width = if i + 1 < count {
            out.start[i + 1]
        } else {
            out.end
        } - out.start[i];
        level = integral.iter().rev().fold(0.0, |sum, c| sum * width + c);
        out.coefficients[i] = integral;
    }
    out
}

impl Spline {
    pub fn new(shape: Shape, degree: usize, knots: [f64; 5]) -> Self {
        Self {
            shape,
            degree,
            knots,
        }
    }

    /// The polynomial pieces that meet the input's range. Hinges take [0, 1] if no range is given.
    pub fn pieces(&self, range: Option<[f64; 2]>) -> Piecewise {
        match self.shape {
            Shape::Bump => bump(self.degree, &self.knots, range),
            Shape::HingeUp => hinge(self.degree, self.knots[0], true, range),
            Shape::HingeDown => hinge(self.degree, self.knots[0], false, range),
            Shape::StepUp => step(self.degree, &self.knots, true),
            Shape::StepDown => step(self.degree, &self.knots, false),
        }
    }
}
