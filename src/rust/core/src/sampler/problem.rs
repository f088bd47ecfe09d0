//! The data and prior that chains share.

use super::guide::Screen;
use crate::design::{Block, Encoder, Geometry, Table};
use crate::error::Result;
use crate::prior::Prior;
use crate::threads::{self, Progress};

/// A candidate column of this many rows stays in the first-level cache while
/// it meets every stored column.
pub(super) const BLOCK_ROWS: usize = 2048;

pub(super) struct Problem<'a> {
    pub prior: &'a Prior,
    pub geometry: &'a Geometry<'a>,
    pub rows: usize,
    pub blocks: Vec<Block>,
    /// Present where there are enough predictors for guidance to pay.
    pub screen: Option<Screen>,
}

impl<'a> Problem<'a> {
    pub fn new(
        prior: &'a Prior,
        geometry: &'a Geometry<'a>,
        encoder: &Encoder,
        x: Table,
        rows: &[usize],
        threads: usize,
        progress: &Progress,
    ) -> Result<Self> {
        let chunks = rows.chunks(BLOCK_ROWS).collect();
        let blocks = threads::map(chunks, threads, progress, |rows| Ok(encoder.block(x, rows)))?;
        let screen = Screen::new(prior, geometry, &blocks);
        Ok(Self {
            prior,
            geometry,
            rows: rows.len(),
            blocks,
            screen,
        })
    }
}
