//! The encoded rows that chains share.

use super::block::{Block, Encoder};
use super::encoding::Encoding;
use super::table::Table;
use crate::error::Result;
use crate::simd::Simd;
use crate::threads::{self, Progress};

/// Rows in a block: a candidate column this long stays in L1 cache while it meets all the others.
pub const BLOCK_ROWS: usize = 2048;

pub struct Data<'a> {
    pub encoding: &'a Encoding,
    /// Whether inputs are held within the training range.
    pub clamp: bool,
    pub simd: Simd,
    pub rows: usize,
    /// All but the last have [`BLOCK_ROWS`] rows.
    pub blocks: Vec<Block>,
}

impl<'a> Data<'a> {
    pub fn new(
        encoding: &'a Encoding,
        clamp: bool,
        x: Table,
        rows: &[usize],
        threads: usize,
        progress: &Progress,
    ) -> Result<Self> {
        let encoder = Encoder::new(encoding, None, clamp);
        let chunks = rows.chunks(BLOCK_ROWS).collect();
        Ok(Self {
            encoding,
            clamp,
            simd: Simd::detect()?,
            rows: rows.len(),
            blocks: threads::map(chunks, threads, progress, |rows| Ok(encoder.block(x, rows)))?,
        })
    }
}
