//! From predictors in the user's units to the scaled columns that factors read.

mod block;
mod data;
mod donors;
mod encoding;
mod variable;

use crate::error::{require, Result};
pub use block::{Block, Encoder, Exit, Scratch};
pub use data::{Data, BLOCK_ROWS};
pub use donors::{Donors, DONORS};
pub use encoding::{evenly_spaced, Encoding};
pub use variable::{Scale, Variable};

/// Predictors column by column, NaN where missing; levels are coded from 1.
#[derive(Debug, Clone, Copy)]
pub struct Table<'a> {
    values: &'a [f64],
    columns: usize,
}

impl<'a> Table<'a> {
    pub fn new(values: &'a [f64], columns: usize) -> Result<Self> {
        require(
            columns > 0 && values.len() % columns == 0,
            "the predictors do not form a matrix",
        )?;
        Ok(Self { values, columns })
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
