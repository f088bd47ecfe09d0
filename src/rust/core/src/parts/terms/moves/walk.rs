//! Updates a curve along a line through its coordinates: a knot, the anchor, a width, the angle or
//! its value at missing inputs.
//!
//! This is a slice sampler, on coordinates that are uniform on [0, 1] and reflected at the ends.

use super::bracket::Bracket;
use super::kind::Move;
use crate::fault::log_ratio;
use crate::parts::terms::current::Terms;
use crate::parts::terms::prior::spec::{ANGLE, COORDINATES, GAP};
use crate::random::{self, Rng};
use crate::regression::Judge;
use crate::whole::CeilDiv;

/// The probability that the line also moves the other coordinates, so that an edge can pivot.
const JOINT_PROBABILITY: f64 = 0.3;
/// The most points that the shrinkage procedure tries before it stays at the current one.
const MAX_POINTS: usize = 6;

fn reflect(x: f64) -> f64 {
    1.0 - (1.0 - x.abs()).abs()
}

impl Terms<'_> {
    pub(super) fn walk(&mut self, judge: &mut impl Judge, j: usize, rng: &mut Rng) {
        self.copy_term(j);
        let slot = random::index(rng, self.candidate.specs.len());
        let spec = &self.candidate.specs[slot];
        if spec.members.is_some() {
            return self.change_levels(judge, j, slot, rng);
        }
        let geometry = self.geometry;
        let knots = self.components[self.candidate.component].prior.forms[spec.form].coordinates();
        let extra = |present: bool| if present { knots.len().ceil_div(2) } else { 0 };
        let (angles, gaps) = (
            extra(spec.reads_angle(geometry)),
            extra(spec.meets_gaps(geometry)),
        );
        let pick = random::index(rng, knots.len() + angles + gaps);
        let beyond = if pick < knots.len() + angles {
            ANGLE
        } else {
            GAP
        };
        let coordinate = knots.get(pick).copied().unwrap_or(beyond);
        let mut direction = [0.0; COORDINATES];
        if random::uniform(rng) < JOINT_PROBABILITY {
            for &other in knots.iter().chain((angles > 0).then_some(&ANGLE)) {
                direction[other] = 2.0 * random::uniform(rng) - 1.0;
            }
        }
        direction[coordinate] = 1.0;
        let kind = if coordinate == GAP {
            Move::ShiftGap
        } else {
            Move::Shift
        };
        self.slice_along(judge, kind, [j, slot], direction, rng);
    }

    fn slice_along(
        &mut self,
        judge: &mut impl Judge,
        kind: Move,
        [j, slot]: [usize; 2],
        direction: [f64; COORDINATES],
        rng: &mut Rng,
    ) {
        let bracket = Bracket::draw(judge.signal(self.first + j), rng);
        let (length, level) = (bracket.length(), -random::exponential(rng));
        let mut low = -length * random::uniform(rng);
        let (mut high, start) = (low + length, self.terms[j].specs[slot].point);
        for _ in 0..MAX_POINTS {
            let step = low + (high - low) * random::uniform(rng);
            let point = std::array::from_fn(|i| reflect(start[i] + step * direction[i]));
            self.candidate.specs[slot].point = point;
            self.express_candidate(slot);
            if self.candidate.factors[slot] == self.terms[j].factors[slot] {
                self.terms[j].specs[slot].point = point;
                return;
            }
            let trial = self.try_in_place(judge, j);
            if log_ratio(kind, trial.1, bracket.odds(judge.signal_of(trial.0))) > level {
                return self.put_in_place(judge, j, trial);
            }
            *if step < 0.0 { &mut low } else { &mut high } = step;
        }
    }
}
