//! Predictive quantiles where the response's shape differs by row, so that no noise can be
//! tabulated. They invert the distribution function, averaged over the draws.

use super::math::normal;

/// The most draws in one stratum.
const LARGEST_STRATUM: usize = 16;
const GOLDEN: f64 = 0.618_033_988_749_895;
const MAX_STEPS: usize = 60;
/// The root finder's tolerance, on the probit scale of the probability.
const TOLERANCE: f64 = 1e-6;
/// Beyond this logarithm a number overflows or vanishes.
const MAX_LOG: f64 = 750.0;

/// A weighted sample of the draws, stratified by their links. Strata in the tails hold one draw.
pub(super) struct Mixture<'a> {
    link: &'a [f64],
    members: Vec<(usize, f64)>,
}

impl<'a> Mixture<'a> {
    /// Picks one draw from each stratum, at ranks of `shape` that follow a golden-ratio sequence.
    pub fn new(link: &'a [f64], shape: &[f64]) -> Self {
        let mut order: Vec<usize> = (0..link.len()).collect();
        order.sort_by(|&a, &b| link[a].total_cmp(&link[b]));
        let (mut members, mut done) = (Vec::new(), 0);
        while done < link.len() {
            let size = (done.min(link.len() - done) / 8).clamp(1, LARGEST_STRATUM);
            let group = &mut order[done..done + size];
            group.sort_by(|&a, &b| shape[a].total_cmp(&shape[b]));
            let rank = (members.len() as f64 * GOLDEN).fract() * size as f64;
            members.push((group[rank as usize], size as f64 / link.len() as f64));
            done += size;
        }
        Self { link, members }
    }

    /// The point on the link's scale at which the mean of `cdf(draw, point)` is `p`. It is infinite
    /// if the mean never gets there. `width` is a guess at the spread.
    pub fn quantile(&self, p: f64, width: f64, cdf: impl Fn(usize, f64) -> f64) -> f64 {
        let score = |p: f64| normal::quantile(p.clamp(1e-15, 1.0 - 1e-15));
        let excess = |point: f64| {
            let each = self.members.iter();
            score(each.map(|&(draw, share)| share * cdf(draw, point)).sum()) - score(p)
        };
        let start = self.link[self.members[self.members.len() / 2].0];
        if !start.is_finite() {
            return start;
        }
        let mut near = (start, excess(start));
        let (mut far, mut step) = (near, -near.1.signum() * width.clamp(1e-15, 1.0));
        while far.1 * near.1 > 0.0 {
            if far.0.abs() > MAX_LOG && far.0 * step > 0.0 {
                return step * f64::INFINITY;
            }
            (near, step) = (far, 2.0 * step);
            far = (near.0 + step, excess(near.0 + step));
        }
        // The Illinois method: false position, which halves the value at an end that is retained.
        for _ in 0..MAX_STEPS {
            if far.1.abs() < TOLERANCE {
                break;
            }
            let point = far.0 - far.1 * (far.0 - near.0) / (far.1 - near.1);
            let found = (point, excess(point));
            near = if found.1 * far.1 < 0.0 {
                far
            } else {
                (near.0, 0.5 * near.1)
            };
            far = found;
        }
        far.0
    }
}
