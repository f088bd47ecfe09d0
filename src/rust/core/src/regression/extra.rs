//! The rows that a whitener adds after the fitted ones.

use super::store::Store;
use crate::linalg::Products;
use crate::simd::{lines, padded, Line, NarrowLine, Simd, WIDTH};

/// Does nothing while there are no such rows.
#[derive(Default)]
pub(super) struct Extra {
    store: Store,
    pub response: Vec<Line>,
    ones: Vec<Line>,
}

impl Extra {
    /// If their number changes, every column must be kept again, in order.
    pub fn set_rows(&mut self, rows: usize) {
        let candidate = lines(rows);
        if candidate.len() != self.ones.len() {
            self.ones = vec![Line([1.0; WIDTH]); candidate.len()];
            self.store = Store {
                columns: Vec::new(),
                candidate,
            };
        }
    }

    /// Stores the values as the candidate, and adds its products with the first `count` columns.
    pub fn meet(&mut self, simd: Simd, values: &[f64], count: usize, out: &mut Products) {
        if self.ones.is_empty() {
            return;
        }
        let (values, store) = (&mut padded(values), &mut self.store);
        let [square, response] =
            simd.seal(values, &mut store.candidate, &self.ones, &self.response);
        out.square += square;
        out.response += response;
        add_dots(simd, values, &store.columns[..count], out);
    }

    /// Adds the columns' products with the response.
    pub fn cross(&self, simd: Simd, out: &mut Products) {
        add_dots(simd, &self.response, &self.store.columns, out);
    }

    pub fn keep(&mut self, j: usize) {
        if !self.ones.is_empty() {
            self.store.keep(j);
        }
    }

    pub fn swap_remove(&mut self, j: usize) {
        if !self.ones.is_empty() {
            self.store.columns.swap_remove(j);
        }
    }
}

fn add_dots(simd: Simd, values: &[Line], columns: &[Vec<NarrowLine>], out: &mut Products) {
    let mut dots = vec![0.0; columns.len()];
    simd.dots(values, columns, &mut dots);
    out.columns
        .iter_mut()
        .zip(dots)
        .for_each(|(sum, dot)| *sum += dot);
}
