//! The recorded draws of a part that is not columns, as functions of new rows.

use crate::design::Block;
use crate::error::Result;
use crate::record::Record;
use crate::simd::{Line, Simd};
use crate::threads::Progress;
use std::ops::Range;

/// A record, and where it lies among a fit's draws.
#[derive(Clone)]
pub struct Stored<'a> {
    pub record: &'a Record,
    /// The index of its run.
    pub run: usize,
    pub draws: Range<usize>,
    /// Its shard's share of each draw.
    pub weight: f64,
    /// How many rows its chain was fitted to.
    pub rows: usize,
    /// How much of a process's variance to read as noise.
    pub fine: f64,
}

#[derive(Debug, Clone, Copy)]
pub enum Wanted<'a> {
    /// The mean over this many draws, which are all that the fit has.
    Mean(usize),
    /// Each of these draws, in ascending order.
    Draws(&'a [usize]),
}

impl<'a> Wanted<'a> {
    /// For a run with these consecutive draws: the place of its first among the wanted values, its
    /// wanted draws, and its share of each value.
    pub fn within(self, run: &'a [usize]) -> (usize, &'a [usize], f64) {
        match self {
            Self::Mean(count) => (0, run, run.len() as f64 / count as f64),
            Self::Draws(draws) => {
                let [first, end] =
                    [run[0], run[0] + run.len()].map(|at| draws.partition_point(|&draw| draw < at));
                (first, &draws[first..end], 1.0)
            }
        }
    }

    pub fn count(self) -> usize {
        match self {
            Self::Mean(_) => 1,
            Self::Draws(draws) => draws.len(),
        }
    }
}

/// What a part may ask of the rest of a fit.
pub trait Rest: Sync {
    /// Some of the rows that a run was fitted to.
    fn rows(&self, run: usize, rows: &[usize]) -> Block;

    /// The sum of a run's columns and groups at a block, without its shard's weight: for each of
    /// the draws the block's lines, or with `mean` only their mean.
    fn columns(
        &self,
        run: usize,
        predictor: usize,
        block: &Block,
        draws: &[usize],
        mean: bool,
    ) -> Vec<Line>;

    /// How far the columns of all a run's predictors have moved together from their
    /// mean over its draws: for each of the draws, the block's lines.
    fn common_shift(&self, run: usize, block: &Block, draws: &[usize]) -> Vec<Line>;
}

/// How much of a part's values is needed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Values,
    /// Without whatever only widens intervals, and is no function of the row.
    Functions,
    /// Only their sum over each block's rows, which may be spread over the rows in any way.
    Totals,
}

/// Rows at which to evaluate. Setting a part up can cost more than a row, so they come in bulk.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub blocks: &'a [Block],
    pub wanted: Wanted<'a>,
    pub detail: Detail,
    pub rest: &'a dyn Rest,
    pub simd: Simd,
    pub threads: usize,
    pub progress: &'a Progress,
}

/// What the other rows say of the predictors at some fitted rows, with a surface integrated
/// out. Each is draws by rows by predictors, and 0 where there is no surface.
#[derive(Debug, Clone)]
pub struct LeftOut {
    pub draws: usize,
    /// The predictor is normal with this mean and standard deviation.
    pub mean: Vec<f64>,
    pub sd: Vec<f64>,
    /// The row's own likelihood is close to a normal one with these.
    pub own_mean: Vec<f64>,
    pub own_sd: Vec<f64>,
}

pub trait Surface: Send + Sync {
    fn reads(&self, variable: usize) -> bool;

    /// Whether it holds its variables within their training range, so that f has to go on from there.
    fn is_clamped(&self) -> bool {
        true
    }

    /// Its prior variance, if it is rebuilt from what the columns of this run and predictor leave.
    fn variance(&self, _run: usize, _predictor: usize) -> f64 {
        0.0
    }

    /// Whether the part is not zero in a draw.
    fn is_in(&self, draw: usize) -> bool;

    /// The work at one row, summed over the fit's draws, in units of one spline at one row.
    fn work(&self) -> f64;

    /// What it holds from earlier calls.
    fn cached_bytes(&self) -> usize {
        0
    }

    /// Does the work that later calls would share, if it can be held. The batch has no blocks.
    fn prepare(&self, _batch: Batch) -> Result<()> {
        Ok(())
    }

    /// Adds the part to each block's sums: predictors by wanted draws by lines.
    fn add_values(&self, batch: Batch, sums: &mut [Vec<Line>]) -> Result<()>;

    /// Fills in its own draws at these fitted rows, if it can be integrated out. The batch has no blocks.
    fn leave_out(&self, _batch: Batch, _rows: &[usize], _out: &mut LeftOut) -> Result<()> {
        Ok(())
    }
}
