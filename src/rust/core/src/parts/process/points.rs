//! Rows as points of the space in which the process measures distances.

use super::features::Feature;
use crate::design::Block;
use crate::simd::{flat_mut, Strip, STRIP};
use std::ops::Range;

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
    pub fn point(&self, row: u32) -> impl Iterator<Item = f64> + '_ {
        let own = &self.values[row as usize * self.dimension()..][..self.dimension()];
        own.iter()
            .zip(&self.scales)
            .map(|(&value, scale)| f64::from(value) * scale)
    }

    /// The groups of two or more rows that are one point.
    pub fn ties(&self) -> Vec<Vec<u32>> {
        let bits = |row: u32| {
            self.values[row as usize * self.dimension()..][..self.dimension()]
                .iter()
                .map(|value| value.to_bits())
        };
        let mut rows: Vec<u32> = self.all().collect();
        rows.sort_by(|&a, &b| bits(a).cmp(bits(b)));
        let (mut groups, mut rest) = (Vec::new(), &rows[..]);
        while let Some(&first) = rest.first() {
            let count = rest
                .iter()
                .take_while(|&&row| bits(row).eq(bits(first)))
                .count();
            groups.extend((count > 1).then(|| rest[..count].to_vec()));
            rest = &rest[count..];
        }
        groups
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
