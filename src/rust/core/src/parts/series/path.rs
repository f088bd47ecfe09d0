//! Paths of the autoregression from its prior, one for each draw of a run. Seeds fix them, so each
//! is one function of the series and the time, whatever points it is asked for.
//!
//! Times that are too far apart to be correlated get independent values. Those between follow by
//! halving, each from the two beside it (Lévy's construction).

use super::times::{Point, TICKS};
use crate::random;

/// The correlation that counts as none.
const NEGLIGIBLE: f64 = 1e-4;
const MOST_LEVELS: usize = 52;

pub(super) struct Paths {
    /// Tells this run from the fit's others.
    run: u64,
    correlations: Vec<f64>,
    /// For the middle of 2, 4, 8 and more ticks, in each draw: the weight of either end, and the
    /// standard deviation that they leave.
    levels: Vec<Vec<[f64; 2]>>,
}

impl Paths {
    pub fn new(run: usize, correlations: Vec<f64>) -> Self {
        let mut levels = Vec::new();
        while levels.len() < MOST_LEVELS {
            let half = (1_u64 << levels.len()) as f64 / TICKS;
            let near = Vec::from_iter(correlations.iter().map(|own| own.abs().powf(half)));
            if near.iter().all(|&own| own < NEGLIGIBLE) {
                break;
            }
            let bridge = |own: f64| {
                [
                    own / (1.0 + own * own),
                    ((1.0 - own * own) / (1.0 + own * own)).sqrt(),
                ]
            };
            levels.push(near.into_iter().map(bridge).collect());
        }
        Self {
            run: run as u64,
            correlations,
            levels,
        }
    }

    fn normals(&self, family: u64, stream: u64) -> Vec<f64> {
        let mut key = [2; 32];
        key[..8].copy_from_slice(&self.run.to_le_bytes());
        key[8..16].copy_from_slice(&family.to_le_bytes());
        let rng = &mut random::stream(key, stream);
        self.correlations
            .iter()
            .map(|_| random::normal(rng))
            .collect()
    }

    /// The standard normal noise of a fitted row in each draw.
    pub fn noise(&self, row: usize) -> Vec<f64> {
        self.normals(u64::MAX, row as u64)
    }

    /// Appends the values at the points of one series, from `start` up to 2^`level` ticks later.
    fn fill(
        &self,
        points: &[Point],
        start: i64,
        level: usize,
        ends: [&[f64]; 2],
        out: &mut Vec<f64>,
    ) {
        let Some(last) = points.last() else { return };
        if last.tick == start {
            for point in points {
                let sign = |correlation: &f64| {
                    if point.is_odd() {
                        correlation.signum()
                    } else {
                        1.0
                    }
                };
                out.extend(
                    ends[0]
                        .iter()
                        .zip(&self.correlations)
                        .map(|(value, own)| value * sign(own)),
                );
            }
            return;
        }
        let middle = start + (1 << (level - 1));
        let mut values = self.normals(last.series.into(), middle as u64);
        for (d, (value, [weight, sd])) in values.iter_mut().zip(&self.levels[level - 1]).enumerate()
        {
            *value = weight * (ends[0][d] + ends[1][d]) + sd * *value;
        }
        let (before, after) = points.split_at(points.partition_point(|own| own.tick < middle));
        self.fill(before, start, level - 1, [ends[0], &values], out);
        self.fill(after, middle, level - 1, [&values, ends[1]], out);
    }

    /// Of variance 1, at points that are in order: points by draws, the draws fastest.
    pub fn at(&self, mut points: &[Point]) -> Vec<f64> {
        let (level, mut out) = (self.levels.len(), Vec::new());
        while let Some(first) = points.first() {
            let start = first.tick >> level << level;
            let ticks = [start, start + (1 << level)];
            let count =
                points.partition_point(|own| own.series == first.series && own.tick < ticks[1]);
            let ends = ticks.map(|tick| self.normals(first.series.into(), tick as u64));
            self.fill(
                &points[..count],
                start,
                level,
                [&ends[0], &ends[1]],
                &mut out,
            );
            points = &points[count..];
        }
        out
    }
}
