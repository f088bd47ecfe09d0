//! The parts that a predictor is the sum of. Each owns its prior, its update,
//! its saved state, its recorded draws and their values at new rows.
//!
//! `linear` and `terms` are columns of the regression, and `groups` give way to them. Any other
//! part is integrated out of it: it implements `Integrated` and has an entry in `LIST`.

pub mod groups;
mod integrated;
pub mod linear;
pub mod process;
mod stated;
mod surface;
pub mod terms;

pub use integrated::{Integrated, Likelihood, PartPrior, Setting, Turn, View, LEAST_WEIGHT};
pub use stated::{Scales, Stated};
pub use surface::{Batch, LeftOut, Rest, Stored, Surface, Wanted};

use crate::design::Encoding;
use crate::error::Result;
use crate::record::Tag;

type Start = for<'a> fn(&PartPrior, Setting<'a>) -> Result<Box<dyn Integrated + 'a>>;

/// How to sample an integrated part, and how to read its draws.
pub struct Entry {
    pub tag: Tag,
    pub start: Start,
    pub surface: fn(&Stored, &Encoding) -> Result<Box<dyn Surface>>,
}

/// The one list of integrated parts.
const LIST: &[Entry] = &[process::ENTRY];

pub fn entry(tag: &str) -> Option<&'static Entry> {
    LIST.iter().find(|entry| entry.tag.name == tag)
}
