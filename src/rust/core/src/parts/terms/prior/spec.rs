//! The random attributes of a factor, and the factor that they describe.

use super::form::Form;
use super::geometry::Geometry;
use crate::design::{Evening, Scale};
use crate::parts::terms::basis::{Curve, Factor, Numeric, Shape, Spline, Turn};
use std::f64::consts::TAU;
use std::sync::Arc;

/// Coordinates 0 to 4 place the curve. Then come the angle, which is an oblique direction or picks a
/// cycle and a place in it, and the rule for missing inputs.
pub const ANGLE: usize = 5;
pub const GAP: usize = 6;
pub const COORDINATES: usize = 7;

/// With [`GAP`] below this, the factor reads the imputed input.
const IMPUTED_BELOW: f64 = 0.5;
/// From there to this, [`GAP`] sets the factor's value at a missing input. Beyond, the factor is
/// the indicator of missingness.
const INDICATOR_ABOVE: f64 = 0.9;

/// Attributes that a factor does not use (the degree of a subset of levels,
/// say) still follow their prior, which changes nothing that is observed.
#[derive(Debug, Clone, PartialEq)]
pub struct FactorSpec {
    pub variable: usize,
    /// The second variable of an oblique factor; unused unless both are numeric.
    pub partner: Option<usize>,
    /// An index into the component's forms.
    pub form: usize,
    pub scale: Scale,
    pub point: [f64; COORDINATES],
    /// Present exactly when the variable is categorical.
    pub members: Option<Arc<[bool]>>,
}

/// The triangular distribution on [0, 1], which varies about as much as an oblique input.
fn triangular_quantile(probability: f64) -> f64 {
    if probability < 0.5 {
        (0.5 * probability).sqrt()
    } else {
        1.0 - (0.5 - 0.5 * probability).sqrt()
    }
}

impl FactorSpec {
    /// The angle picks evenly among the variable's cycles and its trend. Gives the cycle, if it
    /// picks one, and what is left of the angle, from 0 to 1.
    #[inline]
    fn reading(&self, geometry: &Geometry) -> (Option<usize>, f64) {
        let shape = &geometry.variables[self.variable].shape;
        let count = shape.cycles.len() + usize::from(!shape.is_periodic);
        let place = self.point[ANGLE] * count as f64;
        let picked = (place as usize).min(count - 1);
        (
            (picked < shape.cycles.len()).then_some(picked),
            place - picked as f64,
        )
    }

    #[inline]
    pub fn active_partner(&self, geometry: &Geometry) -> Option<usize> {
        self.partner.filter(|&partner| {
            let own = &geometry.variables[partner];
            partner != self.variable
                && own.levels == 0
                && !own.shape.is_periodic
                && self.reading(geometry).0.is_none()
        })
    }

    #[inline]
    pub fn reads_angle(&self, geometry: &Geometry) -> bool {
        !geometry.variables[self.variable].shape.cycles.is_empty()
            || self.active_partner(geometry).is_some()
    }

    /// Whether an input of the factor had missing values in training.
    #[inline]
    pub fn meets_gaps(&self, geometry: &Geometry) -> bool {
        let gaps = |v: usize| geometry.variables[v].gaps;
        gaps(self.variable) || self.active_partner(geometry).is_some_and(gaps)
    }

    #[inline]
    pub fn express(&self, form: &Form, geometry: &Geometry, clamped: bool) -> Factor {
        let Self {
            variable,
            ref point,
            ..
        } = *self;
        if let Some(members) = &self.members {
            return Factor::Levels {
                variable,
                members: members.clone(),
            };
        }
        let partner = self.active_partner(geometry);
        let is_uneven = |v: usize| geometry.variables[v].evening != Evening::None;
        let scale = if is_uneven(variable) || partner.is_some_and(is_uneven) {
            self.scale
        } else {
            Scale::Raw
        };
        let (cycle, angle) = self.reading(geometry);
        let oblique =
            partner.map(|partner| geometry.oblique([variable, partner], scale, TAU * angle));
        // On a cycle the input is above the anchor on the arc from the first coordinate to the angle.
        let half_arc = 0.5 * (angle - point[0] + f64::from(angle < point[0]));
        let turn = cycle.map(|cycle| Turn::new(cycle, point[0] + half_arc));
        let is_monotone = |v: usize| geometry.variables[v].shape.is_monotone();
        let form = &if is_monotone(variable) || partner.is_some_and(is_monotone) {
            form.monotone()
        } else {
            *form
        };
        let table = &geometry.variables[variable];
        let mut curve = form.curve(point, |probability| match (oblique, scale) {
            _ if turn.is_some() => 0.5 + 0.5 * (TAU * half_arc).cos(),
            (Some(_), _) => triangular_quantile(probability),
            (None, Scale::Even) if table.evening == Evening::Ranks => probability,
            (None, _) => table.scaled(table.quantile(probability), scale),
        });
        if let (Form::Spline(form), None, None) = (form, oblique, turn) {
            let beside = |at| {
                Some(
                    table
                        .values_beside(at)?
                        .map(|value| table.scaled(value, scale)),
                )
            };
            curve = form.between(point, beside).map_or(curve, Curve::Spline);
        }
        let learned = point[GAP] >= IMPUTED_BELOW && self.meets_gaps(geometry);
        if learned && point[GAP] > INDICATOR_ABOVE {
            curve = Curve::Spline(Spline::new(Shape::Bump, 0, [0.0; 5]));
        }
        let missing = learned
            .then(|| ((point[GAP] - IMPUTED_BELOW) / (INDICATOR_ABOVE - IMPUTED_BELOW)).min(1.0));
        Factor::Numeric(Numeric::new(variable, oblique, scale, curve, missing, clamped).on(turn))
    }
}
