//! A Gaussian process, for what many variables do smoothly together.
//!
//! Warm-up learns its covariance (`warmup`), or finds that it does not pay. Structural moves
//! integrate it out through a sparse factor (`factor`). Its values are never stored: new rows
//! get them by conditioning a path from the prior on the fitted rows (`kriging`).

mod active;
mod cells;
mod climb;
mod conditioning;
mod covariance;
mod current;
mod election;
mod evidence;
mod factor;
mod features;
mod job;
mod kept;
mod kriging;
mod local;
mod paths;
mod points;
mod prior;
mod sites;
#[cfg(test)]
mod tests;
mod tree;
mod warmup;

#[cfg(test)]
pub(crate) use active::Ingredient;

use super::Entry;
use crate::record::Tag;

pub const TAG: Tag = Tag {
    name: "process",
    version: 1,
};

pub(super) const ENTRY: Entry = Entry {
    tag: TAG,
    start: |prior, setting| Ok(Box::new(current::Process::new(prior, setting)?)),
    surface: |stored, encoding| Ok(Box::new(kriging::Kriging::new(stored, encoding)?)),
};
