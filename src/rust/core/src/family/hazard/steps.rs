//! The stored draws of a hazard, as step functions of time.
//!
//! A row's link has the draws of f, then those of g, and then its stratum as often.

use crate::error::{intact, Result};
use crate::family::parameters::Draws;

/// g counts only up to this size.
pub(super) const MOST_CHANGE: f64 = 4.0;

pub(super) fn are_cuts(cuts: &[f64]) -> bool {
    let is_gap = |pair: &[f64]| pair[0] < pair[1] && (pair[1] - pair[0]).is_finite();
    cuts.len() > 1 && cuts.windows(2).all(is_gap)
}

/// An interval holds its end. The first and the last go on beyond the cut points.
pub(super) fn interval_of(cuts: &[f64], time: f64) -> usize {
    cuts[1..cuts.len() - 1].partition_point(|&cut| cut < time)
}

pub struct HazardDraws {
    pub(super) count: usize,
    pub(super) cuts: Vec<f64>,
    strata: usize,
    /// For each draw, exp(b) stratum by stratum; and u.
    baselines: Vec<Vec<f64>>,
    profiles: Vec<Vec<f64>>,
}

impl HazardDraws {
    pub fn new(draws: &Draws) -> Result<Self> {
        let by_draw = |name: &str, read: fn(f64) -> f64| -> Result<Vec<Vec<f64>>> {
            let elements = draws.vector(name, |_| true)?;
            let of_draw = |draw: usize| elements.iter().map(|own| read(own[draw])).collect();
            Ok((0..draws.count).map(of_draw).collect())
        };
        let cuts = by_draw(".cuts", |cut| cut)?.swap_remove(0);
        let (baselines, profiles) = (by_draw(".baseline", f64::exp)?, by_draw(".profile", |u| u)?);
        let intervals = profiles[0].len();
        intact(
            are_cuts(&cuts) && cuts.len() == intervals + 1 && baselines[0].len() % intervals == 0,
            "its baseline hazard does not match its cut points",
        )?;
        Ok(Self {
            count: draws.count,
            strata: baselines[0].len() / intervals,
            cuts,
            baselines,
            profiles,
        })
    }

    /// Writes the hazard in each interval. It is NaN if the link or the stratum is unknown.
    pub(super) fn rates(&self, link: &[f64], draw: usize, rates: &mut Vec<f64>) {
        let own = |part: usize| link.get(part * self.count + draw).map_or(f64::NAN, |&v| v);
        let (profile, stratum) = (&self.profiles[draw], own(2));
        rates.clear();
        if !(0.0..self.strata as f64).contains(&stratum) {
            return rates.resize(profile.len(), f64::NAN);
        }
        let (rate, g) = (own(0).exp(), own(1).clamp(-MOST_CHANGE, MOST_CHANGE));
        let baseline = &self.baselines[draw][stratum as usize * profile.len()..];
        let multiple = |u: f64| if g == 0.0 { rate } else { rate * (g * u).exp() };
        rates.extend(profile.iter().zip(baseline).map(|(&u, b)| b * multiple(u)));
    }

    /// The time spent in each interval between two times.
    pub(super) fn overlaps(&self, from: f64, to: f64) -> Vec<f64> {
        let last = self.cuts.len() - 2;
        let overlap = |k: usize| {
            let start = if k == 0 { from } else { self.cuts[k].max(from) };
            let end = if k == last {
                to
            } else {
                self.cuts[k + 1].min(to)
            };
            (end - start).max(0.0)
        };
        (0..=last).map(overlap).collect()
    }
}
