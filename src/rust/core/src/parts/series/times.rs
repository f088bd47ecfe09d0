//! Each row's series and time.

use crate::design::{Block, Encoding};
use crate::error::{Error, Result};

/// Times are rounded to this fraction of a step.
pub(super) const TICKS: f64 = 256.0;
/// Any difference of two times is then exact.
const MOST_TICKS: f64 = (1_u64 << 51) as f64;

/// The series as the formula states them.
#[derive(Debug, Clone)]
pub struct Timing {
    time: usize,
    /// The grouping that tells the series apart, if there are several.
    group: Option<usize>,
    /// The steps in the time's training range. The correlation is that over one step.
    steps: f64,
    /// Whether all times are whole steps apart, so that the correlation may be negative.
    pub is_regular: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Point {
    pub series: u32,
    pub tick: i64,
    pub row: usize,
}

impl Timing {
    /// `step` is in the time's own units.
    pub fn new(
        encoding: &Encoding,
        time: usize,
        group: Option<usize>,
        step: f64,
        is_regular: bool,
    ) -> Result<Self> {
        let variables = &encoding.variables;
        let own = variables
            .get(time)
            .filter(|own| own.levels == 0 && !own.gaps);
        let steps = own.map_or(0.0, |own| (own.quantile(1.0) - own.quantile(0.0)) / step);
        let is_grouping = |v: usize| variables.get(v).is_some_and(|own| own.levels > 0);
        match steps > 0.0 && steps.is_finite() && group.map_or(true, is_grouping) {
            true => Ok(Self {
                time,
                group,
                steps,
                is_regular,
            }),
            false => Err(Error::Damaged(
                "its ar1() does not match its variables".into(),
            )),
        }
    }

    pub(super) fn reads(&self, variable: usize) -> bool {
        variable == self.time || Some(variable) == self.group
    }

    /// The rows of some blocks, counted through them all, in the order of their series and times.
    pub(super) fn points(&self, blocks: &[Block]) -> Vec<Point> {
        let mut points = Vec::with_capacity(blocks.iter().map(Block::rows).sum());
        for block in blocks {
            for (i, time) in block.unclamped(self.time).iter().enumerate() {
                let tick = (time * self.steps * TICKS).clamp(-MOST_TICKS, MOST_TICKS);
                points.push(Point {
                    series: self.group.map_or(0, |v| block.levels(v)[i]),
                    tick: tick.round() as i64,
                    row: points.len(),
                });
            }
        }
        points.sort_unstable();
        points
    }
}

impl Point {
    /// Under a negative correlation the errors are those of its size, with the sign changed at
    /// every odd step.
    pub fn is_odd(&self) -> bool {
        (self.tick as f64 / TICKS).round() as i64 % 2 != 0
    }
}

/// The correlation of each point with the one before it.
pub(super) fn transitions(points: &[Point], correlation: f64) -> impl Iterator<Item = f64> + '_ {
    let (rate, mut last) = (correlation.abs().ln() / TICKS, (0, 1.0));
    let later = points.windows(2).map(move |pair| {
        let gap = pair[1].tick - pair[0].tick;
        if pair[0].series != pair[1].series {
            return 0.0;
        }
        if gap == 0 {
            return 1.0;
        }
        if gap != last.0 {
            last = (gap, (rate * gap as f64).exp());
        }
        match correlation < 0.0 && pair[0].is_odd() != pair[1].is_odd() {
            true => -last.1,
            false => last.1,
        }
    });
    std::iter::once(0.0).chain(later)
}
