//! What a fit stores of one part: its draws in a run, or the state that it stopped in.

use crate::error::{Error, Result};
use crate::reader::Reader;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Record {
    pub tag: String,
    pub version: usize,
    /// Which of the family's predictors the part belongs to.
    pub predictor: usize,
    pub codes: Vec<i32>,
    pub numbers: Vec<f64>,
}

/// The name of a part's records, and the version of their layout.
#[derive(Debug, Clone, Copy)]
pub struct Tag {
    pub name: &'static str,
    pub version: usize,
}

/// The error for a record that no part of this version wrote.
pub fn unknown(record: &Record) -> Error {
    Error::Damaged(format!(
        "it has a part `{}` of version {}, which may need a later mlabs",
        record.tag, record.version
    ))
}

impl Tag {
    pub fn record(self, predictor: usize, numbers: Vec<f64>) -> Record {
        Record {
            tag: self.name.into(),
            version: self.version,
            predictor,
            codes: Vec::new(),
            numbers,
        }
    }

    /// The numbers of a record that this part can read.
    pub fn read(self, record: &Record) -> Result<Reader<'_, f64>> {
        if record.tag != self.name || record.version != self.version {
            return Err(unknown(record));
        }
        Ok(Reader::new(&record.numbers))
    }

    /// This part's record for a predictor, if there is one.
    pub fn find(self, records: &[Record], predictor: usize) -> Option<&Record> {
        let own = |record: &&Record| record.tag == self.name && record.predictor == predictor;
        records.iter().find(own)
    }

    /// The same, where there must be one.
    pub fn require(self, records: &[Record], predictor: usize) -> Result<&Record> {
        self.find(records, predictor)
            .ok_or_else(|| Error::Damaged(format!("a chain has lost its `{}` part", self.name)))
    }
}
