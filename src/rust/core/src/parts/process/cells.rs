//! Cuts space into cells, by the sites alone. A cell is kriged exactly from its own sites
//! and those around it, so a new row's values do not depend on the rows that come with it.

use super::conditioning::stream;
use super::neighbours::select_neighbours;
use super::points::Points;
use super::tree::{center, Tree};
use crate::simd::Simd;
use std::collections::BTreeMap;
use std::ops::Range;

/// The most sites in a cell, and the sites that it is kriged from.
const CELL_ROWS: usize = 256;
pub(super) const SUPPORT: usize = 1024;
/// Up to this many sites, one exact Cholesky factor costs no more than the cells' would.
pub(super) const MOST_WHOLE: usize = 2 * SUPPORT;

pub(super) struct Cells {
    /// The sites.
    pub points: Points,
    /// `None` if they are all one cell.
    tree: Option<Tree>,
}

/// A stretch of the tree's rows, and the rows that were asked for in it.
pub(super) type Cell = (Range<usize>, Vec<u32>);

impl Cells {
    pub fn new(points: Points, seed: u32) -> Self {
        let tree = (points.all().len() > MOST_WHOLE)
            .then(|| Tree::new(&points, points.all().collect(), &mut stream(seed, 1)));
        Self { points, tree }
    }

    /// The cells that hold any of these new points.
    pub fn holding(&self, targets: &Points) -> Vec<Cell> {
        let mut cells = BTreeMap::<_, Vec<u32>>::new();
        for row in targets.all() {
            let span = self
                .tree
                .as_ref()
                .map_or(0..0, |tree| tree.cell(targets, row, CELL_ROWS));
            cells.entry((span.start, span.end)).or_default().push(row);
        }
        cells
            .into_iter()
            .map(|((start, end), rows)| (start..end, rows))
            .collect()
    }

    /// Every cell, with no rows.
    pub fn all(&self) -> Vec<Cell> {
        match &self.tree {
            Some(tree) => Vec::from_iter(
                tree.cells(CELL_ROWS)
                    .into_iter()
                    .map(|span| (span, Vec::new())),
            ),
            None => vec![(0..0, Vec::new())],
        }
    }

    /// The cells that own any of these ascending sites.
    pub fn owning(&self, sites: &[u32]) -> Vec<Cell> {
        let Some(tree) = &self.tree else {
            return vec![(0..0, sites.to_vec())];
        };
        let wanted = |site: &u32| sites.binary_search(site).is_ok();
        let cell = |span: Range<usize>| {
            (
                span.clone(),
                tree.rows[span].iter().copied().filter(wanted).collect(),
            )
        };
        tree.cells(CELL_ROWS)
            .into_iter()
            .map(cell)
            .filter(|cell: &Cell| !cell.1.is_empty())
            .collect()
    }

    /// The sites that a cell is kriged from, in ascending order.
    pub fn support(&self, simd: Simd, span: Range<usize>) -> Vec<u32> {
        let Some(tree) = &self.tree else {
            return self.points.all().collect();
        };
        let mut rows = tree.rows[span].to_vec();
        rows.sort_unstable();
        let near = tree.near(
            &center(&self.points, rows.iter().copied()),
            3 * SUPPORT,
            rows[0],
        );
        let others = near
            .filter(|row| rows.binary_search(row).is_err())
            .collect();
        rows.extend(select_neighbours(
            simd,
            &self.points,
            &rows,
            others,
            SUPPORT - rows.len(),
        ));
        rows.sort_unstable();
        rows
    }
}
