//! The priors of a spline's knots, each a map from the unit cube.

use crate::parts::terms::basis::{Shape, Spline};

/// The median of a bell's or step's log-logistic half-width, in units of the input's range.
const MEDIAN_HALF_WIDTH: f64 = 0.45;
/// The scales of its logarithm. A step's is larger, so that it can sharpen into a jump.
const BELL_LOG_SCALE: f64 = 0.4;
const STEP_LOG_SCALE: f64 = 0.6;
const MIN_HALF_WIDTH: f64 = 0.002;
const MAX_HALF_WIDTH: f64 = 10.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Placement {
    /// B-spline knots uniform on the range widened by the paper's E each side.
    Uniform { expansion: f64 },
    /// Half the knots uniform on each side of an anchor, within the widened
    /// range; for odd degrees the middle knot is the anchor.
    Anchored { expansion: f64 },
    /// A B-spline on evenly spaced knots about the anchor.
    Bell,
    /// A hinge at the anchor, facing either way.
    Hinge,
    /// A jump at the anchor. Where the input has few distinct values, it is a linear ramp between
    /// the two beside the anchor, which fits the rows equally well and has a finite slope.
    Ramp,
    /// A hinge at either end of the range: a plain power of the input.
    Power,
    /// A smooth step, up or down, on evenly spaced knots about the anchor.
    Step,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SplineForm {
    pub placement: Placement,
    pub degree: usize,
}

#[inline]
fn sort(knots: &mut [f64]) {
    for i in 1..knots.len() {
        for j in (1..i + 1).rev() {
            (knots[j - 1], knots[j]) = (knots[j - 1].min(knots[j]), knots[j - 1].max(knots[j]));
        }
    }
}

fn evenly(count: usize, anchor: f64, width: f64, log_scale: f64) -> [f64; 5] {
    let half = MEDIAN_HALF_WIDTH * (width / (1.0 - width)).powf(log_scale);
    let spacing = 2.0 * half.clamp(MIN_HALF_WIDTH, MAX_HALF_WIDTH) / (count - 1).max(1) as f64;
    std::array::from_fn(|i| anchor + spacing * (i as f64 - 0.5 * (count - 1) as f64))
}

impl SplineForm {
    /// `clamp` says whether inputs are held within the training range.
    pub fn is_valid(&self, clamp: bool) -> bool {
        self.degree <= 3
            && match self.placement {
                Placement::Uniform { expansion } | Placement::Anchored { expansion } => {
                    (0.0..=1e3).contains(&expansion)
                }
                Placement::Hinge | Placement::Power => clamp,
                Placement::Ramp => clamp && self.degree == 0,
                Placement::Bell | Placement::Step => true,
            }
    }

    /// The coordinates of the cube that the spline reads. Coordinate 0 is the anchor's quantile.
    pub fn coordinates(&self) -> &'static [usize] {
        match self.placement {
            Placement::Uniform { .. } => &[0, 1, 2, 3, 4][..self.degree + 2],
            Placement::Anchored { .. } if self.degree < 2 => &[0, 1, 2],
            Placement::Anchored { .. } => &[0, 1, 2, 3, 4],
            Placement::Bell => &[0, 1],
            Placement::Hinge | Placement::Ramp => &[0, 0, 0, 2],
            Placement::Power => &[2],
            Placement::Step => &[0, 0, 0, 1, 1, 2],
        }
    }

    /// The linear ramp between the input's values beside the anchor, where the form has one.
    #[inline]
    pub fn between(
        &self,
        point: &[f64],
        beside: impl Fn(f64) -> Option<[f64; 2]>,
    ) -> Option<Spline> {
        let [low, high] = (self.placement == Placement::Ramp).then(|| beside(point[0]))??;
        let shape = if point[2] < 0.5 {
            Shape::StepUp
        } else {
            Shape::StepDown
        };
        Some(Spline::new(shape, 1, [low, high, high, high, high]))
    }

    #[inline]
    pub fn spline(&self, point: &[f64], quantile: impl Fn(f64) -> f64) -> Spline {
        let (count, up) = (self.degree + 2, point[2] < 0.5);
        let hinge = if up { Shape::HingeUp } else { Shape::HingeDown };
        let (shape, knots) = match self.placement {
            Placement::Uniform { expansion } => {
                let mut knots: [f64; 5] =
                    std::array::from_fn(|i| (1.0 + 2.0 * expansion) * point[i] - expansion);
                sort(&mut knots[..count]);
                (Shape::Bump, knots)
            }
            Placement::Anchored { expansion } => {
                let anchor = quantile(point[0]);
                let mut knots = [anchor; 5];
                for pair in 0..count / 2 {
                    knots[pair] -= point[1 + 2 * pair] * (anchor + expansion);
                    knots[count - 1 - pair] += point[2 + 2 * pair] * (1.0 + expansion - anchor);
                }
                sort(&mut knots[..count]);
                (Shape::Bump, knots)
            }
            Placement::Bell => (
                Shape::Bump,
                evenly(count, quantile(point[0]), point[1], BELL_LOG_SCALE),
            ),
            Placement::Hinge | Placement::Ramp => (hinge, [quantile(point[0]); 5]),
            Placement::Power => (hinge, [f64::from(!up); 5]),
            Placement::Step => {
                let shape = if up { Shape::StepUp } else { Shape::StepDown };
                (
                    shape,
                    evenly(count - 1, quantile(point[0]), point[1], STEP_LOG_SCALE),
                )
            }
        };
        Spline::new(shape, self.degree, knots)
    }
}
