//! The sparse Cholesky factor L, with L'L close to the inverse of the sites' covariance. A whitened
//! column has the sites in the order of the conditioning, and then the contrasts within sites.

use super::conditioning::{each, Conditioning};
use super::local::{Local, Noisy};
use super::sites::Rotation;
use crate::error::Result;
use crate::regression::Whitener;
use crate::simd::{flat_mut, narrowed, Line, NarrowLine, NarrowStrip, Simd, Strip, STRIP, WIDTH};
use crate::threads::Progress;
use std::sync::Arc;

pub(super) struct SparseCholesky {
    simd: Simd,
    conditioning: Arc<Conditioning>,
    /// For each block, the weights of each row of its set. Single precision halves the
    /// traffic of whitening, and the rounded L is still a Cholesky factor of some precision matrix.
    weights: Vec<Vec<NarrowStrip>>,
    pub rotation: Rotation,
}

fn lane(strip: &NarrowStrip, lane: usize) -> f64 {
    f64::from(strip[lane / WIDTH].0[lane % WIDTH])
}

impl SparseCholesky {
    pub fn new(
        of: &Noisy,
        conditioning: &Arc<Conditioning>,
        rotation: Rotation,
        threads: usize,
        progress: &Progress,
    ) -> Result<Self> {
        let block = |(local, band): &mut (Local, Vec<Strip>), block: usize| {
            local.factorise(of, conditioning.set(block));
            local.last_inverse_band(of.simd, band);
            let narrow = |line: &Line| NarrowLine(line.0.map(|weight| weight as f32));
            band.iter()
                .map(|strip| [narrow(&strip[0]), narrow(&strip[1])])
                .collect()
        };
        let weights = each(
            conditioning.blocks(),
            threads,
            progress,
            Default::default,
            block,
        )?;
        Ok(Self {
            simd: of.simd,
            conditioning: conditioning.clone(),
            weights,
            rotation,
        })
    }

    /// The weights of a block's members in each other: a triangle.
    fn own(&self, block: usize) -> &[NarrowStrip] {
        let weights = &self.weights[block];
        &weights[weights.len() - STRIP..]
    }

    /// L'L times a column.
    pub fn precision_times(&self, column: &[f64]) -> Vec<f64> {
        let (mut out, column) = (vec![0.0; column.len()], &narrowed(column));
        for (block, weights) in self.weights.iter().enumerate() {
            let rows = self.conditioning.padded_set(block);
            self.simd.scatter(
                weights,
                rows,
                &self.simd.gather(weights, rows, column),
                &mut out,
            );
        }
        out
    }

    /// The column that whitens to what `noise` gives, one value after another.
    pub fn colour(&self, mut noise: impl FnMut() -> f64) -> Vec<f64> {
        let mut out = vec![0.0; self.conditioning.rows];
        for (block, weights) in self.weights.iter().enumerate() {
            let mut known = self
                .simd
                .gather(weights, self.conditioning.padded_set(block), &out);
            let known = flat_mut(&mut known);
            for (k, (&row, own)) in self
                .conditioning
                .members(block)
                .iter()
                .zip(self.own(block))
                .enumerate()
            {
                let own = [own[0].0, own[1].0];
                let value = (noise() - known[k]) as f32 / own[k / WIDTH][k % WIDTH];
                known
                    .iter_mut()
                    .zip(own.iter().flatten())
                    .for_each(|(known, weight)| *known += f64::from(value * weight));
                out[row as usize] = value;
            }
        }
        out.into_iter().map(f64::from).collect()
    }
}

impl Whitener for SparseCholesky {
    fn prepare(&self, column: &mut Vec<f32>) {
        self.rotation.apply(column);
    }

    fn whiten(&self, column: &[f32], first: usize, out: &mut [Line]) {
        for (block, out) in (first / STRIP..self.weights.len()).zip(out.chunks_mut(2)) {
            let values = self.simd.gather(
                &self.weights[block],
                self.conditioning.padded_set(block),
                column,
            );
            out.iter_mut()
                .zip(values)
                .for_each(|(out, line)| *out = line);
        }
        let start = self.conditioning.rows.max(first);
        let contrasts = column[start..].iter().map(|&value| f64::from(value));
        let places = flat_mut(out).iter_mut().skip(start - first);
        for (out, value) in places.zip(contrasts.chain(std::iter::repeat(0.0))) {
            *out = value;
        }
    }

    fn total_weight(&self) -> f64 {
        let diagonal = |block| {
            self.own(block)
                .iter()
                .enumerate()
                .map(|(k, own)| lane(own, k).powi(2))
        };
        (0..self.weights.len()).flat_map(diagonal).sum::<f64>() + self.rotation.contrast_weight()
    }
}
