//! The columns of B, stored block by block, and every pass over the rows.
//!
//! Threads take whole blocks, and the blocks' sums are added in block order,
//! so no result depends on the number of threads.

use super::extra::Extra;
use super::store::Store;
use super::whitener::Whitener;
use crate::design::{Block, Data, Scratch, BLOCK_ROWS};
use crate::linalg::Products;
use crate::simd::{flat, flat_mut, lines, narrowed, Line, Simd, WIDTH};
use crate::whole::CeilDiv;
use rayon::prelude::*;
use std::mem::{swap, take};
use std::ops::Range;
use std::sync::Arc;

const BLOCK_LINES: usize = BLOCK_ROWS / WIDTH;
/// The blocks of all rows for each of the pilot's, and the fewest on which a pilot pays.
const PILOT_SHARE: usize = 16;
const FEWEST_FOR_PILOT: usize = 4;
static UNIT_WEIGHTS: [Line; BLOCK_LINES] = [Line([1.0; WIDTH]); BLOCK_LINES];

/// Writes a column's values at a block's rows. Those past the last row must be finite.
pub trait Column: Fn(&Block, &mut Scratch, &mut [Line]) + Sync {}
impl<F: Fn(&Block, &mut Scratch, &mut [Line]) + Sync> Column for F {}

/// One block's share of the regression.
struct Panel<'a> {
    block: &'a Block,
    /// The index of its first row.
    first: usize,
    /// The columns that the regression sees: whitened, if there is a whitener.
    seen: Store,
    /// The columns as they are, if they are not the ones seen.
    plain: Store,
    response: Vec<Line>,
    /// Zero past the last row; empty if the block is full and all are 1.
    weights: Vec<Line>,
    products: Products,
}

fn weights_or_ones(weights: &[Line]) -> &[Line] {
    if weights.is_empty() {
        &UNIT_WEIGHTS
    } else {
        weights
    }
}

impl Panel<'_> {
    /// Stores the values as the candidate, and finds its products with the first `count` columns.
    #[inline]
    fn meet(&mut self, simd: Simd, values: &mut [Line], count: usize) {
        let (weights, products) = (weights_or_ones(&self.weights), &mut self.products);
        [products.square, products.response] =
            simd.seal(values, &mut self.seen.candidate, weights, &self.response);
        products.columns.resize(count, 0.0);
        simd.dots(values, &self.seen.columns[..count], &mut products.columns);
    }
}

fn add_products(sum: &mut Products, part: &Products) {
    let columns = sum.columns.iter_mut().zip(&part.columns);
    columns.for_each(|(sum, part)| *sum += part);
    sum.square += part.square;
    sum.response += part.response;
}

/// The panels of one thread, and its working space.
struct Share<'a> {
    panels: Vec<Panel<'a>>,
    values: Vec<Line>,
    scratch: Scratch,
}

pub(super) struct Columns<'a> {
    simd: Simd,
    shares: Vec<Share<'a>>,
    whitener: Option<Arc<dyn Whitener>>,
    pub extra: Extra,
    /// A column at all the rows, since whitening reads across blocks.
    whole: Vec<Line>,
    narrow: Vec<f32>,
    total_weight: f64,
    /// The first panels, and the products that the last pass found in them.
    pilot_panels: usize,
    pub pilot: Products,
}

impl<'a> Columns<'a> {
    /// [`Self::set_noise`] and [`Self::set_response`] must follow.
    pub fn new(data: &'a Data, threads: usize) -> Self {
        let panel = |(index, block): &(usize, &'a Block)| Panel {
            block,
            first: index * BLOCK_ROWS,
            seen: Store {
                columns: Vec::new(),
                candidate: lines(block.rows()),
            },
            plain: Store::default(),
            response: lines(block.rows()),
            weights: Vec::new(),
            products: Products::default(),
        };
        let blocks: Vec<_> = data.blocks.iter().enumerate().collect();
        let shares = blocks
            .chunks(blocks.len().ceil_div(threads))
            .map(|blocks| Share {
                panels: blocks.iter().map(panel).collect(),
                values: lines(blocks[0].1.rows()),
                scratch: Scratch::default(),
            });
        Self {
            simd: data.simd,
            shares: shares.collect(),
            whitener: None,
            extra: Extra::default(),
            whole: lines(data.rows),
            narrow: Vec::new(),
            total_weight: 0.0,
            pilot_panels: usize::from(blocks.len() >= FEWEST_FOR_PILOT)
                * (blocks.len() / PILOT_SHARE).max(1),
            pilot: Products::default(),
        }
    }

    fn panels(&mut self) -> impl Iterator<Item = &mut Panel<'a>> {
        self.shares.iter_mut().flat_map(|share| &mut share.panels)
    }

    pub fn total_weight(&self) -> f64 {
        self.total_weight
    }

    pub fn has_pilot(&self) -> bool {
        self.pilot_panels > 0
    }

    /// Runs `pass` on each panel, and adds up the products that it leaves.
    #[inline]
    fn sum(
        &mut self,
        out: &mut Products,
        pass: impl Fn(&mut Panel, &mut [Line], &mut Scratch) + Sync,
    ) {
        self.sum_unless(out, pass, |_| false);
    }

    /// The same, but it stops and says so if `stop` holds for the pilot's products.
    #[inline]
    fn sum_unless(
        &mut self,
        out: &mut Products,
        pass: impl Fn(&mut Panel, &mut [Line], &mut Scratch) + Sync,
        stop: impl FnOnce(&Products) -> bool,
    ) -> bool {
        let run = |share: &mut Share, rows: Range<usize>| {
            for panel in share
                .panels
                .iter_mut()
                .filter(|own| rows.contains(&own.first))
            {
                pass(
                    panel,
                    &mut share.values[..panel.block.lines()],
                    &mut share.scratch,
                );
            }
        };
        let first = self.pilot_panels * BLOCK_ROWS;
        if self.has_pilot() {
            self.shares
                .iter_mut()
                .for_each(|share| run(share, 0..first));
            self.pilot.clone_from(&self.shares[0].panels[0].products);
            let panels = self.shares.iter().flat_map(|share| &share.panels);
            for panel in panels.take(self.pilot_panels).skip(1) {
                add_products(&mut self.pilot, &panel.products);
            }
            if stop(&self.pilot) {
                return true;
            }
        }
        match self.shares.as_mut_slice() {
            [only] => run(only, first..usize::MAX),
            shares => shares
                .par_iter_mut()
                .for_each(|share| run(share, first..usize::MAX)),
        }
        let mut panels = self.panels();
        if let Some(first) = panels.next() {
            swap(out, &mut first.products);
        }
        panels.for_each(|panel| add_products(out, &panel.products));
        false
    }

    /// Runs `pass` on each panel with its stretch of `whole`.
    #[inline]
    fn fill(&mut self, pass: impl Fn(&mut Panel, &mut [Line], &mut Scratch) + Sync) {
        let size = self.shares[0].panels.len() * BLOCK_LINES;
        let run = |(share, whole): (&mut Share, &mut [Line])| {
            for (panel, values) in share.panels.iter_mut().zip(whole.chunks_mut(BLOCK_LINES)) {
                pass(panel, values, &mut share.scratch);
            }
        };
        match self.shares.as_mut_slice() {
            [only] => run((only, &mut self.whole)),
            shares => shares
                .par_iter_mut()
                .zip(self.whole.par_chunks_mut(size))
                .for_each(run),
        }
    }

    /// Makes `whole`, whitened, the candidate, and gives its products with the first `count` columns.
    fn meet_whole(
        &mut self,
        whitener: &dyn Whitener,
        count: usize,
        out: &mut Products,
        stop: impl FnOnce(&Products) -> bool,
    ) -> bool {
        let (simd, mut whole) = (self.simd, take(&mut self.narrow));
        let diverted = whitener.divert(flat_mut(&mut self.whole));
        whole.clear();
        whole.extend(flat(&self.whole).iter().map(|&value| value as f32));
        whitener.prepare(&mut whole);
        let pass = |panel: &mut Panel, values: &mut [Line], _: &mut Scratch| {
            whitener.whiten(&whole, panel.first, values);
            panel.meet(simd, values, count);
        };
        // Extra rows are no random sample, and could make up for the pilot's loss.
        let stopped = self.sum_unless(out, pass, |own| diverted.is_empty() && stop(own));
        if !stopped {
            self.extra.meet(simd, &diverted, count, out);
        }
        self.narrow = whole;
        stopped
    }

    /// Makes the column the candidate, and gives its products.
    #[inline]
    pub fn try_out(&mut self, column: &impl Column, out: &mut Products) {
        self.try_out_unless(column, out, |_| false);
    }

    /// The same, but it stops and says so if `stop` holds for the pilot's products.
    #[inline]
    pub fn try_out_unless(
        &mut self,
        column: &impl Column,
        out: &mut Products,
        stop: impl FnOnce(&Products) -> bool,
    ) -> bool {
        let (simd, count) = (self.simd, self.count());
        let Some(whitener) = self.whitener.clone() else {
            let pass = |panel: &mut Panel, values: &mut [Line], scratch: &mut Scratch| {
                column(panel.block, scratch, values);
                panel.meet(simd, values, count);
            };
            return self.sum_unless(out, pass, stop);
        };
        self.write_candidate(column);
        self.meet_whole(whitener.as_ref(), count, out, stop)
    }

    /// Makes the column the candidate as it is, and finds no products.
    pub fn write_candidate(&mut self, column: &impl Column) {
        let (simd, whitened) = (self.simd, self.whitener.is_some());
        self.fill(|panel, values, scratch| {
            column(panel.block, scratch, values);
            let store = if whitened {
                &mut panel.plain
            } else {
                &mut panel.seen
            };
            simd.narrow(values, &mut store.candidate);
        });
    }

    /// The columns as they are, block by block.
    pub fn plain(&self) -> impl Iterator<Item = &Store> {
        let whitened = self.whitener.is_some();
        let panels = self.shares.iter().flat_map(|share| &share.panels);
        panels.map(move |panel| if whitened { &panel.plain } else { &panel.seen })
    }

    /// Brings column `j` up to date with the noise, and gives its products with those before it.
    pub fn reweigh(&mut self, j: usize, out: &mut Products) {
        let simd = self.simd;
        if let Some(whitener) = self.whitener.clone() {
            self.fill(|panel, values, _| {
                simd.weigh(&panel.plain.columns[j], &UNIT_WEIGHTS, values)
            });
            self.meet_whole(whitener.as_ref(), j, out, |_| false);
            self.extra.keep(j);
            return self.panels().for_each(|panel| panel.seen.keep(j));
        }
        self.sum(out, |panel, values, _| {
            let (columns, products) = (&panel.seen.columns, &mut panel.products);
            simd.weigh(&columns[j], weights_or_ones(&panel.weights), values);
            products.columns.resize(j + 1, 0.0);
            simd.dots(values, &columns[..=j], &mut products.columns);
            products.square = products.columns[j];
            products.response = simd.dot(values, &panel.response);
        });
    }

    /// Leaves B'Wz in `out.columns`.
    pub fn cross(&mut self, out: &mut Products) {
        let simd = self.simd;
        self.sum(out, |panel, values, _| {
            let rows = flat(&panel.response)
                .iter()
                .zip(flat(weights_or_ones(&panel.weights)));
            flat_mut(values)
                .iter_mut()
                .zip(rows)
                .for_each(|(value, (z, w))| *value = z * w);
            panel.products.columns.resize(panel.seen.columns.len(), 0.0);
            simd.dots(values, &panel.seen.columns, &mut panel.products.columns);
        });
        self.extra.cross(simd, out);
    }

    /// Writes B times the coefficients to `fitted`.
    pub fn combine(&mut self, coefficients: &[f64], fitted: &mut [f64]) {
        let (simd, whitened) = (self.simd, self.whitener.is_some());
        self.fill(|panel, values, _| {
            let store = if whitened { &panel.plain } else { &panel.seen };
            simd.combine(&store.columns, coefficients, values);
        });
        fitted.copy_from_slice(&flat(&self.whole)[..fitted.len()]);
    }

    pub fn set_response(&mut self, response: &[f64]) {
        let whitener = self.whitener.clone().map(|whitener| {
            let mut response = narrowed(response);
            whitener.prepare(&mut response);
            (whitener, response)
        });
        for (panel, own) in self.panels().zip(response.chunks(BLOCK_ROWS)) {
            match &whitener {
                Some((whitener, response)) => {
                    whitener.whiten(response, panel.first, &mut panel.response)
                }
                None => flat_mut(&mut panel.response)[..own.len()].copy_from_slice(own),
            }
        }
    }

    pub fn whitens_by(&self, whitener: &Option<Arc<dyn Whitener>>) -> bool {
        let address =
            |of: &Option<Arc<dyn Whitener>>| of.as_ref().map(|to| Arc::as_ptr(to).cast::<()>());
        address(&self.whitener) == address(whitener)
    }

    /// No weights means that all are 1. [`Self::reweigh`] must follow for each column in turn.
    pub fn set_noise(&mut self, weights: &[f64], whitener: Option<Arc<dyn Whitener>>) {
        let change = [self.whitener.is_some(), whitener.is_some()];
        let weights = if whitener.is_some() { &[] } else { weights };
        let mut rows = 0;
        for panel in self.panels() {
            match change {
                [false, true] => {
                    panel.plain.columns.clone_from(&panel.seen.columns);
                    panel.plain.candidate.clone_from(&panel.seen.candidate);
                }
                [true, false] => panel.seen = take(&mut panel.plain),
                _ => {}
            }
            let count = panel.block.rows();
            rows += count;
            if weights.is_empty() && count == BLOCK_ROWS {
                panel.weights.clear();
                continue;
            }
            panel.weights.resize(panel.block.lines(), Line::default());
            let own = &mut flat_mut(&mut panel.weights)[..count];
            match weights {
                [] => own.fill(1.0),
                _ => own.copy_from_slice(&weights[panel.first..][..count]),
            }
        }
        self.total_weight = match (&whitener, weights) {
            (Some(whitener), _) => whitener.total_weight(),
            (None, []) => rows as f64,
            (None, _) => weights.iter().sum(),
        };
        self.extra
            .set_rows(whitener.as_ref().map_or(0, |own| own.extra_rows()));
        self.whitener = whitener;
    }

    /// Keeps the candidate as column `j`, which may be one past the last.
    pub fn keep(&mut self, j: usize) {
        self.extra.keep(j);
        let whitened = self.whitener.is_some();
        for panel in self.panels() {
            panel.seen.keep(j);
            if whitened {
                panel.plain.keep(j);
            }
        }
    }

    /// Frees the columns from `first` on, unless they are whitened.
    pub fn vacate(&mut self, first: usize) {
        if self.whitener.is_none() {
            self.panels()
                .for_each(|panel| panel.seen.columns.truncate(first));
        }
    }

    pub fn count(&self) -> usize {
        self.shares[0].panels[0].seen.columns.len()
    }

    pub fn swap_remove(&mut self, j: usize) {
        self.extra.swap_remove(j);
        let whitened = self.whitener.is_some();
        for panel in self.panels() {
            panel.seen.columns.swap_remove(j);
            if whitened {
                panel.plain.columns.swap_remove(j);
            }
        }
    }
}
