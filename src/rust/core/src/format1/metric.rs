//! The correlation of format 1's process between a row and each inducing point (anchor).

use crate::design::{evenly_spaced, Block, Encoder, Encoding, Scale};
use crate::simd::{flat, flat_mut, Line};

pub(super) struct Metric {
    /// Each variable's weight on the raw and the rank scale. For a categorical
    /// variable the first is the squared distance between two different levels.
    weights: Vec<[f64; 2]>,
    /// Evenly spaced reference rows.
    pub anchors: Block,
}

impl Metric {
    pub fn new(encoding: &Encoding, anchors: usize, weights: Vec<[f64; 2]>) -> Self {
        let table = encoding.reference();
        let rows = evenly_spaced(table.rows(), anchors);
        Self {
            weights,
            anchors: Encoder::new(encoding, None, true).block(table, &rows),
        }
    }

    fn add_distances(&self, block: &Block, v: usize, anchor: usize, out: &mut [f64]) {
        if let Some(&own) = self.anchors.levels(v).get(anchor) {
            for (distance, &level) in out.iter_mut().zip(block.levels(v)) {
                *distance += self.weights[v][0] * f64::from(level != own);
            }
            return;
        }
        for (scale, weight) in [Scale::Raw, Scale::Even].into_iter().zip(self.weights[v]) {
            let centre = flat(self.anchors.column(v, scale))[anchor];
            for (distance, x) in out.iter_mut().zip(flat(block.column(v, scale))) {
                *distance += weight * ((x - centre) * (x - centre));
            }
        }
    }

    /// Matérn 3/2, (1 + d) exp(-d) at distance d: the block's lines for each anchor in turn.
    pub fn correlations(&self, block: &Block) -> Vec<Line> {
        let mut values = vec![Line::default(); self.anchors.rows() * block.lines()];
        for (anchor, out) in values.chunks_mut(block.lines()).enumerate() {
            let out = flat_mut(out);
            (0..self.weights.len()).for_each(|v| self.add_distances(block, v, anchor, out));
            for value in out {
                let distance = value.sqrt();
                *value = (1.0 + distance) * (-distance).exp();
            }
        }
        values
    }
}
