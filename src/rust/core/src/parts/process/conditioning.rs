//! Vecchia's approximation, by blocks: the sites are put in an order, and each
//! block of 16 is conditioned only on the earlier sites that lie nearest to it.
//!
//! The order goes from a sparse random sample of the sites to ever denser ones, so that
//! early blocks carry the long range. Within a sample, a block's sites lie together.

use super::neighbours::select_neighbours;
use super::points::Points;
use super::tree::{center, Tree};
use crate::error::Result;
use crate::random::{self, Rng};
use crate::simd::{Simd, STRIP};
use crate::threads::Progress;
use crate::whole::CeilDiv;
use rand::seq::SliceRandom;
use rayon::prelude::*;

/// A multiple of 16.
const NEIGHBOURS: usize = 48;
/// Neighbours are chosen from this many times as many rows.
const CHOICE: usize = 4;
/// Each sample has this many times the rows of the last.
const GROWTH: usize = 3;

pub(super) struct Conditioning {
    /// For each block its neighbours and then its members. The last block is
    /// filled up with its first member.
    sets: Vec<Vec<u32>>,
    pub rows: usize,
}

/// Applies `work` to each index, on the current pool if there are several threads.
pub(super) fn each<S, T: Send>(
    count: usize,
    threads: usize,
    progress: &Progress,
    scratch: impl Fn() -> S + Sync + Send,
    work: impl Fn(&mut S, usize) -> T + Sync + Send,
) -> Result<Vec<T>> {
    let checked = |scratch: &mut S, index| progress.check().map(|()| work(scratch, index));
    if threads > 1 {
        return (0..count)
            .into_par_iter()
            .map_init(scratch, checked)
            .collect();
    }
    let scratch = &mut scratch();
    (0..count).map(|index| checked(scratch, index)).collect()
}

fn order(points: &Points, rng: &mut Rng) -> Vec<u32> {
    let mut rows: Vec<u32> = points.all().collect();
    rows.shuffle(rng);
    let mut end = rows.len();
    while end > NEIGHBOURS + STRIP {
        let start = (end / GROWTH).ceil_div(STRIP) * STRIP;
        let tree = Tree::new(points, rows[start..end].to_vec(), rng);
        rows[start..end].copy_from_slice(&tree.rows);
        end = start;
    }
    rows
}

/// The stream of a process's seed that serves one purpose.
pub(super) fn stream(seed: u32, purpose: u64) -> Rng {
    let mut key = [0; 32];
    key[..4].copy_from_slice(&seed.to_le_bytes());
    random::stream(key, purpose)
}

impl Conditioning {
    pub fn new(
        simd: Simd,
        points: &Points,
        seed: u32,
        threads: usize,
        progress: &Progress,
    ) -> Result<Self> {
        let rng = &mut stream(seed, 0);
        let order = order(points, rng);
        let mut places = vec![0; order.len()];
        order
            .iter()
            .enumerate()
            .for_each(|(place, &row)| places[row as usize] = place as u32);
        let wanted = CHOICE * NEIGHBOURS;
        let tree = (order.len() > wanted + STRIP).then(|| Tree::new(points, order.clone(), rng));
        let set = |(): &mut (), block: usize| {
            let (earlier, later) = order.split_at(block * STRIP);
            let members = &later[..later.len().min(STRIP)];
            let mut candidates = Vec::new();
            if let Some(tree) = tree.as_ref().filter(|_| earlier.len() > wanted) {
                let near = tree.near(
                    &center(points, members.iter().copied()),
                    wanted * order.len() / earlier.len(),
                    members[0],
                );
                candidates
                    .extend(near.filter(|&row| (places[row as usize] as usize) < earlier.len()));
            }
            if candidates.len() < NEIGHBOURS {
                candidates = earlier[earlier.len().saturating_sub(wanted)..].to_vec();
            }
            let mut set = select_neighbours(simd, points, members, candidates, NEIGHBOURS);
            set.extend(members.iter().chain([&members[0]; STRIP]).take(STRIP));
            set
        };
        Ok(Self {
            sets: each(order.len().ceil_div(STRIP), threads, progress, || (), set)?,
            rows: order.len(),
        })
    }

    pub fn blocks(&self) -> usize {
        self.sets.len()
    }

    /// A whole number of strips.
    #[inline]
    pub fn padded_set(&self, block: usize) -> &[u32] {
        &self.sets[block]
    }

    pub fn members(&self, block: usize) -> &[u32] {
        let set = &self.sets[block];
        &set[set.len() - STRIP..][..STRIP.min(self.rows - block * STRIP)]
    }

    /// The neighbours, and then the members.
    pub fn set(&self, block: usize) -> &[u32] {
        let set = &self.sets[block];
        &set[..set.len() - STRIP + self.members(block).len()]
    }
}
