//! A row's exposure: the integral of exp(b + g u) over its follow-up.
//!
//! The cumulative hazard is tabulated at each cut point and on a grid of g. Between grid points it is
//! a quadratic spline, which is smooth, exact at g = 0, and elsewhere errs by about 10⁻⁵ |u|³.

use super::steps::{interval_of, MOST_CHANGE};

const SPACING: f64 = 0.125;
/// The grid point at which g is 0.
const MIDDLE: usize = (MOST_CHANGE / SPACING) as usize + 1;
const POINTS: usize = 2 * MIDDLE + 1;

type ByPoint = [f64; POINTS];

/// A time, as an interval and the share of it that has passed.
pub(super) struct Place {
    pub interval: usize,
    share: f64,
}

impl Place {
    pub fn new(cuts: &[f64], time: f64) -> Self {
        let interval = interval_of(cuts, time);
        let share = (time - cuts[interval]) / (cuts[interval + 1] - cuts[interval]);
        Self { interval, share }
    }
}

pub(super) struct Span {
    pub stratum: usize,
    pub entry: Place,
    pub exit: Place,
}

impl Span {
    /// The position of its last interval among those of all strata.
    pub fn cell(&self, intervals: usize) -> usize {
        self.stratum * intervals + self.exit.interval
    }

    /// Visits the cut points whose cumulative hazards add up to its own, with their multiples.
    #[inline]
    fn visit(&self, intervals: usize, mut visit: impl FnMut(usize, f64)) {
        for (place, sign) in [(&self.exit, 1.0), (&self.entry, -1.0)] {
            if place.interval > 0 || place.share > 0.0 {
                let cut = self.stratum * (intervals + 1) + place.interval;
                visit(cut, sign * (1.0 - place.share));
                visit(cut + 1, sign * place.share);
            }
        }
    }
}

/// The first of the three grid points about `g`, and its distance from the second in spacings.
#[inline]
fn locate(g: f64) -> (usize, f64) {
    let position = g / SPACING + MIDDLE as f64;
    let nearest = ((position + 0.5) as usize).clamp(1, POINTS - 2);
    (nearest - 1, position - nearest as f64)
}

#[inline]
fn spline_weights(distance: f64) -> [f64; 3] {
    let (below, above) = (0.5 - distance, 0.5 + distance);
    [
        0.5 * below * below,
        0.75 - distance * distance,
        0.5 * above * above,
    ]
}

/// The spline's coefficient for exp(g u) at grid point `first`, and the ratio to the next.
fn coefficient_at(first: usize, u: f64) -> (f64, f64) {
    let ratio = (SPACING * u).exp();
    let at_zero = (6.0 + ratio + ratio.recip()) / 8.0;
    (ratio.powi(first as i32 - MIDDLE as i32) / at_zero, ratio)
}

/// The events that one interval expects if u is 0, by grid point.
pub(super) struct ByChange {
    first: usize,
    events: Vec<f64>,
}

impl ByChange {
    pub fn expected(&self, u: f64) -> f64 {
        let (first, ratio) = coefficient_at(self.first, u);
        let events = self.events.iter().rev();
        first * events.fold(0.0, |sum, own| sum * ratio + own)
    }
}

pub(super) struct Exposure {
    /// Of the intervals. They add up to 1.
    widths: Vec<f64>,
    /// For each interval, the coefficients of exp(g u).
    multiples: Vec<ByPoint>,
    /// For each stratum and cut point.
    cumulative: Vec<ByPoint>,
}

impl Exposure {
    pub fn new(widths: Vec<f64>, baseline: &[f64], profile: &[f64]) -> Self {
        let mut new = Self {
            multiples: vec![[0.0; POINTS]; widths.len()],
            cumulative: vec![[0.0; POINTS]; baseline.len() + baseline.len() / widths.len()],
            widths,
        };
        new.set_profile(profile);
        new.set_baseline(baseline);
        new
    }

    /// [`Self::set_baseline`] must follow.
    pub fn set_profile(&mut self, profile: &[f64]) {
        for (multiples, &u) in self.multiples.iter_mut().zip(profile) {
            let (mut value, ratio) = coefficient_at(0, u);
            for own in multiples {
                *own = value;
                value *= ratio;
            }
        }
    }

    pub fn set_baseline(&mut self, baseline: &[f64]) {
        let intervals = self.widths.len();
        let tables = self.cumulative.chunks_mut(intervals + 1);
        for (table, baseline) in tables.zip(baseline.chunks(intervals)) {
            let mut sums = [0.0; POINTS];
            for (k, b) in baseline.iter().enumerate() {
                let mass = self.widths[k] * b.exp();
                for (sum, multiple) in sums.iter_mut().zip(&self.multiples[k]) {
                    *sum += mass * multiple;
                }
                table[k + 1] = sums;
            }
        }
    }

    /// With its first two derivatives in `g`.
    #[inline]
    pub fn of(&self, span: &Span, g: f64) -> [f64; 3] {
        let ((first, distance), mut near) = (locate(g), [0.0; 3]);
        span.visit(self.widths.len(), |cut, multiple| {
            for (sum, own) in near.iter_mut().zip(&self.cumulative[cut][first..first + 3]) {
                *sum += multiple * own;
            }
        });
        let bend = near[0] - 2.0 * near[1] + near[2];
        let slope = 0.5 * (near[2] - near[0]) + distance * bend;
        let [a, b, c] = spline_weights(distance);
        [
            (a * near[0] + b * near[1] + c * near[2]).max(0.0),
            slope / SPACING,
            bend / (SPACING * SPACING),
        ]
    }

    /// For each interval of each stratum, the time at risk by grid point. Each row comes with its
    /// relative hazard and its g.
    pub fn gather<'a>(&self, rows: impl Iterator<Item = (&'a Span, f64, f64)>) -> Vec<ByPoint> {
        let intervals = self.widths.len();
        let mut ends = vec![[0.0; POINTS]; self.cumulative.len()];
        for (span, rate, g) in rows {
            let (first, distance) = locate(g);
            let weights = spline_weights(distance);
            span.visit(intervals, |cut, multiple| {
                for (sum, weight) in ends[cut][first..first + 3].iter_mut().zip(weights) {
                    *sum += rate * multiple * weight;
                }
            });
        }
        let mut risks = vec![[0.0; POINTS]; ends.len() / (intervals + 1) * intervals];
        for (risks, ends) in risks.chunks_mut(intervals).zip(ends.chunks(intervals + 1)) {
            let mut later = [0.0; POINTS];
            for k in (0..intervals).rev() {
                for ((risk, later), end) in risks[k].iter_mut().zip(&mut later).zip(ends[k + 1]) {
                    *later += end;
                    *risk = self.widths[k] * later.max(0.0);
                }
            }
        }
        risks
    }

    /// The events that each interval of each stratum expects if its b is 0.
    pub fn by_cell(&self, risks: &[ByPoint]) -> Vec<f64> {
        let cells = risks.iter().zip(self.multiples.iter().cycle());
        cells
            .map(|(risks, multiples)| risks.iter().zip(multiples).map(|(a, b)| a * b).sum())
            .collect()
    }

    pub fn by_change(&self, risks: &[ByPoint], baseline: &[f64]) -> Vec<ByChange> {
        let of_interval = |k: usize| {
            let mut events = [0.0; POINTS];
            for (risks, b) in risks
                .iter()
                .zip(baseline)
                .skip(k)
                .step_by(self.widths.len())
            {
                let rate = b.exp();
                for (sum, risk) in events.iter_mut().zip(risks) {
                    *sum += rate * risk;
                }
            }
            let first = events.iter().position(|&own| own > 0.0).unwrap_or(0);
            let last = events.iter().rposition(|&own| own > 0.0).unwrap_or(0);
            ByChange {
                first,
                events: events[first..=last].to_vec(),
            }
        };
        (0..self.widths.len()).map(of_interval).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_gives_the_integral_and_its_derivatives() {
        let (cuts, profile) = ([0.0, 0.2, 0.5, 1.0], [-1.5, 0.3, 1.2]);
        let baseline = [0.0, 0.0, 0.0, 0.4, -0.7, 1.1];
        let exposure = Exposure::new(vec![0.2, 0.3, 0.5], &baseline, &profile);
        let span = Span {
            stratum: 1,
            entry: Place::new(&cuts, 0.15),
            exit: Place::new(&cuts, 0.9),
        };
        for g in [-MOST_CHANGE, -0.71, 0.0, 0.06, 2.3, MOST_CHANGE] {
            let parts =
                [0, 1, 2].map(|k| [0.05, 0.3, 0.4][k] * f64::exp(baseline[3 + k] + g * profile[k]));
            let total: f64 = parts.iter().sum();
            for (power, tolerance) in [1e-4, 0.01, 0.2].into_iter().enumerate() {
                let moments = (0..3).map(|k| parts[k] * profile[k].powi(power as i32));
                let error = exposure.of(&span, g)[power] - moments.sum::<f64>();
                assert!(error.abs() < tolerance * total, "{power} at {g}: {error}");
            }
            let risks = exposure.gather([(&span, 1.0, g)].into_iter());
            let cells = exposure.by_cell(&risks);
            for (k, own) in exposure.by_change(&risks, &baseline).iter().enumerate() {
                assert!((own.expected(profile[k]) / parts[k] - 1.0).abs() < 1e-4);
                assert!((cells[3 + k] * baseline[3 + k].exp() / parts[k] - 1.0).abs() < 1e-4);
            }
        }
    }
}
