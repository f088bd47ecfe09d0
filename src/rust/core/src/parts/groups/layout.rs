//! Which level each fitted row is in, and how the groupings overlap.

use super::{grouping::Grouping, small};
use crate::design::Data;
use crate::error::{require, Result};

/// One grouping at the rows. Its effects lie level by level.
pub(super) struct Members {
    pub count: usize,
    pub levels: Vec<u32>,
    /// The random effects' model matrix, column by column.
    pub slopes: Vec<Vec<f64>>,
}

impl Members {
    fn new(grouping: &Grouping, data: &Data) -> Result<Self> {
        let blocks = || data.blocks.iter();
        let levels = blocks().flat_map(|block| block.levels(grouping.variable));
        let levels: Vec<u32> = levels.copied().collect();
        let known = levels
            .iter()
            .all(|&level| (level as usize) < grouping.levels);
        require(known, "a fitted row has no group")?;
        let slopes = grouping.slopes.iter();
        Ok(Self {
            count: grouping.levels,
            levels,
            slopes: slopes
                .map(|slope| {
                    blocks()
                        .flat_map(|block| slope.values(data.simd, block))
                        .collect()
                })
                .collect(),
        })
    }

    pub fn width(&self) -> usize {
        self.slopes.len()
    }

    pub fn size(&self) -> usize {
        self.count * self.width()
    }

    /// Adds Z times the effects, times `sign`, to the rows.
    pub fn add(&self, sign: f64, effects: &[f64], rows: &mut [f64]) {
        let k = self.width();
        for (c, slope) in self.slopes.iter().enumerate() {
            for ((row, &level), z) in rows.iter_mut().zip(&self.levels).zip(slope) {
                *row += sign * z * effects[level as usize * k + c];
            }
        }
    }

    /// Writes Z' times the rows' values.
    pub fn sum(&self, values: impl Iterator<Item = f64> + Clone, out: &mut [f64]) {
        let k = self.width();
        out.fill(0.0);
        for (c, slope) in self.slopes.iter().enumerate() {
            for ((value, &level), z) in values.clone().zip(&self.levels).zip(slope) {
                out[level as usize * k + c] += z * value;
            }
        }
    }

    /// Each level's Z'WZ, both triangles.
    pub fn grams(&self, weights: &[f64]) -> Vec<f64> {
        let k = self.width();
        let mut grams = vec![0.0; self.count * k * k];
        for (i, first) in self.slopes.iter().enumerate() {
            for (j, second) in self.slopes.iter().enumerate() {
                let rows = self.levels.iter().zip(weights).zip(first).zip(second);
                for (((&level, weight), a), b) in rows {
                    grams[(level as usize * k + i) * k + j] += weight * a * b;
                }
            }
        }
        grams
    }
}

/// Two groupings with a column in common. Within a connected set of levels (a cluster), adding a
/// constant to one's effects and subtracting it from the other's leaves the likelihood unchanged. A
/// nested cluster is an outer level with its inner ones; crossed groupings usually form one.
pub(super) struct Overlap {
    sides: [Side; 2],
    clusters: usize,
}

struct Side {
    grouping: usize,
    column: usize,
    /// The cluster of each level.
    clusters: Vec<u32>,
}

/// The cluster of each level of either grouping, and the number of clusters.
pub(super) fn clusters(a: &Members, b: &Members) -> ([Vec<u32>; 2], usize) {
    let mut parents = Vec::from_iter(0..a.count + b.count);
    let root = |parents: &mut [usize], mut node: usize| {
        while parents[node] != node {
            parents[node] = parents[parents[node]];
            node = parents[node];
        }
        node
    };
    for (&first, &second) in a.levels.iter().zip(&b.levels) {
        let ends = [first as usize, a.count + second as usize].map(|end| root(&mut parents, end));
        parents[ends[0].max(ends[1])] = ends[0].min(ends[1]);
    }
    let (mut labels, mut count) = (Vec::with_capacity(parents.len()), 0);
    for node in 0..parents.len() {
        let root = root(&mut parents, node);
        labels.push(if root == node { count } else { labels[root] });
        count += u32::from(root == node);
    }
    let later = labels.split_off(a.count);
    ([labels, later], count as usize)
}

impl Overlap {
    /// A Gibbs step on that constant in each cluster: its conditional mean under the priors, plus
    /// `noise` times its standard deviation.
    pub fn trade(
        &self,
        precisions: &[Vec<f64>],
        effects: &mut [Vec<f64>],
        mut noise: impl FnMut() -> f64,
    ) {
        let mut sums = vec![[0.0; 2]; self.clusters];
        let width = |side: &Side| effects[side.grouping].len() / side.clusters.len();
        let widths = [width(&self.sides[0]), width(&self.sides[1])];
        for ((side, sign), k) in self.sides.iter().zip([1.0, -1.0]).zip(widths) {
            let row = &precisions[side.grouping][side.column * k..][..k];
            for (own, &cluster) in effects[side.grouping].chunks(k).zip(&side.clusters) {
                let [gradient, curvature] = &mut sums[cluster as usize];
                *gradient -= sign * small::dot(row, own);
                *curvature += row[side.column];
            }
        }
        let step =
            |[gradient, curvature]: [f64; 2]| gradient / curvature + noise() / curvature.sqrt();
        let steps: Vec<f64> = sums.into_iter().map(step).collect();
        for ((side, sign), k) in self.sides.iter().zip([1.0, -1.0]).zip(widths) {
            for (own, &cluster) in effects[side.grouping].chunks_mut(k).zip(&side.clusters) {
                own[side.column] += sign * steps[cluster as usize];
            }
        }
    }
}

pub(super) struct Layout {
    pub members: Vec<Members>,
    pub overlaps: Vec<Overlap>,
}

impl Layout {
    pub fn new(groupings: &[Grouping], data: &Data) -> Result<Self> {
        let members = groupings.iter().map(|own| Members::new(own, data));
        let members = members.collect::<Result<Vec<_>>>()?;
        let mut overlaps = Vec::new();
        for (a, b) in (0..members.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let (labels, count) = clusters(&members[a], &members[b]);
            for (column, slope) in members[a].slopes.iter().enumerate() {
                let Some(other) = members[b].slopes.iter().position(|own| own == slope) else {
                    continue;
                };
                let side = |grouping, column, clusters: &Vec<u32>| Side {
                    grouping,
                    column,
                    clusters: clusters.clone(),
                };
                overlaps.push(Overlap {
                    sides: [side(a, column, &labels[0]), side(b, other, &labels[1])],
                    clusters: count,
                });
            }
        }
        Ok(Self { members, overlaps })
    }
}
