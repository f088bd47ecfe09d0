//! A fit as it is stored, and the parts that its records unpack into.

use crate::design::{Encoding, Table};
use crate::error::{intact, Result};
use crate::format1::background::{self, Background};
use crate::parts::groups::{self, KeptGroups};
use crate::parts::process::{self, Kriging};
use crate::parts::series::{self, KeptSeries};
use crate::parts::terms::kept::{self, KeptTerm};
use crate::parts::{linear, terms, Stated, Stored, Surface};
use crate::record::{unknown, Record};
use std::ops::Range;
use std::sync::Arc;

/// One run of one chain. Chains lie side by side, and shards on top of each other.
#[derive(Debug, Clone)]
pub struct Run {
    pub records: Vec<Record>,
    pub draws: Range<usize>,
    pub shard: usize,
    /// How much of the variance of the first predictor's process to read as noise.
    pub fine: f64,
}

/// A fit as it is stored.
pub struct Saved<'a> {
    pub encoding: Encoding,
    /// Whether inputs are held within the training range.
    pub clamp: bool,
    /// Whether f then goes on from the edge.
    pub extrapolate: bool,
    /// Whether a level shift is left out of that trend. In format 2 it is not.
    pub skips_shifts: bool,
    pub stated: Stated,
    pub runs: Vec<Run>,
    /// The rows of each shard. They may be left out if all parts are columns.
    pub shards: Vec<Table<'a>>,
    pub draws: usize,
    pub predictors: usize,
    /// The bytes that surfaces may hold between calls.
    pub room: usize,
}

/// Whether its draws are stored as they were, and not rebuilt from the others'.
fn is_columns(record: &Record) -> bool {
    [linear::TAG.name, terms::TAG.name, groups::TAG.name].contains(&record.tag.as_str())
}

/// The number of shards, if the runs of each cover every draw once.
pub(super) fn count_shards(saved: &Saved) -> Result<usize> {
    let (mut shards, mut next) = (0, 0);
    for run in &saved.runs {
        let follows = run.shard == shards && run.draws.start == next && !run.draws.is_empty();
        intact(
            follows && run.draws.end <= saved.draws,
            "its chains do not match",
        )?;
        next = run.draws.end % saved.draws;
        shards += usize::from(next == 0);
    }
    intact(
        shards > 0 && next == 0 && saved.predictors > 0,
        "some of its draws are missing",
    )?;
    Ok(shards)
}

pub(super) fn unpack_columns(saved: &Saved, run: &Run) -> Result<Vec<KeptTerm>> {
    let (count, mut all) = (run.draws.len(), Vec::new());
    for predictor in 0..saved.predictors {
        let record = linear::TAG.require(&run.records, predictor)?;
        all.extend(linear::unpack(record, &saved.stated, count)?);
        let record = terms::TAG.require(&run.records, predictor)?;
        all.extend(kept::unpack(
            record,
            &saved.encoding.variables,
            saved.clamp,
            count,
        )?);
    }
    Ok(all)
}

pub(super) fn unpack_groups(saved: &Saved, weight: f64) -> Result<Vec<Arc<KeptGroups>>> {
    let (stated, mut records) = (&saved.stated, Vec::new());
    for (index, run) in saved
        .runs
        .iter()
        .enumerate()
        .filter(|_| !stated.groupings.is_empty())
    {
        for predictor in 0..stated.scales.len().min(saved.predictors) {
            records.push(Stored {
                record: groups::TAG.require(&run.records, predictor)?,
                run: index,
                draws: run.draws.clone(),
                weight,
                rows: 0,
                fine: 0.0,
            });
        }
    }
    KeptGroups::unpack(&records, &stated.groupings)
}

pub(super) fn unpack_surfaces(saved: &Saved, weight: f64) -> Result<Vec<Box<dyn Surface>>> {
    let (mut surfaces, timing) = (Vec::<Box<dyn Surface>>::new(), saved.stated.timing.as_ref());
    let (mut old, mut by_shard) = (Vec::new(), vec![Vec::new(); saved.runs.len()]);
    for (index, run) in saved.runs.iter().enumerate() {
        for record in &run.records {
            intact(
                record.predictor < saved.predictors,
                "a part has no predictor",
            )?;
            let rows = saved.shards.get(run.shard).map_or(0, |x| x.rows());
            let stored = Stored {
                record,
                run: index,
                draws: run.draws.clone(),
                weight,
                rows,
                fine: if record.predictor == 0 { run.fine } else { 0.0 },
            };
            if record.tag == background::TAG.name {
                old.push(stored);
            } else if record.tag == process::TAG.name {
                by_shard[run.shard].push(stored);
            } else if let Some(timing) = timing.filter(|_| record.tag == series::TAG.name) {
                surfaces.push(Box::new(KeptSeries::unpack(&stored, timing)?));
            } else if !is_columns(record) {
                return Err(unknown(record));
            }
        }
    }
    let mut processes = Vec::new();
    for records in by_shard.iter().filter(|records| !records.is_empty()) {
        processes.extend(Kriging::unpack(records, &saved.encoding.flexible_part())?);
    }
    let room = saved.room / processes.len().max(1);
    for kriging in processes {
        surfaces.push(Box::new(kriging.with_room(room)));
    }
    if let Some(old) = Background::unpack(&old, &saved.encoding, saved.predictors, saved.draws)? {
        surfaces.push(Box::new(old));
    }
    Ok(surfaces)
}
