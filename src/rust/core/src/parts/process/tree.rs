//! Halves a set of points again and again, each time across its longest direction.

use super::points::Points;
use crate::random::{self, Rng};
use crate::simd::STRIP;
use crate::whole::CeilDiv;
use std::ops::Range;

/// The direction of a cut is found from about this many points.
const SAMPLE: usize = 48;

struct Cut {
    direction: Vec<f64>,
    at: f64,
    halves: [usize; 2],
}

struct Node {
    /// Its stretch of the tree's rows.
    span: Range<usize>,
    center: Vec<f64>,
    cut: Option<Cut>,
}

pub(super) struct Tree {
    /// Every node's rows lie together, and start at a multiple of 16.
    pub rows: Vec<u32>,
    /// The root is the last.
    nodes: Vec<Node>,
}

/// Puts numbers in an order that looks random, and differs with the salt.
pub(super) fn scrambled(number: u32, salt: u32) -> u32 {
    let mixed = (number ^ salt.wrapping_mul(0x85eb_ca6b)).wrapping_mul(0x9e37_79b1);
    (mixed ^ mixed >> 15).wrapping_mul(0xc2b2_ae35)
}

fn along(direction: &[f64], point: impl Iterator<Item = f64>) -> f64 {
    direction.iter().zip(point).map(|(a, b)| a * b).sum()
}

pub(super) fn center(points: &Points, rows: impl ExactSizeIterator<Item = u32>) -> Vec<f64> {
    let (mut mean, share) = (vec![0.0; points.dimension()], 1.0 / rows.len() as f64);
    for row in rows {
        mean.iter_mut()
            .zip(points.point(row))
            .for_each(|(mean, value)| *mean += share * value);
    }
    mean
}

/// A few power iterations from a random start, so that chains cut in different places.
fn long_direction(points: &Points, rows: &[u32], rng: &mut Rng) -> Vec<f64> {
    let sample = || rows.iter().copied().step_by(rows.len().ceil_div(SAMPLE));
    let mean = center(points, sample());
    let mut direction: Vec<f64> = mean.iter().map(|_| random::uniform(rng) - 0.5).collect();
    for _ in 0..3 {
        let (mut next, middle) = (
            vec![0.0; mean.len()],
            along(&direction, mean.iter().copied()),
        );
        for row in sample() {
            let reach = along(&direction, points.point(row)) - middle;
            next.iter_mut()
                .zip(points.point(row))
                .for_each(|(next, value)| *next += reach * value);
        }
        let length = along(&next, next.iter().copied()).sqrt();
        if length > 1e-9 {
            direction = next.iter().map(|value| value / length).collect();
        }
    }
    direction
}

impl Tree {
    /// Its leaves have 16 rows, but for the last.
    pub fn new(points: &Points, rows: Vec<u32>, rng: &mut Rng) -> Self {
        let mut tree = Self {
            rows,
            nodes: Vec::new(),
        };
        tree.grow(points, 0..tree.rows.len(), rng);
        tree
    }

    fn grow(&mut self, points: &Points, span: Range<usize>, rng: &mut Rng) -> usize {
        let rows = &mut self.rows[span.clone()];
        let (center, mut cut) = (center(points, rows.iter().copied()), None);
        if rows.len() > STRIP {
            let direction = long_direction(points, rows, rng);
            let key = |&row: &u32| (along(&direction, points.point(row)), row);
            let mut keys: Vec<(f64, u32)> = rows.iter().map(key).collect();
            let half = rows.len().ceil_div(2 * STRIP) * STRIP;
            let (below, first_above, _) =
                keys.select_nth_unstable_by(half, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            let at =
                0.5 * (first_above.0 + below.iter().fold(f64::MIN, |most, key| most.max(key.0)));
            rows.iter_mut()
                .zip(keys)
                .for_each(|(row, key)| *row = key.1);
            let halves = [span.start..span.start + half, span.start + half..span.end]
                .map(|half| self.grow(points, half, rng));
            cut = Some(Cut {
                direction,
                at,
                halves,
            });
        }
        self.nodes.push(Node { span, center, cut });
        self.nodes.len() - 1
    }

    /// The stretch of `rows` in the largest node of at most `size` rows that holds a point.
    pub fn cell(&self, points: &Points, row: u32, size: usize) -> Range<usize> {
        let mut node = &self.nodes[self.nodes.len() - 1];
        while let Some(cut) = node.cut.as_ref().filter(|_| node.span.len() > size) {
            node = &self.nodes
                [cut.halves[usize::from(along(&cut.direction, points.point(row)) > cut.at)]];
        }
        node.span.clone()
    }

    /// The stretches of `rows` in the largest nodes of at most `size` rows.
    pub fn cells(&self, size: usize) -> Vec<Range<usize>> {
        let (mut cells, mut open) = (Vec::new(), vec![self.nodes.len() - 1]);
        while let Some(node) = open.pop().map(|node| &self.nodes[node]) {
            match node.cut.as_ref().filter(|_| node.span.len() > size) {
                Some(cut) => open.extend(cut.halves),
                None => cells.push(node.span.clone()),
            }
        }
        cells
    }

    /// About `count` rows near a place: those of the nodes whose centres are nearest at each depth.
    /// The salt breaks ties.
    pub fn near(&self, place: &[f64], count: usize, salt: u32) -> impl Iterator<Item = u32> + '_ {
        const NODES: usize = 48;
        let distance = |node: usize| {
            let gaps = self.nodes[node].center.iter().zip(place);
            (gaps.map(|(a, b)| (a - b) * (a - b)).sum::<f64>(), node)
        };
        let rows = |beam: &[(f64, usize)]| {
            beam.iter()
                .map(|entry| self.nodes[entry.1].span.len())
                .sum::<usize>()
        };
        let (mut beam, width) = (
            vec![distance(self.nodes.len() - 1)],
            NODES.max(count / (4 * STRIP)),
        );
        while rows(&beam) > count {
            let halves = |entry: &(f64, usize)| {
                self.nodes[entry.1]
                    .cut
                    .as_ref()
                    .map(|cut| cut.halves.map(distance))
            };
            let (mut next, deeper) = (Vec::new(), beam.len());
            for entry in &beam {
                match halves(entry) {
                    Some(halves) => next.extend(halves),
                    None => next.push(*entry),
                }
            }
            next.sort_unstable_by_key(|entry| {
                (
                    (entry.0 as f32 + 1e-12).to_bits(),
                    scrambled(entry.1 as u32, salt),
                )
            });
            let (last, mut held) = (next.len() == deeper, 0);
            let enough = next.iter().position(|entry| {
                held += self.nodes[entry.1].span.len();
                held >= count
            });
            let enough = enough.map_or(next.len(), |place| place + 1);
            let done = last || enough >= width;
            next.truncate(if done { enough } else { width });
            beam = next;
            if done {
                break;
            }
        }
        beam.into_iter()
            .flat_map(|entry| &self.rows[self.nodes[entry.1].span.clone()])
            .copied()
    }
}
