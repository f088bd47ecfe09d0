//! New rows made from the encoded values of others. An imputed value stays marked as missing.

use super::{Block, Column};
use crate::simd::{flat, flat_mut, lines};

impl Column {
    fn gather(&self, rows: &[usize]) -> Self {
        let mut column = Self {
            median: self.median,
            ..Self::default()
        };
        let is_out = |&row: &usize| !(0.0..=1.0).contains(&self.unclamped[row]);
        if !self.unclamped.is_empty() && rows.iter().any(is_out) {
            column.unclamped = rows.iter().map(|&row| self.unclamped[row]).collect();
        }
        if !self.levels.is_empty() {
            column.levels = rows.iter().map(|&row| self.levels[row]).collect();
        }
        for (to, from) in column.places_for(self).zip(self.numbers()) {
            if !from.is_empty() {
                *to = lines(rows.len());
                for (value, &row) in flat_mut(to).iter_mut().zip(rows) {
                    *value = flat(from)[row];
                }
            }
        }
        if !self.gaps.is_empty() {
            let is_gap = |&i: &usize| self.gaps.binary_search(&rows[i]).is_ok();
            column.gaps = (0..rows.len()).filter(is_gap).collect();
        }
        column
    }
}

impl Block {
    /// A block in which no variable has values yet.
    pub fn blank(rows: usize, variables: usize) -> Self {
        Self {
            rows,
            columns: vec![Column::default(); variables],
        }
    }

    /// Gives a variable its values at these rows of another block, one for each row of this.
    pub fn gather(&mut self, variable: usize, from: &Self, rows: &[usize]) {
        assert_eq!(rows.len(), self.rows);
        self.columns[variable] = from.columns[variable].gather(rows);
    }

    /// Exchanges a variable's values with those in a block of the same size.
    pub fn exchange(&mut self, variable: usize, other: &mut Self) {
        assert_eq!(self.rows, other.rows);
        std::mem::swap(&mut self.columns[variable], &mut other.columns[variable]);
    }
}
