//! The basis of the background: a Gaussian process, seen through its anchors.
//!
//! With K = V L V' among the anchors, the modes k(x, anchors) V L^-1/2 with
//! independent standard normal loadings have covariance K at the anchors, and
//! its Nyström approximation elsewhere. They are nearly orthogonal over the
//! rows, so updating one loading at a time mixes well.

use super::{Block, Metric};
use crate::error::Result;
use crate::kernel::{flat, flat_mut, lines, Kernel, Line, NarrowLine, WIDTH};
use crate::linalg::{eigenpairs, inverse_root};
use crate::threads::Progress;
use crate::whole::CeilDiv;

/// Modes of less variance, such as those of repeated anchors, are dropped.
const LEAST_VARIANCE: f64 = 1e-4;

pub struct Modes {
    pub metric: Metric,
    kernel: Kernel,
    /// V L^-1/2: each mode's coefficients on the anchors, in turn.
    transform: Vec<Line>,
    stride: usize,
}

impl Modes {
    pub fn new(metric: Metric, kernel: Kernel) -> Self {
        let mut transform = Vec::new();
        for (variance, mut vector) in eigenpairs(kernel, metric.among_anchors(), metric.anchors()) {
            if variance > LEAST_VARIANCE {
                flat_mut(&mut vector)
                    .iter_mut()
                    .for_each(|entry| *entry /= variance.sqrt());
                transform.extend(vector);
            }
        }
        Self {
            stride: metric.anchors().ceil_div(WIDTH),
            metric,
            kernel,
            transform,
        }
    }

    /// Modes with the same covariance that are quicker to make, but not orthogonal.
    pub fn skewed(metric: Metric, kernel: Kernel) -> Self {
        let transform = inverse_root(
            kernel,
            &metric.among_anchors(),
            metric.anchors(),
            LEAST_VARIANCE,
        );
        Self {
            stride: metric.anchors().ceil_div(WIDTH),
            metric,
            kernel,
            transform,
        }
    }

    pub fn count(&self) -> usize {
        self.transform.len() / self.stride
    }

    /// Each mode's values in turn, at the rows that have these similarities.
    fn values(&self, similarities: &[Line]) -> Vec<Line> {
        let (anchors, size) = (
            self.metric.anchors(),
            similarities.len() / self.metric.anchors(),
        );
        // Skewed modes are triangular, so leaving out their last zeros halves the work.
        let modes: Vec<&[f64]> = self
            .transform
            .chunks(self.stride)
            .map(|mode| {
                let used = mode
                    .iter()
                    .rposition(|line| line.0 != [0.0; WIDTH])
                    .map_or(0, |last| last + 1);
                &flat(mode)[..anchors.min(used * WIDTH)]
            })
            .collect();
        let mut values = vec![Line::default(); modes.len() * size];
        self.kernel
            .times_many(similarities, size, &modes, &mut values);
        values
    }

    /// Each mode at the rows of consecutive blocks, zero past the last row.
    pub fn columns(&self, blocks: &[Block], progress: &Progress) -> Result<Vec<Vec<NarrowLine>>> {
        let mut columns = vec![Vec::new(); self.count()];
        for block in blocks {
            progress.check()?;
            let mut similarities = self.metric.similarities(block);
            similarities
                .chunks_mut(block.lines())
                .for_each(|anchor| flat_mut(anchor)[block.rows()..].fill(0.0));
            let values = self.values(&similarities);
            for (column, values) in columns.iter_mut().zip(values.chunks(block.lines())) {
                column.extend(
                    values
                        .iter()
                        .map(|line| NarrowLine(line.0.map(|x| x as f32))),
                );
            }
        }
        Ok(columns)
    }

    /// The standard deviation that the process keeps at some rows, given its
    /// values at the anchors: 0 at an anchor, and 1 far from them all.
    pub fn remainder(&self, similarities: &[Line]) -> Vec<Line> {
        let mut left = vec![Line([1.0; WIDTH]); similarities.len() / self.metric.anchors()];
        for values in self.values(similarities).chunks(left.len()) {
            flat_mut(&mut left)
                .iter_mut()
                .zip(flat(values))
                .for_each(|(left, value)| *left -= value * value);
        }
        flat_mut(&mut left)
            .iter_mut()
            .for_each(|left| *left = (*left - LEAST_VARIANCE).max(0.0).sqrt());
        left
    }

    /// The anchors' coefficients in `scale` times the sum of the loaded modes.
    pub fn coefficients(&self, loadings: &[f64], scale: f64) -> Vec<f64> {
        let mut out = lines(self.metric.anchors());
        self.kernel
            .times(&self.transform, self.stride, loadings, &mut out);
        flat(&out)[..self.metric.anchors()]
            .iter()
            .map(|coefficient| scale * coefficient)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::{Encoder, Encoding, Table};
    use crate::random;

    #[test]
    fn modes_and_remainder_make_up_the_covariance() {
        let (rng, progress) = (&mut random::stream([9; 32], 0), &Progress::default());
        let mut values: Vec<f64> = (0..3 * 40).map(|_| random::exponential(rng)).collect();
        values.extend((0..40).map(|row| f64::from(row % 3 + 1)));
        let x = Table::new(&values, 4).unwrap();
        let encoding = Encoding::learn(x, &[0, 0, 0, 3], progress).unwrap();
        let block = Encoder::new(&encoding, None, true).block(x, &Vec::from_iter(0..40));
        for kernel in Kernel::available() {
            // The even rows are the anchors.
            let metric = Metric::learn(&encoding, 20, kernel);
            let similarities = metric.similarities(&block);
            let remainder = Modes::skewed(metric.clone(), kernel).remainder(&similarities);
            let columns = Modes::new(metric, kernel)
                .columns(std::slice::from_ref(&block), progress)
                .unwrap();
            let covariance = |i: usize, j: usize| {
                let at =
                    |mode: &[NarrowLine], row: usize| f64::from(mode[row / WIDTH].0[row % WIDTH]);
                columns
                    .iter()
                    .map(|mode| at(mode, i) * at(mode, j))
                    .sum::<f64>()
            };
            for row in 0..40 {
                for (anchor, expected) in similarities.chunks(block.lines()).enumerate() {
                    assert!((covariance(row, 2 * anchor) - flat(expected)[row]).abs() < 1e-5);
                }
                let left = flat(&remainder)[row];
                assert!((covariance(row, row) + left * left - 1.0).abs() < 1e-3);
                assert_eq!(left < 0.01, row % 2 == 0);
            }
        }
    }
}
