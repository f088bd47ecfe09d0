//! Columns at some rows, in single precision.

use crate::simd::NarrowLine;
use std::mem::swap;

/// The columns, and a place for one more.
#[derive(Default)]
pub(super) struct Store {
    pub columns: Vec<Vec<NarrowLine>>,
    pub candidate: Vec<NarrowLine>,
}

impl Store {
    pub fn keep(&mut self, j: usize) {
        if j == self.columns.len() {
            self.columns
                .push(vec![NarrowLine::default(); self.candidate.len()]);
        }
        swap(&mut self.columns[j], &mut self.candidate);
    }
}
