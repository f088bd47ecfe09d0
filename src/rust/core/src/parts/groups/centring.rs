//! Partial centring of the effects on the columns, during structural moves.
//!
//! Held still, the effects would pin whatever is constant within groups. So the moves hold
//! v = u + A B beta instead, where the linear map A gives the effects that best mimic a column.
//! The rows then see (I - ZA) B beta + Z v, and the prior of u = v - A B beta is one more row of
//! the regression for each effect. That is exact for any A, so it serves beside a process and for
//! crossed groupings. For one grouping alone, A makes v independent of beta, and it is the same as
//! integrating the effects out (the partial centring of Papaspiliopoulos, Roberts and Sköld, 2007).

use super::covariance::Covariance;
use super::layout::Layout;
use super::small;
use crate::regression::{Whitener, Working};
use crate::simd::{flat_mut, Line};
use std::sync::Arc;

/// Of several groupings over a column. In the first, one takes a little of what is another's.
const PASSES: usize = 2;

pub(crate) struct PartialCentring {
    layout: Arc<Layout>,
    /// For what is left at the rows, or else the roots of their weights.
    inner: Option<Arc<dyn Whitener>>,
    roots: Vec<f64>,
    weights: Vec<f64>,
    /// For each grouping, in units of the noise variance: the precision, the inverse of the
    /// covariance's Cholesky factor, and the inverse of each level's Z'WZ plus the precision.
    precisions: Vec<Vec<f64>>,
    inverse_roots: Vec<Vec<f64>>,
    inverses: Vec<Vec<f64>>,
}

impl PartialCentring {
    pub(super) fn new(
        layout: &Arc<Layout>,
        covariances: &[Covariance],
        working: &Working,
        inner: Option<Arc<dyn Whitener>>,
    ) -> Self {
        let weights = Vec::from_iter((0..working.response.len()).map(|row| working.weight(row)));
        let times = |values: Vec<f64>, by: f64| values.iter().map(|value| value * by).collect();
        let variance = working.noise_variance;
        let precisions: Vec<Vec<f64>> = covariances
            .iter()
            .map(|own| times(own.precision().0, variance))
            .collect();
        let inverses = layout
            .members
            .iter()
            .zip(&precisions)
            .map(|(members, precision)| {
                let (k, mut grams) = (members.width(), members.grams(&weights));
                let mut factor = vec![0.0; k * k];
                small::by_width!(k, {
                    for gram in grams.chunks_exact_mut(k * k) {
                        small::factorise(gram, precision, k, &mut factor);
                        small::inverse(&factor, k, gram);
                    }
                });
                grams
            });
        Self {
            layout: layout.clone(),
            roots: weights
                .iter()
                .filter(|_| inner.is_none())
                .map(|w| w.sqrt())
                .collect(),
            inner,
            inverses: inverses.collect(),
            inverse_roots: covariances
                .iter()
                .map(|own| times(own.inverse_root(), variance.sqrt()))
                .collect(),
            precisions,
            weights,
        }
    }

    /// Gives A times the column, and leaves in it what those effects do not mimic. In a pass each
    /// grouping takes its share in turn, those with the fewest levels first, and then they trade.
    pub(super) fn mimic(&self, column: &mut [f64]) -> Vec<Vec<f64>> {
        let Layout { members, overlaps } = self.layout.as_ref();
        let mut effects = Vec::from_iter(members.iter().map(|own| vec![0.0; own.size()]));
        for _ in 0..if members.len() > 1 { PASSES } else { 1 } {
            for (g, effects) in effects.iter_mut().enumerate().rev() {
                self.improve(g, effects, column);
            }
            for overlap in overlaps {
                overlap.trade(&self.precisions, &mut effects, || 0.0);
            }
        }
        effects
    }

    /// Moves one grouping's effects to their mode, given what all effects leave of a column.
    fn improve(&self, g: usize, effects: &mut [f64], left: &mut [f64]) {
        let members = &self.layout.members[g];
        let (k, mut gradients) = (members.width(), vec![0.0; members.size()]);
        members.sum(
            left.iter().zip(&self.weights).map(|(b, w)| b * w),
            &mut gradients,
        );
        let (precision, mut steps) = (&self.precisions[g], vec![0.0; gradients.len()]);
        small::by_width!(k, {
            let levels = gradients
                .chunks_exact_mut(k)
                .zip(effects.chunks_exact_mut(k));
            let solving = steps
                .chunks_exact_mut(k)
                .zip(self.inverses[g].chunks_exact(k * k));
            for ((gradients, own), (steps, inverse)) in levels.zip(solving) {
                for c in 0..k {
                    gradients[c] -= small::dot(&precision[c * k..][..k], own);
                }
                for c in 0..k {
                    steps[c] = small::dot(&inverse[c * k..][..k], gradients);
                    own[c] += steps[c];
                }
            }
        });
        members.add(-1.0, &steps, left);
    }

    /// Effects as the extra rows see them: their prior is independent noise.
    pub(super) fn standardise(&self, effects: Vec<Vec<f64>>) -> Vec<f64> {
        let mut out = Vec::with_capacity(self.extra_rows());
        let groupings = self.layout.members.iter().zip(&self.inverse_roots);
        for (mut effects, (members, root)) in effects.into_iter().zip(groupings) {
            let k = members.width();
            small::by_width!(k, {
                for own in effects.chunks_exact_mut(k) {
                    small::times(root, own);
                }
            });
            out.extend(effects);
        }
        out
    }
}

impl Whitener for PartialCentring {
    fn prepare(&self, column: &mut Vec<f32>) {
        self.inner.iter().for_each(|inner| inner.prepare(column));
    }

    fn whiten(&self, column: &[f32], first: usize, out: &mut [Line]) {
        if let Some(inner) = &self.inner {
            return inner.whiten(column, first, out);
        }
        out.fill(Line::default());
        let rows = column[first..].iter().zip(&self.roots[first..]);
        for (out, (&value, root)) in flat_mut(out).iter_mut().zip(rows) {
            *out = root * f64::from(value);
        }
    }

    fn total_weight(&self) -> f64 {
        let inner = self.inner.as_ref();
        inner.map_or_else(|| self.weights.iter().sum(), |inner| inner.total_weight())
    }

    fn extra_rows(&self) -> usize {
        self.layout.members.iter().map(|own| own.size()).sum()
    }

    fn divert(&self, column: &mut [f64]) -> Vec<f64> {
        self.standardise(self.mimic(column))
    }
}
