//! Birth of a term as a perturbed copy of a current one, and the reverse death.
//!
//! The prior seldom proposes a refinement of a useful term, such as its product with one more
//! factor, or its twin with a knot moved. A branch picks a parent, and each factor of the child
//! either inherits from one of the parent's or comes from the prior. Any term could have been the
//! parent, so the odds are those of a birth whose q is the mean over all parents.

use super::kind::Move;
use crate::parts::terms::current::Terms;
use crate::parts::terms::prior::spec::ANGLE;
use crate::parts::terms::prior::{subset, Component, FactorSpec, Geometry, VariablePrior};
use crate::random::{self, Rng};
use crate::regression::Judge;

/// The probability that a factor inherits, and then that it inherits only the variable.
const INHERIT: f64 = 0.7;
const VARIABLE_ONLY: f64 = 0.3;
/// The coordinates of the anchor, width and angle, each with the half-width of its perturbation.
const PERTURBATIONS: [(usize, f64); 3] = [(0, 0.08), (1, 0.15), (ANGLE, 0.04)];
/// The coordinate whose half sets a curve's direction, and the probability of keeping that half.
const FACING: usize = 2;
const SAME_WAY: f64 = 0.75;
/// The prior probability of a subset of more levels might underflow, so it is not copied.
const MAX_COPIED_LEVELS: usize = 64;

impl Terms<'_> {
    pub(super) fn branch_or_prune(&mut self, judge: &mut impl Judge, j: usize, rng: &mut Rng) {
        let component = self.terms[j].component;
        if self.components[component].prior.variables == VariablePrior::Distinct {
            return;
        }
        if random::uniform(rng) < 0.5 {
            if !self.has_room() {
                return;
            }
            self.propose_child(j, rng);
            let child = std::mem::take(&mut self.candidate.specs);
            let odds = self.branch_odds(component, &child, None);
            self.components[component].add_term(&child);
            self.candidate.specs = child;
            self.try_birth(judge, Move::Branch, component, odds, rng);
        } else if self.terms.len() > 1 {
            let child = std::mem::take(&mut self.terms[j].specs);
            self.components[component].remove_term(&child);
            let odds = self.branch_odds(component, &child, Some(j));
            self.terms[j].specs = child;
            self.try_death(judge, Move::Branch, j, odds, rng);
        }
    }

    /// Writes the candidate's specs, and leaves the urns as they were.
    fn propose_child(&mut self, j: usize, rng: &mut Rng) {
        let (parent, child) = (&self.terms[j], &mut self.candidate.specs);
        let state = &mut self.components[parent.component];
        child.clear();
        for _ in 0..=state.orders.peek(rng) {
            let inherits = random::uniform(rng) < INHERIT;
            let from = &parent.specs[random::index(rng, parent.specs.len())];
            let variable = if inherits {
                from.variable
            } else {
                state.variables.peek(rng)
            };
            state.variables.add(variable);
            let mut spec = state.complete_spec(variable, rng);
            if inherits && random::uniform(rng) >= VARIABLE_ONLY {
                state.remove_spec(&spec);
                copy_closely(
                    from,
                    &copied(state.prior, self.geometry, from),
                    &mut spec,
                    rng,
                );
                state.add_spec(&spec);
            }
            child.push(spec);
        }
        child.iter().for_each(|spec| state.remove_spec(spec));
    }

    /// The odds of the child's birth; the urns do not hold it. `own` is its index, if it exists.
    fn branch_odds(&mut self, component: usize, child: &[FactorSpec], own: Option<usize>) -> f64 {
        let state = &mut self.components[component];
        // For each factor, the prior of its variable, and of the other labels that a close copy fixes.
        let priors: Vec<[f64; 2]> = child.iter().map(|spec| state.add_scoring(spec)).collect();
        child.iter().for_each(|spec| state.remove_spec(spec));
        let over_prior = |parent: &[FactorSpec]| {
            let of_factor = |(spec, [variable, labels]): (&FactorSpec, &[f64; 2])| {
                let coordinates = &copied(state.prior, self.geometry, spec);
                let kin = parent.iter().filter(|from| from.variable == spec.variable);
                let sum: f64 = kin
                    .map(|from| {
                        VARIABLE_ONLY
                            + (1.0 - VARIABLE_ONLY) * copy_ratio(from, coordinates, spec) / labels
                    })
                    .sum();
                1.0 - INHERIT + INHERIT * sum / (variable * parent.len() as f64)
            };
            child.iter().zip(&priors).map(of_factor).product::<f64>()
        };
        let parents = self.terms.iter().enumerate();
        let sum: f64 = parents
            .filter(|(i, term)| Some(*i) != own && term.component == component)
            .map(|(_, term)| over_prior(&term.specs))
            .sum();
        let others = (self.terms.len() - usize::from(own.is_some())) as f64;
        state.prior.birth_rate(state.count) / (others + 1.0) * others / sum
    }
}

fn copied_members(spec: &FactorSpec) -> Option<&[bool]> {
    let members = spec.members.as_deref();
    members.filter(|members| members.len() <= MAX_COPIED_LEVELS)
}

/// For each of the [`PERTURBATIONS`], whether a close copy keeps that coordinate near.
fn copied(prior: &Component, geometry: &Geometry, spec: &FactorSpec) -> [bool; 3] {
    let has_angle =
        spec.partner.is_some() || !geometry.variables[spec.variable].shape.cycles.is_empty();
    let coordinates = prior.forms[spec.form].coordinates();
    PERTURBATIONS.map(|(own, _)| coordinates.contains(&own) || (own == ANGLE && has_angle))
}

/// Those coordinates, and how near.
fn windows(copied: &[bool]) -> impl Iterator<Item = (usize, f64)> + '_ {
    let all = PERTURBATIONS.into_iter().zip(copied);
    all.filter(|own| *own.1).map(|own| own.0)
}

fn copy_closely(from: &FactorSpec, coordinates: &[bool], to: &mut FactorSpec, rng: &mut Rng) {
    if from.members.is_some() {
        if copied_members(from).is_some() {
            to.members.clone_from(&from.members);
        }
        return;
    }
    (to.form, to.scale, to.partner) = (from.form, from.scale, from.partner);
    for (coordinate, half_width) in windows(coordinates) {
        let step = half_width * (2.0 * random::uniform(rng) - 1.0);
        to.point[coordinate] = (from.point[coordinate] + step).rem_euclid(1.0);
    }
    let upper = (from.point[FACING] >= 0.5) == (random::uniform(rng) < SAME_WAY);
    to.point[FACING] = 0.5 * (f64::from(upper) + random::uniform(rng));
}

/// The density of [`copy_closely`] over the prior's, leaving out the prior of the labels.
fn copy_ratio(from: &FactorSpec, coordinates: &[bool], to: &FactorSpec) -> f64 {
    if from.members.is_some() {
        return match copied_members(from) {
            Some(members) if from.members == to.members => subset::probability(members).recip(),
            Some(_) => 0.0,
            None => 1.0,
        };
    }
    if (from.form, from.scale, from.partner) != (to.form, to.scale, to.partner) {
        return 0.0;
    }
    let within = |(coordinate, half_width): (usize, f64)| {
        let gap = (from.point[coordinate] - to.point[coordinate]).abs();
        f64::from(gap.min(1.0 - gap) <= half_width) / (2.0 * half_width)
    };
    let same_way = (from.point[FACING] >= 0.5) == (to.point[FACING] >= 0.5);
    let facing = if same_way { SAME_WAY } else { 1.0 - SAME_WAY };
    2.0 * facing * windows(coordinates).map(within).product::<f64>()
}
