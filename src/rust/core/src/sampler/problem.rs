//! The data and prior that chains share.

use super::guide::Screen;

use crate::design::{Block, Encoder, Geometry, Metric, Modes, Table};
use crate::error::Result;
use crate::kernel::NarrowLine;
use crate::prior::Prior;
use crate::threads::{self, Progress};

/// A candidate column of this many rows stays in the first-level cache while
/// it meets every stored column.
pub(super) const BLOCK_ROWS: usize = 2048;

/// The basis of the background, if the prior has one.
pub(super) fn modes(prior: &Prior, geometry: &Geometry) -> Option<Modes> {
    let (anchors, kernel) = (prior.background.anchors, geometry.kernel);
    (anchors > 0).then(|| Modes::new(Metric::learn(geometry.encoding, anchors, kernel), kernel))
}

pub(super) struct Problem<'a> {
    pub prior: &'a Prior,
    pub geometry: &'a Geometry<'a>,
    pub rows: usize,
    pub blocks: Vec<Block>,
    /// Present where there are enough predictors for guidance to pay.
    pub screen: Option<Screen>,
    /// The background's modes at the rows; empty if there is no background.
    pub mode_columns: Vec<Vec<NarrowLine>>,
}

impl<'a> Problem<'a> {
    pub fn new(
        prior: &'a Prior,
        geometry: &'a Geometry<'a>,
        modes: Option<&Modes>,
        x: Table,
        rows: &[usize],
        threads: usize,
        progress: &Progress,
    ) -> Result<Self> {
        let encoder = Encoder::new(geometry.encoding, None, prior.clamp);
        let chunks = rows.chunks(BLOCK_ROWS).collect();
        let blocks = threads::map(chunks, threads, progress, |rows| Ok(encoder.block(x, rows)))?;
        let screen = Screen::new(prior, geometry, &blocks);
        let mode_columns =
            modes.map_or(Ok(Vec::new()), |modes| modes.columns(&blocks, progress))?;
        Ok(Self {
            mode_columns,
            prior,
            geometry,
            rows: rows.len(),
            blocks,
            screen,
        })
    }
}
