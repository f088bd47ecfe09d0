//! The process at new rows, by Matheron's rule: a draw is a path from the prior, plus the
//! kriging of what that path, fresh noise and the draw's terms leave of the response.
//!
//! Space is cut into cells by the fitted rows alone. A cell is kriged exactly from its own rows
//! and those around it, so a row's values do not depend on the rows that come with it.

use super::conditioning::{elect, stream};
use super::features::{features, Feature};
use super::kept::Kept;
use super::knob;
use super::local::{noise_of, Local, Noisy};
use super::paths::{Paths, WAVES};
use super::points::Points;
use super::tree::{center, Tree};
use crate::design::Encoding;
use crate::error::Result;
use crate::parts::{Batch, Stored, Surface, Wanted};
use crate::simd::{flat, flat_mut, Line, Simd, Strip, Tile, STRIP, WIDTH};
use crate::threads;
use crate::whole::CeilDiv;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::OnceLock;

/// The most rows in a cell, and the rows that it is kriged from.
const CELL_ROWS: usize = 256;
const SUPPORT: usize = 1024;
/// The most values of the fitted rows' draws that are held at once.
const HELD_VALUES: usize = 8_000_000;
/// The most new rows in one thread's task.
const TASK_ROWS: usize = 8192;

struct Space {
    points: Points,
    noise: Vec<f64>,
    /// `None` if all the rows are one cell.
    tree: Option<Tree>,
}

pub(super) struct Kriging {
    kept: Kept,
    features: Vec<Feature>,
    run: usize,
    predictor: usize,
    draws: Range<usize>,
    weight: f64,
    space: OnceLock<Space>,
}

/// Some new rows of one cell, and the fitted rows that they are kriged from.
struct Task {
    targets: Vec<u32>,
    support: Vec<u32>,
}

/// One call's share of the work.
struct Job<'a> {
    kriging: &'a Kriging,
    batch: Batch<'a>,
    of: Noisy<'a>,
    targets: Points,
    /// The fit's draws that are evaluated, or averaged if there are no `paths`.
    draws: &'a [usize],
    paths: Option<Paths<'a>>,
}

impl Space {
    /// The cell's own rows first.
    fn support(&self, simd: Simd, cell: Range<usize>) -> Vec<u32> {
        let Some(tree) = &self.tree else {
            return self.points.all().collect();
        };
        let size = knob("SUP", SUPPORT as f64) as usize;
        let mut rows = tree.rows[cell].to_vec();
        rows.sort_unstable();
        let near = tree.near(&center(&self.points, rows.iter().copied()), 3 * size);
        let others = near
            .filter(|row| rows.binary_search(row).is_err())
            .collect();
        rows.extend(elect(simd, &self.points, &rows, others, size - rows.len()));
        rows
    }
}

impl Job<'_> {
    fn count(&self) -> usize {
        self.paths.as_ref().map_or(1, |_| self.draws.len())
    }

    fn blank_tiles(&self) -> Vec<Tile> {
        vec![Tile::default(); self.count().ceil_div(STRIP)]
    }

    /// What is left to krige at some fitted rows: for each, its draws in strips.
    fn residuals(&self, rows: &[u32]) -> Vec<Vec<Strip>> {
        let (
            Kriging {
                kept,
                run,
                predictor,
                ..
            },
            rest,
        ) = (self.kriging, self.batch.rest);
        let block = rest.rows(*run, &Vec::from_iter(rows.iter().map(|&row| row as usize)));
        let columns = rest.columns(*run, *predictor, &block, self.draws, self.paths.is_none());
        let (mut out, mut points) = (Vec::new(), Vec::new());
        for rows in rows.chunks(STRIP) {
            let mut tiles = self.blank_tiles();
            if let Some(paths) = &self.paths {
                self.of.points.gather(rows, &mut points);
                paths.add(self.of.simd, &points, &mut tiles);
            }
            for (lane, &row) in rows.iter().enumerate() {
                let mut own: Vec<Strip> = tiles.iter().map(|tile| tile[lane]).collect();
                let sums = flat(&columns)[out.len()..]
                    .iter()
                    .step_by(block.lines() * WIDTH);
                let mut noise = self
                    .paths
                    .as_ref()
                    .map(|paths| paths.noise(row, self.of.noise[row as usize]));
                for (value, sum) in own.iter_mut().flat_map(|strip| flat_mut(strip)).zip(sums) {
                    let noise = noise.as_mut().and_then(Iterator::next).unwrap_or(0.0);
                    *value = kept.sites.response[row as usize] - sum - *value - noise;
                }
                out.push(own);
            }
        }
        out
    }

    /// For each 16 of the task's targets, a tile for each 16 draws.
    fn krige<'r>(
        &self,
        task: &Task,
        residual: impl Fn(u32) -> &'r [Strip],
    ) -> Result<Vec<Vec<Tile>>> {
        let (simd, dimension, mut local) =
            (self.of.simd, self.targets.dimension(), Local::default());
        local.factorise(&self.of, &task.support);
        let mut solutions =
            vec![vec![Strip::default(); local.padded_rows()]; self.count().ceil_div(STRIP)];
        for (place, &row) in task.support.iter().enumerate() {
            solutions
                .iter_mut()
                .zip(residual(row))
                .for_each(|(solution, strip)| solution[place] = *strip);
        }
        for solution in &mut solutions {
            self.batch.progress.check()?;
            local.divide(simd, solution);
        }
        let (mut points, mut covariances) =
            (Vec::new(), vec![Strip::default(); local.padded_rows()]);
        let at = |targets: &[u32]| {
            self.batch.progress.check()?;
            self.targets.gather(targets, &mut points);
            for (support, tile) in local
                .points
                .chunks(dimension)
                .zip(covariances.chunks_mut(STRIP))
            {
                simd.distances(support, &points, tile);
            }
            simd.covariances(&self.of.polynomial, &mut covariances);
            let mut tiles = self.blank_tiles();
            for (solution, tile) in solutions.iter().zip(&mut tiles) {
                simd.add_outer(&covariances, solution, tile);
            }
            self.paths
                .iter()
                .for_each(|paths| paths.add(simd, &points, &mut tiles));
            Ok(tiles)
        };
        task.targets.chunks(STRIP).map(at).collect()
    }

    fn tasks(&self, space: &Space) -> Result<Vec<Task>> {
        let (mut cells, size) = (
            BTreeMap::<_, Vec<u32>>::new(),
            knob("CELL", CELL_ROWS as f64) as usize,
        );
        for row in self.targets.all() {
            let cell = space
                .tree
                .as_ref()
                .map_or(0..0, |tree| tree.cell(&self.targets, row, size));
            cells.entry((cell.start, cell.end)).or_default().push(row);
        }
        let tasks = threads::map(
            cells.into_iter().collect(),
            self.batch.threads,
            self.batch.progress,
            |((start, end), targets)| {
                let support = space.support(self.of.simd, start..end);
                Ok(Vec::from_iter(targets.chunks(TASK_ROWS).map(|some| Task {
                    targets: some.to_vec(),
                    support: support.clone(),
                })))
            },
        )?;
        Ok(tasks.into_iter().flatten().collect())
    }

    /// Kriges some tasks, which share their rows' residuals, and hands over each target's draws.
    fn run(
        &self,
        tasks: &[Task],
        mut visit: impl FnMut(u32, &mut dyn Iterator<Item = f64>),
    ) -> Result<()> {
        let Batch {
            threads, progress, ..
        } = self.batch;
        let mut rows: Vec<u32> = tasks
            .iter()
            .flat_map(|task| &task.support)
            .copied()
            .collect();
        rows.sort_unstable();
        rows.dedup();
        let residuals = threads::map(
            rows.chunks(16 * STRIP).collect(),
            threads,
            progress,
            |rows| Ok(self.residuals(rows)),
        )?;
        let residuals: Vec<Vec<Strip>> = residuals.into_iter().flatten().collect();
        let residual = |row: u32| &residuals[rows.partition_point(|&other| other < row)][..];
        let values = threads::map(tasks.iter().collect(), threads, progress, |task| {
            self.krige(task, residual)
        })?;
        for (task, values) in tasks.iter().zip(values) {
            for (place, &target) in task.targets.iter().enumerate() {
                let strips = values[place / STRIP]
                    .iter()
                    .map(|tile| &tile[place % STRIP]);
                visit(
                    target,
                    &mut strips
                        .flat_map(|strip| flat(strip))
                        .copied()
                        .take(self.count()),
                );
            }
        }
        Ok(())
    }
}

impl Kriging {
    pub fn new(stored: &Stored, encoding: &Encoding) -> Result<Self> {
        let features = features(encoding);
        Ok(Self {
            kept: Kept::unpack(stored, features.len())?,
            features,
            run: stored.run,
            predictor: stored.record.predictor,
            draws: stored.draws.clone(),
            weight: stored.weight,
            space: OnceLock::new(),
        })
    }

    fn space(&self, batch: Batch) -> &Space {
        self.space.get_or_init(|| {
            let Kept {
                seed,
                covariance,
                sites,
                ..
            } = &self.kept;
            let rows = sites.response.len();
            let block = batch.rest.rows(self.run, &Vec::from_iter(0..rows));
            let points = Points::new(&self.features, &covariance.relevances, &[block]);
            // Up to here one exact factor costs no more than the cells' would.
            let whole = rows <= 2 * knob("SUP", SUPPORT as f64) as usize;
            let tree =
                (!whole).then(|| Tree::new(&points, points.all().collect(), &mut stream(*seed, 1)));
            Space {
                points,
                noise: noise_of(&sites.weights, rows),
                tree,
            }
        })
    }
}

impl Surface for Kriging {
    fn reads(&self, variable: usize) -> bool {
        let mut features = self.features.iter().zip(&self.kept.covariance.relevances);
        features.any(|(feature, &relevance)| feature.variable == variable && relevance > 0.0)
    }

    fn is_in(&self, draw: usize) -> bool {
        self.draws.contains(&draw)
    }

    fn work(&self) -> f64 {
        0.4 * ((self.kept.sites.response.len().min(2 * SUPPORT) + WAVES) * self.draws.len()) as f64
    }

    fn add_values(&self, batch: Batch, sums: &mut [Vec<Line>]) -> Result<()> {
        let all = Vec::from_iter(self.draws.clone());
        let (first, draws, weight) = match batch.wanted {
            Wanted::Mean(count) => (0, &all[..], self.weight * all.len() as f64 / count as f64),
            Wanted::Draws(draws) => {
                let [first, end] = [self.draws.start, self.draws.end]
                    .map(|at| draws.partition_point(|&draw| draw < at));
                (first, &draws[first..end], self.weight)
            }
        };
        if draws.is_empty() || batch.blocks.is_empty() {
            return Ok(());
        }
        let (space, covariance) = (self.space(batch), &self.kept.covariance);
        let own: Vec<usize> = draws.iter().map(|draw| draw - self.draws.start).collect();
        let job = Job {
            kriging: self,
            batch,
            of: Noisy {
                simd: batch.simd,
                points: &space.points,
                polynomial: covariance.polynomial(1.0),
                noise: &space.noise,
            },
            targets: Points::new(&self.features, &covariance.relevances, batch.blocks),
            draws,
            paths: matches!(batch.wanted, Wanted::Draws(_))
                .then(|| Paths::new(&self.kept, space.points.dimension(), &own)),
        };
        let rows_of =
            |(b, block): (usize, &crate::design::Block)| (0..block.rows()).map(move |row| (b, row));
        let places: Vec<(usize, usize)> =
            batch.blocks.iter().enumerate().flat_map(rows_of).collect();
        let at_once = (HELD_VALUES / (SUPPORT * job.count().max(STRIP))).max(batch.threads);
        for tasks in job.tasks(space)?.chunks(at_once) {
            job.run(tasks, |target, values| {
                let (block, row) = places[target as usize];
                let size = batch.blocks[block].lines() * WIDTH;
                let sums = &mut flat_mut(&mut sums[block])
                    [(self.predictor * batch.wanted.count() + first) * size + row..];
                sums.iter_mut()
                    .step_by(size)
                    .zip(values)
                    .for_each(|(sum, value)| *sum += weight * value);
            })?;
        }
        Ok(())
    }
}
