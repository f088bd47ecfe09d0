//! Shifts one coordinate of a curve: a knot, the anchor, a width, the angle or
//! its value at a gap.
//!
//! Each coordinate is uniform on [0, 1] and its step is symmetric and reflected
//! at the ends, so the odds are 1.

use super::kind::Move;
use crate::parts::terms::current::Terms;
use crate::parts::terms::prior::spec::{ANGLE, GAP};
use crate::random::{self, Rng};
use crate::regression::Regression;
use crate::whole::CeilDiv;

/// The smallest step is this over the square root of the number of rows.
const FINEST_STEP: f64 = 0.2;
/// The share of shifts that also nudge the other coordinates, so that an edge can pivot.
const JOINT: f64 = 0.3;

fn reflect(x: f64) -> f64 {
    1.0 - (1.0 - x.abs()).abs()
}

impl Terms<'_> {
    pub(super) fn walk(&mut self, regression: &mut Regression, j: usize, rng: &mut Rng) {
        self.copy_term(j);
        let slot = random::index(rng, self.candidate.specs.len());
        let spec = &mut self.candidate.specs[slot];
        if spec.members.is_some() {
            return self.change_levels(regression, j, slot, rng);
        }
        let geometry = self.geometry;
        let knots = self.components[self.candidate.component].prior.forms[spec.form].coordinates();
        let extra = |present: bool| if present { knots.len().ceil_div(2) } else { 0 };
        let (angles, gaps) = (
            extra(spec.active_partner(geometry).is_some()),
            extra(spec.meets_gaps(geometry)),
        );
        let pick = random::index(rng, knots.len() + angles + gaps);
        let coordinate = knots
            .get(pick)
            .copied()
            .unwrap_or(if pick < knots.len() + angles {
                ANGLE
            } else {
                GAP
            });
        // Log-uniform sizes serve both loose and tightly pinned knots.
        let finest = FINEST_STEP / (self.data.rows as f64).sqrt();
        let size = finest.powf(random::uniform(rng));
        let joint = random::uniform(rng) < JOINT;
        let others = knots
            .iter()
            .chain((angles > 0).then_some(&ANGLE))
            .filter(|_| joint);
        for (&moved, size) in others
            .map(|other| (other, 0.5 * size))
            .chain([(&coordinate, size)])
        {
            spec.point[moved] =
                reflect(spec.point[moved] + size * (2.0 * random::uniform(rng) - 1.0));
        }
        self.express_candidate(slot);
        if self.candidate.factors[slot] == self.terms[j].factors[slot] {
            self.terms[j].specs[slot].point = self.candidate.specs[slot].point;
            return;
        }
        self.try_replacing(
            regression,
            if coordinate == GAP {
                Move::ShiftGap
            } else {
                Move::Shift
            },
            j,
            1.0,
            rng,
        );
    }
}
