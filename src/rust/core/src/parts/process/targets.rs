//! The process at new points, from the weights of their cells.

use super::job::{Job, Residual, HELD_VALUES};
use super::points::Points;
use super::weights::Weights;
use crate::error::Result;
use crate::simd::{flat, flat_mut, Strip, Tile, STRIP};
use crate::threads;

/// The most points that one thread is asked for at a time.
const TASK_POINTS: usize = 16 * STRIP;

pub(super) struct Targets {
    pub points: Points,
    /// The group of each point, if only each group's total is needed. A group's points lie together.
    pub groups: Option<Vec<usize>>,
}

/// Some points, and for each 16 of them a tile for each 16 draws. Where only totals are needed, a
/// point stands for some others of its group.
pub(super) type Kriged = (Vec<u32>, Vec<Vec<Tile>>);

impl Job<'_> {
    /// Gives `visit` some of the points at a time, on this thread.
    pub fn krige(&self, targets: &Targets, mut visit: impl FnMut(Kriged)) -> Result<()> {
        let (threads, progress) = (self.batch.threads, self.batch.progress);
        let at_once = (HELD_VALUES / (TASK_POINTS * self.count().max(STRIP))).max(threads);
        for cells in self.batches(&self.fitted.cells.holding(&targets.points)) {
            let weights = self.weights(cells)?;
            let tasks = cells.iter().zip(&weights).flat_map(|(cell, weights)| {
                cell.1
                    .chunks(TASK_POINTS)
                    .map(move |rows| (rows, &**weights))
            });
            for tasks in Vec::from_iter(tasks).chunks(at_once) {
                let results =
                    threads::map(tasks.to_vec(), threads, progress, |(rows, weights)| {
                        self.krige_cell(weights, targets, rows)
                    })?;
                results.into_iter().for_each(&mut visit);
            }
        }
        Ok(())
    }

    /// The process is linear in these: the covariances of 16 points with the sites, and then any waves.
    fn write_basis(&self, sites: &[Strip], points: &[Strip], out: &mut Vec<Strip>) {
        let (simd, sites) = (self.of.simd, sites.chunks(points.len()));
        out.resize(STRIP * sites.len(), Strip::default());
        for (sites, tile) in sites.zip(out.chunks_mut(STRIP)) {
            simd.distances(sites, points, tile);
        }
        simd.covariances(&self.of.polynomial, out);
        if let Residual::LessPaths(paths) = &self.residual {
            paths.append_waves(simd, points, out);
        }
    }

    fn apply(&self, weights: &Weights, basis: &[Strip]) -> Vec<Tile> {
        let mut tiles = self.zeros();
        let (covariances, waves) = basis.split_at(STRIP * weights.support.chunks(STRIP).len());
        if let Residual::LessPaths(paths) = &self.residual {
            paths.add(self.of.simd, waves, &mut tiles);
        }
        weights.add(self.of.simd, covariances, &mut tiles);
        tiles
    }

    fn krige_cell(&self, weights: &Weights, targets: &Targets, rows: &[u32]) -> Result<Kriged> {
        let (mut sites, mut points, mut basis) = (Vec::new(), Vec::new(), Vec::new());
        self.of.points.gather(&weights.support, &mut sites);
        let (mut standing, mut tiles, mut totals) = (Vec::<u32>::new(), Vec::new(), Vec::new());
        for rows in rows.chunks(STRIP) {
            self.batch.progress.check()?;
            targets.points.gather(rows, &mut points);
            self.write_basis(&sites, &points, &mut basis);
            let Some(groups) = &targets.groups else {
                standing.extend(rows);
                tiles.push(self.apply(weights, &basis));
                continue;
            };
            let (group, mut first) = (|row: &u32| groups[*row as usize], 0);
            while let Some(row) = rows.get(first) {
                let count = rows[first..].partition_point(|other| group(other) == group(row));
                if standing.last().map(group) != Some(group(row)) {
                    if standing.len() % STRIP == 0 {
                        totals.push(vec![Strip::default(); basis.len()]);
                    }
                    standing.push(*row);
                }
                let place = standing.len() - 1;
                for (total, own) in totals[place / STRIP].iter_mut().zip(&basis) {
                    flat_mut(total)[place % STRIP] +=
                        flat(own)[first..][..count].iter().sum::<f64>();
                }
                first += count;
            }
        }
        tiles.extend(totals.iter().map(|basis| self.apply(weights, basis)));
        Ok((standing, tiles))
    }
}
