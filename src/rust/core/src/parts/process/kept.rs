//! What a run stores of the process: all that its draws can be rebuilt from, given the terms'.
//!
//! The numbers are the seed, the covariance, each draw's unit, each row's response, and each
//! row's weight unless all are 1. In a draw the process has the covariance times the square of
//! the unit, and a row's noise has that square over its weight. The one code says whether the
//! response is relative.

use super::covariance::Covariance;
use super::sites::Sites;
use super::TAG;
use crate::error::{intact, Result};
use crate::parts::Stored;
use crate::reader::Reader;
use crate::record::Record;

pub(super) const SEEDS: usize = 1 << 31;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Kept {
    pub seed: u32,
    pub covariance: Covariance,
    /// These and the sites' response are in the user's units.
    pub units: Vec<f64>,
    pub sites: Sites,
}

impl Kept {
    pub fn pack(&self, predictor: usize) -> Record {
        let mut numbers = vec![f64::from(self.seed)];
        self.covariance.write(&mut numbers);
        numbers.extend(
            self.units
                .iter()
                .chain(&self.sites.response)
                .chain(&self.sites.weights),
        );
        Record {
            codes: vec![i32::from(self.sites.is_relative)],
            ..TAG.record(predictor, numbers)
        }
    }

    pub fn unpack(stored: &Stored, features: usize) -> Result<Self> {
        let reader = &mut TAG.read(stored.record)?;
        let (seed, covariance) = (
            reader.index(SEEDS)? as u32,
            Covariance::read(reader, features)?,
        );
        let (units, response) = (
            reader.take(stored.draws.len())?.to_vec(),
            reader.take(stored.rows)?.to_vec(),
        );
        let weights = reader
            .take(if reader.is_empty() { 0 } else { stored.rows })?
            .to_vec();
        reader.finish()?;
        intact(
            stored.rows > 0 && units.iter().chain(&weights).all(|&x| x >= 0.0),
            "its process does not match its rows",
        )?;
        Ok(Self {
            seed,
            covariance,
            units,
            sites: Sites {
                response,
                weights,
                is_relative: Reader::new(&stored.record.codes).index(2)? == 1,
            },
        })
    }
}
