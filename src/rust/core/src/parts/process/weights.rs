//! The kriging weights of the cells, which later calls use again.

use super::paths::Paths;
use crate::simd::{flat, flat_mut, Simd, Strip, Tile, STRIP};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A cell's inverse covariance times its residuals.
pub(super) struct Weights {
    pub support: Vec<u32>,
    solutions: Solutions,
}

enum Solutions {
    One(Vec<f64>),
    /// For each 16 draws.
    Many(Vec<Vec<Strip>>),
}

impl Weights {
    /// The mean is the first lane of its strips.
    pub fn new(support: Vec<u32>, solutions: Vec<Vec<Strip>>, is_mean: bool) -> Self {
        let solutions = match is_mean {
            true => Solutions::One(solutions[0].iter().map(|strip| flat(strip)[0]).collect()),
            false => Solutions::Many(solutions),
        };
        Self { support, solutions }
    }

    /// Of the weights of so many sites in some draws, or in the mean if there are none.
    pub fn size(sites: usize, draws: &[usize]) -> usize {
        sites * (12 + 8 * STRIP * draws.chunks(STRIP).len())
    }

    /// Adds the kriging at 16 points, given their covariances with each site of the support.
    pub fn add(&self, simd: Simd, covariances: &[Strip], tiles: &mut [Tile]) {
        match &self.solutions {
            Solutions::One(weights) => {
                let mut sums = [0.0; STRIP];
                for (weight, strip) in weights.iter().zip(covariances) {
                    for (sum, covariance) in sums.iter_mut().zip(flat(strip)) {
                        *sum += weight * covariance;
                    }
                }
                for (strip, sum) in tiles[0].iter_mut().zip(sums) {
                    flat_mut(strip)[0] += sum;
                }
            }
            Solutions::Many(solutions) => {
                for (solution, tile) in solutions.iter().zip(tiles) {
                    simd.add_outer(covariances, solution, tile);
                }
            }
        }
    }
}

/// What is known for one choice of draws.
#[derive(Default)]
struct Known {
    paths: Option<Arc<Paths>>,
    /// By the start of the cell.
    cells: BTreeMap<usize, Arc<Weights>>,
    bytes: usize,
}

/// Keyed by the wanted draws; no draws stand for the mean.
pub(super) struct Cache {
    /// The most bytes that are held.
    pub room: usize,
    known: Mutex<BTreeMap<Vec<usize>, Known>>,
}

impl Cache {
    pub fn new(room: usize) -> Self {
        Self {
            room,
            known: Mutex::default(),
        }
    }

    fn lock(&self) -> MutexGuard<'_, BTreeMap<Vec<usize>, Known>> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn bytes(&self) -> usize {
        self.lock().values().map(|own| own.bytes).sum()
    }

    /// Other choices of draws make way, but never the mean. If that is not enough, nothing is added.
    fn offer(&self, draws: &[usize], bytes: usize, add: impl FnOnce(&mut Known)) {
        let mut known = self.lock();
        let fits = |known: &BTreeMap<_, Known>| {
            bytes + known.values().map(|own| own.bytes).sum::<usize>() <= self.room
        };
        if !fits(&known) {
            known.retain(|key, _| key.is_empty() || key == draws);
        }
        if fits(&known) {
            let own = known.entry(draws.to_vec()).or_default();
            own.bytes += bytes;
            add(own);
        }
    }

    pub fn paths(&self, draws: &[usize], make: impl FnOnce() -> Paths) -> Arc<Paths> {
        let held = self.lock().get(draws).and_then(|own| own.paths.clone());
        held.unwrap_or_else(|| {
            let paths = Arc::new(make());
            self.offer(draws, paths.bytes(), |own| own.paths = Some(paths.clone()));
            paths
        })
    }

    pub fn get(&self, draws: &[usize], cell: usize) -> Option<Arc<Weights>> {
        self.lock().get(draws)?.cells.get(&cell).cloned()
    }

    pub fn put(&self, draws: &[usize], cell: usize, weights: &Arc<Weights>) {
        self.offer(draws, Weights::size(weights.support.len(), draws), |own| {
            own.cells.insert(cell, weights.clone());
        });
    }
}
