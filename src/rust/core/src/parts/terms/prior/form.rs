//! The list of the priors of a curve, each a map from the unit cube.
//!
//! A factor's continuous state is a point that is uniform on the cube. So a symmetric walk on the
//! cube has a prior ratio of 1, and so has a change of variable or form that keeps the point.

use super::knots::{Placement, SplineForm};
use super::lark::KernelForm;
use crate::parts::terms::basis::Curve;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Form {
    Spline(SplineForm),
    Kernel(KernelForm),
}

impl Form {
    /// `clamp` says whether inputs are held within the training range.
    pub fn is_valid(&self, clamp: bool) -> bool {
        match self {
            Self::Spline(form) => form.is_valid(clamp),
            Self::Kernel(form) => form.is_valid(),
        }
    }

    /// Its stand-in for a monotone variable: a bump becomes a step.
    #[inline]
    pub fn monotone(self) -> Self {
        let degree = match self {
            Self::Spline(SplineForm {
                placement: Placement::Hinge | Placement::Ramp | Placement::Power,
                ..
            }) => return self,
            Self::Spline(form) => form.degree,
            Self::Kernel(_) => 2,
        };
        Self::Spline(SplineForm {
            placement: Placement::Step,
            degree,
        })
    }

    /// The coordinates of the cube that the curve depends on. One is listed
    /// twice where it deserves more of the moves.
    #[inline]
    pub fn coordinates(&self) -> &'static [usize] {
        match self {
            Self::Spline(form) => form.coordinates(),
            Self::Kernel(_) => KernelForm::COORDINATES,
        }
    }

    /// The curve at a point of the cube, given the input's quantile function.
    #[inline]
    pub fn curve(&self, point: &[f64], quantile: impl Fn(f64) -> f64) -> Curve {
        match self {
            Self::Spline(form) => Curve::Spline(form.spline(point, quantile)),
            Self::Kernel(form) => Curve::Kernel(form.kernel(point, quantile)),
        }
    }
}
