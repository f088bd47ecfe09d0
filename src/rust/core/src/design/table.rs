//! Predictors in the user's units.

use crate::error::{require, Result};

/// Predictors column by column, NaN where missing; levels are coded from 1.
#[derive(Debug, Clone, Copy)]
pub struct Table<'a> {
    pub(super) values: &'a [f64],
    pub(super) columns: usize,
}

/// A copy that outlives the call that gave it.
pub struct OwnedTable {
    values: Vec<f64>,
    columns: usize,
}

impl OwnedTable {
    pub fn view(&self) -> Table<'_> {
        Table {
            values: &self.values,
            columns: self.columns,
        }
    }
}

impl<'a> Table<'a> {
    pub fn new(values: &'a [f64], columns: usize) -> Result<Self> {
        require(
            columns > 0 && values.len() % columns == 0,
            "the predictors do not form a matrix",
        )?;
        Ok(Self { values, columns })
    }

    pub fn copy(self) -> Result<OwnedTable> {
        let mut values = crate::memory::with_capacity(self.values.len())?;
        values.extend_from_slice(self.values);
        Ok(OwnedTable {
            values,
            columns: self.columns,
        })
    }

    pub fn rows(self) -> usize {
        self.values.len() / self.columns
    }

    pub fn columns(self) -> usize {
        self.columns
    }

    pub fn column(self, v: usize) -> &'a [f64] {
        &self.values[v * self.rows()..][..self.rows()]
    }
}
