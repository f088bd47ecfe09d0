//! How alike a row is to each of some anchor rows: the background's kernel.

use super::{spread, Block, Encoder, Encoding, Scale};
use crate::kernel::{flat, flat_mut, Kernel, Line};

/// The mean squared distance between two rows.
const MEAN_SQUARE: f64 = 3.0;

/// Each variable's weight on the raw and the rank scale. For a categorical
/// variable the first is the distance between two different levels.
pub type MetricWeights = Vec<[f64; 2]>;

#[derive(Clone)]
pub struct Metric {
    pub weights: MetricWeights,
    kernel: Kernel,
    /// Evenly spaced reference rows.
    anchors: Block,
}

fn variance(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|x| (x - mean) * (x - mean)).sum::<f64>() / values.len() as f64
}

impl Metric {
    /// With weights that were learned before, one pair a variable.
    pub fn new(
        encoding: &Encoding,
        anchors: usize,
        weights: MetricWeights,
        kernel: Kernel,
    ) -> Self {
        let table = encoding.reference();
        let anchors =
            Encoder::new(encoding, None, true).block(table, &spread(table.rows(), anchors));
        Self {
            weights,
            kernel,
            anchors,
        }
    }

    /// Gives the variables equal shares of the mean squared distance. A numeric
    /// one splits its share between its scales: the raw one keeps the meaning of
    /// extreme values, and ranks keep them from hiding all the rest.
    pub fn learn(encoding: &Encoding, anchors: usize, kernel: Kernel) -> Self {
        let mut metric = Self::new(encoding, anchors, Vec::new(), kernel);
        let (block, count) = (&metric.anchors, metric.anchors.rows());
        let inverse = |mean_square: f64| {
            if mean_square > 1e-12 {
                mean_square.recip()
            } else {
                0.0
            }
        };
        for (v, variable) in encoding.variables.iter().enumerate() {
            metric.weights.push(if variable.levels > 0 {
                let mut shares = vec![0.0; variable.states()];
                block
                    .levels(v)
                    .iter()
                    .for_each(|&level| shares[level as usize] += 1.0 / count as f64);
                [
                    inverse(1.0 - shares.iter().map(|share| share * share).sum::<f64>()),
                    0.0,
                ]
            } else {
                [Scale::Raw, Scale::Rank].map(|scale| {
                    0.5 * inverse(2.0 * variance(&flat(block.column(v, scale))[..count]))
                })
            });
        }
        let varying = metric
            .weights
            .iter()
            .filter(|weights| weights[0] > 0.0)
            .count()
            .max(1);
        metric
            .weights
            .iter_mut()
            .flatten()
            .for_each(|weight| *weight *= MEAN_SQUARE / varying as f64);
        metric
    }

    pub fn anchors(&self) -> usize {
        self.anchors.rows()
    }

    /// Adds one variable's part of the squared distances, times `sign`.
    /// `distances` holds the block's lines for each anchor in turn.
    pub fn add_distances(&self, block: &Block, variable: usize, sign: f64, distances: &mut [Line]) {
        let weights = self.weights[variable].map(|weight| sign * weight);
        let anchor_levels = self.anchors.levels(variable);
        for (anchor, out) in distances.chunks_mut(block.lines()).enumerate() {
            if let Some(&own) = anchor_levels.get(anchor) {
                for (distance, &level) in flat_mut(out).iter_mut().zip(block.levels(variable)) {
                    *distance += weights[0] * f64::from(level != own);
                }
            } else {
                let scales = [Scale::Raw, Scale::Rank];
                let centre = scales.map(|scale| flat(self.anchors.column(variable, scale))[anchor]);
                self.kernel.add_squares(
                    scales.map(|scale| block.column(variable, scale)),
                    centre,
                    weights,
                    out,
                );
            }
        }
    }

    /// The squared distances from the block's rows to each anchor in turn.
    pub fn distances(&self, block: &Block) -> Vec<Line> {
        let mut distances = vec![Line::default(); self.anchors() * block.lines()];
        (0..self.weights.len()).for_each(|v| self.add_distances(block, v, 1.0, &mut distances));
        distances
    }

    /// Turns squared distances d^2 into (1 + d) exp(-d), the Matérn correlation of order 3/2.
    pub fn similarity(distances: &mut [Line]) {
        for value in flat_mut(distances) {
            let distance = value.max(0.0).sqrt();
            *value = (1.0 + distance) * (-distance).exp();
        }
    }

    pub fn similarities(&self, block: &Block) -> Vec<Line> {
        let mut values = self.distances(block);
        Self::similarity(&mut values);
        values
    }

    /// The similarities of the anchors to each other.
    pub fn among_anchors(&self) -> Vec<Line> {
        self.similarities(&self.anchors)
    }
}
