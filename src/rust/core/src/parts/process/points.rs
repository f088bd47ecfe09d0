//! Rows as points of the space in which the process measures distances.

use super::features::Feature;
use crate::design::Block;
use crate::simd::{flat_mut, Strip, STRIP};
use std::ops::Range;

#[derive(Clone)]
pub(super) struct Points {
    /// Row by row, before scaling.
    values: Vec<f32>,
    /// The feature of each coordinate. Those with no relevance have none.
    pub features: Vec<usize>,
    scales: Vec<f64>,
}

fn coordinates<'a>(
    features: &'a [Feature],
    relevances: &'a [f64],
) -> impl Iterator<Item = usize> + 'a {
    let used = (0..features.len()).filter(|&f| relevances[f] > 0.0);
    used.flat_map(|f| std::iter::repeat(f).take(features[f].width))
}

impl Points {
    /// Some feature must have a relevance.
    pub fn new(features: &[Feature], relevances: &[f64], blocks: &[Block]) -> Self {
        let owners: Vec<usize> = coordinates(features, relevances).collect();
        let mut values = vec![0.0; owners.len() * blocks.iter().map(Block::rows).sum::<usize>()];
        let mut row = 0;
        for block in blocks {
            let (own, mut first) = (
                &mut values[row * owners.len()..][..block.rows() * owners.len()],
                0,
            );
            while let Some(feature) = owners.get(first).map(|&f| &features[f]) {
                feature.write(block, &mut own[first..], owners.len());
                first += feature.width;
            }
            row += block.rows();
        }
        let mut points = Self {
            values,
            features: owners,
            scales: Vec::new(),
        };
        points.rescale(relevances);
        points
    }

    pub fn rescale(&mut self, relevances: &[f64]) {
        self.scales = self
            .features
            .iter()
            .map(|&f| relevances[f].sqrt())
            .collect();
    }

    pub fn dimension(&self) -> usize {
        self.features.len()
    }

    pub fn all(&self) -> Range<u32> {
        0..(self.values.len() / self.dimension()) as u32
    }

    #[inline]
    fn unscaled(&self, row: u32) -> &[f32] {
        &self.values[row as usize * self.dimension()..][..self.dimension()]
    }

    #[inline]
    pub fn point(&self, row: u32) -> impl Iterator<Item = f64> + '_ {
        self.unscaled(row)
            .iter()
            .zip(&self.scales)
            .map(|(&value, scale)| f64::from(value) * scale)
    }

    /// For each row, the first that is the same point.
    pub fn first_equal(&self) -> Vec<u32> {
        let bits = |row: u32| self.unscaled(row).iter().map(|x| (x + 0.0).to_bits());
        let (mut rows, mut firsts) = (Vec::from_iter(self.all()), Vec::from_iter(self.all()));
        rows.sort_by(|&a, &b| bits(a).cmp(bits(b)));
        for pair in rows
            .windows(2)
            .filter(|pair| bits(pair[0]).eq(bits(pair[1])))
        {
            firsts[pair[1] as usize] = firsts[pair[0] as usize];
        }
        firsts
    }

    pub fn retain(&mut self, rows: &[u32]) {
        if rows.len() < self.all().len() {
            let values = rows.iter().flat_map(|&row| self.unscaled(row));
            self.values = values.copied().collect();
        }
    }

    /// For each 16 of the rows, one strip a coordinate. The last is filled up with zeros.
    pub fn gather(&self, rows: &[u32], out: &mut Vec<Strip>) {
        out.clear();
        for rows in rows.chunks(STRIP) {
            let start = out.len();
            out.resize(start + self.dimension(), Strip::default());
            for (lane, &row) in rows.iter().enumerate() {
                for (strip, value) in out[start..].iter_mut().zip(self.point(row)) {
                    flat_mut(strip)[lane] = value;
                }
            }
        }
    }
}
