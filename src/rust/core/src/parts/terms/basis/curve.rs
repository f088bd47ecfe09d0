//! The list of the kinds of curve: how each is evaluated, and how it is stored.

use super::kernel::Kernel;
use super::spline::{Shape, Spline};
use crate::error::{intact, Result};
use crate::reader::Reader;
use crate::simd::{Decay, Line, Piecewise, Simd};

/// A kernel's first code; its second is its kind. A spline's are its shape, below this, and degree.
const KERNEL: usize = 5;
const _: () = assert!(Shape::ALL.len() == KERNEL);

/// A function of one number, with values from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Curve {
    Spline(Spline),
    Kernel(Kernel),
}

/// A curve as a vector loop takes it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Evaluator {
    Piecewise(Piecewise),
    Decay(Decay),
}

impl Evaluator {
    /// Writes the values at `x` to `out`, or multiplies `out` by them.
    #[inline]
    pub fn apply(&self, simd: Simd, x: &[Line], out: &mut [Line], multiply: bool) {
        match self {
            Self::Piecewise(pieces) => simd.piecewise(pieces, x, out, multiply),
            Self::Decay(decay) => simd.decay(decay, x, out, multiply),
        }
    }
}

impl Curve {
    /// `range`, if given, bounds every input.
    #[inline]
    pub(super) fn evaluator(&self, range: Option<[f64; 2]>) -> Evaluator {
        match self {
            Self::Spline(spline) => Evaluator::Piecewise(spline.pieces(range)),
            Self::Kernel(kernel) => kernel
                .decay()
                .map_or_else(|| Evaluator::Piecewise(kernel.window()), Evaluator::Decay),
        }
    }

    /// 1 for a hinge or step that rises, -1 for one that falls, and otherwise 0.
    #[inline]
    pub(super) fn facing(&self) -> f64 {
        match self {
            Self::Spline(Spline {
                shape: Shape::HingeUp | Shape::StepUp,
                ..
            }) => 1.0,
            Self::Spline(Spline {
                shape: Shape::HingeDown | Shape::StepDown,
                ..
            }) => -1.0,
            _ => 0.0,
        }
    }

    /// Appends the curve's numbers, and gives its two codes.
    pub fn write(&self, numbers: &mut Vec<f64>) -> [usize; 2] {
        match self {
            Self::Spline(spline) => {
                numbers.extend(&spline.knots[..spline.shape.knot_count(spline.degree)]);
                [spline.shape as usize, spline.degree]
            }
            Self::Kernel(kernel) => [KERNEL, kernel.write(numbers)],
        }
    }

    /// Reads and validates what [`Self::write`] gave.
    pub fn read(codes: &mut Reader<i32>, numbers: &mut Reader<f64>) -> Result<Self> {
        let kind = codes.index(KERNEL + 1)?;
        if kind == KERNEL {
            return Kernel::read(codes, numbers).map(Self::Kernel);
        }
        let (shape, degree) = (Shape::ALL[kind], codes.index(4)?);
        let (stored, mut knots) = (numbers.take(shape.knot_count(degree))?, [0.0; 5]);
        intact(
            stored.windows(2).all(|pair| pair[0] <= pair[1])
                && stored.iter().all(|knot| knot.abs() < 1e6),
            "a spline's knots are out of order",
        )?;
        knots[..stored.len()].copy_from_slice(stored);
        Ok(Self::Spline(Spline::new(shape, degree, knots)))
    }
}
