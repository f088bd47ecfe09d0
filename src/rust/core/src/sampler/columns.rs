//! The columns of B, stored block by block, and every pass over the rows.
//!
//! Threads take whole blocks, and the blocks' sums are added in block order,
//! so no result depends on the number of threads.

use super::problem::{Problem, BLOCK_ROWS};
use crate::basis::{evaluate, Factor, Scratch};
use crate::design::Block;
use crate::kernel::{flat, flat_mut, lines, padded, Kernel, Line, NarrowLine, WIDTH};
use crate::linalg::Products;
use crate::whole::CeilDiv;
use rayon::prelude::*;

static UNIT_WEIGHTS: [Line; BLOCK_ROWS / WIDTH] = [Line([1.0; WIDTH]); BLOCK_ROWS / WIDTH];

/// One block's share of the regression.
struct Panel<'a> {
    block: &'a Block,
    columns: Vec<Vec<NarrowLine>>,
    candidate: Vec<NarrowLine>,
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

/// The panels of one thread, and its working space.
struct Share<'a> {
    panels: Vec<Panel<'a>>,
    values: Vec<Line>,
    scratch: Scratch,
}

pub(super) struct Columns<'a> {
    kernel: Kernel,
    shares: Vec<Share<'a>>,
}

impl<'a> Columns<'a> {
    /// With several threads, passes run on the current rayon pool.
    pub fn new(problem: &'a Problem, threads: usize) -> Self {
        let panel = |block: &'a Block| Panel {
            block,
            columns: Vec::new(),
            candidate: lines(block.rows()),
            response: lines(block.rows()),
            weights: if block.rows() < BLOCK_ROWS {
                padded(&vec![1.0; block.rows()])
            } else {
                Vec::new()
            },
            products: Products::default(),
        };
        let shares = problem
            .blocks
            .chunks(problem.blocks.len().ceil_div(threads))
            .map(|blocks| Share {
                panels: blocks.iter().map(panel).collect(),
                values: lines(blocks[0].rows()),
                scratch: Scratch::default(),
            });
        Self {
            kernel: problem.geometry.kernel,
            shares: shares.collect(),
        }
    }

    fn panels(&mut self) -> impl Iterator<Item = &mut Panel<'a>> {
        self.shares.iter_mut().flat_map(|share| &mut share.panels)
    }

    /// Runs `pass` on each panel, and adds up the products that it leaves.
    #[inline]
    fn sum(
        &mut self,
        out: &mut Products,
        pass: impl Fn(&mut Panel, &mut [Line], &mut Scratch) + Sync,
    ) {
        let run = |share: &mut Share| {
            for panel in &mut share.panels {
                pass(
                    panel,
                    &mut share.values[..panel.block.lines()],
                    &mut share.scratch,
                );
            }
        };
        match self.shares.as_mut_slice() {
            [only] => run(only),
            shares => shares.par_iter_mut().for_each(run),
        }
        let mut panels = self.panels();
        if let Some(first) = panels.next() {
            std::mem::swap(out, &mut first.products);
        }
        for Panel { products, .. } in panels {
            out.columns
                .iter_mut()
                .zip(&products.columns)
                .for_each(|(sum, part)| *sum += part);
            out.square += products.square;
            out.response += products.response;
        }
    }

    /// Makes the product of the factors the candidate column, and gives its products.
    #[inline]
    pub fn try_out(&mut self, factors: &[Factor], out: &mut Products) {
        let kernel = self.kernel;
        self.sum(out, |panel, values, scratch| {
            evaluate(kernel, factors, panel.block, scratch, values);
            let sums = kernel.seal(
                values,
                &mut panel.candidate,
                weights_or_ones(&panel.weights),
                &panel.response,
            );
            [panel.products.square, panel.products.response] = sums;
            panel.products.columns.resize(panel.columns.len(), 0.0);
            kernel.dots(values, &panel.columns, &mut panel.products.columns);
        });
    }

    /// The products of the stored column `j` with those before it.
    pub fn products_of(&mut self, j: usize, out: &mut Products) {
        let kernel = self.kernel;
        self.sum(
            out,
            |Panel {
                 columns,
                 weights,
                 response,
                 products,
                 ..
             },
             values,
             _| {
                kernel.weigh(&columns[j], weights_or_ones(weights), values);
                products.columns.resize(j + 1, 0.0);
                kernel.dots(values, &columns[..=j], &mut products.columns);
                products.square = products.columns[j];
                products.response = kernel.dot(values, response);
            },
        );
    }

    /// Leaves B'Wz in `out.columns`.
    pub fn cross(&mut self, out: &mut Products) {
        let kernel = self.kernel;
        self.sum(out, |panel, values, _| {
            let rows = flat(&panel.response)
                .iter()
                .zip(flat(weights_or_ones(&panel.weights)));
            flat_mut(values)
                .iter_mut()
                .zip(rows)
                .for_each(|(value, (z, w))| *value = z * w);
            panel.products.columns.resize(panel.columns.len(), 0.0);
            kernel.dots(values, &panel.columns, &mut panel.products.columns);
        });
    }

    /// Writes B times the coefficients to `fitted`.
    pub fn combine(&mut self, coefficients: &[f64], fitted: &mut [f64]) {
        let (kernel, rows) = (self.kernel, self.shares[0].panels.len() * BLOCK_ROWS);
        let run = |(share, fitted): (&mut Share, &mut [f64])| {
            for (panel, fitted) in share.panels.iter().zip(fitted.chunks_mut(BLOCK_ROWS)) {
                let values = &mut share.values[..panel.block.lines()];
                kernel.combine(&panel.columns, coefficients, values);
                fitted.copy_from_slice(&flat(values)[..fitted.len()]);
            }
        };
        match self.shares.as_mut_slice() {
            [only] => run((only, fitted)),
            shares => shares
                .par_iter_mut()
                .zip(fitted.par_chunks_mut(rows))
                .for_each(run),
        }
    }

    pub fn set_response(&mut self, response: &[f64]) {
        for (panel, response) in self.panels().zip(response.chunks(BLOCK_ROWS)) {
            flat_mut(&mut panel.response)[..response.len()].copy_from_slice(response);
        }
    }

    /// No weights leaves them at 1.
    pub fn set_weights(&mut self, weights: &[f64]) {
        for (panel, weights) in self.panels().zip(weights.chunks(BLOCK_ROWS)) {
            panel.weights.resize(panel.block.lines(), Line::default());
            flat_mut(&mut panel.weights)[..weights.len()].copy_from_slice(weights);
        }
    }

    /// Keeps the candidate as column `j`, which may be one past the last.
    pub fn keep(&mut self, j: usize) {
        for panel in self.panels() {
            if j == panel.columns.len() {
                panel.columns.push(lines(panel.block.rows()));
            }
            std::mem::swap(&mut panel.columns[j], &mut panel.candidate);
        }
    }

    pub fn swap_remove(&mut self, j: usize) {
        for panel in self.panels() {
            panel.columns.swap_remove(j);
        }
    }
}
