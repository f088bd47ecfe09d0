//! What a run stores of the process: all that its draws can be rebuilt from, given the terms'.
//!
//! The numbers are the seed, the covariance, each draw's unit, each row's response, and each
//! row's weight unless all are 1. In a draw the process has the covariance times the square of
//! the unit, and a row's noise has that square over its weight. The one code says whether the
//! response is relative. Version 1 kriges from every row apart, and version 2 from the sites.

use super::covariance::Covariance;
use crate::error::{intact, Result};
use crate::parts::pseudo::PseudoData;
use crate::parts::Stored;
use crate::reader::Reader;
use crate::record::{Record, Tag};

/// Of a state, and of the draws of format 2.
pub const TAG: Tag = Tag {
    name: "process",
    version: 1,
};
const MERGED: Tag = Tag { version: 2, ..TAG };

pub(crate) const SEEDS: usize = 1 << 31;
/// The share of its variance that a process keeps, however much is read as noise.
const LEAST_LEFT: f64 = 0.01;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Kept {
    pub seed: u32,
    pub covariance: Covariance,
    /// These and the response are in the user's units.
    pub units: Vec<f64>,
    pub data: PseudoData,
    pub merges_ties: bool,
}

impl Kept {
    pub fn pack(&self, predictor: usize) -> Record {
        let mut numbers = vec![f64::from(self.seed)];
        self.covariance.write(&mut numbers);
        numbers.extend(
            self.units
                .iter()
                .chain(&self.data.response)
                .chain(&self.data.weights),
        );
        Record {
            codes: vec![i32::from(self.data.is_relative)],
            ..MERGED.record(predictor, numbers)
        }
    }

    /// Whether the two can be kriged as one. A relative response holds for its own run alone.
    pub fn is_like(&self, other: &Self) -> bool {
        let can_pool = |own: &Self| own.merges_ties && !own.data.is_relative;
        can_pool(self)
            && can_pool(other)
            && self.seed == other.seed
            && self.covariance == other.covariance
    }

    /// Takes in another run's draws. Each row gets the mean weight and the weighted mean response.
    pub fn pool(&mut self, other: Self) {
        let share = other.units.len() as f64 / (self.units.len() + other.units.len()) as f64;
        let PseudoData {
            response, weights, ..
        } = &mut self.data;
        if !other.data.weights.is_empty() {
            weights.resize(response.len(), 1.0);
        }
        for (row, (own, new)) in response.iter_mut().zip(other.data.response).enumerate() {
            let added = share * other.data.weights.get(row).unwrap_or(&1.0);
            let total = weights.get_mut(row).map_or(1.0, |weight| {
                *weight = ((1.0 - share) * *weight + added).max(f64::MIN_POSITIVE);
                *weight
            });
            *own += added / total * (new - *own);
        }
        self.units.extend(other.units);
    }

    pub fn unpack(stored: &Stored, features: usize) -> Result<Self> {
        let merges_ties = stored.record.version == MERGED.version;
        let reader = &mut if merges_ties { MERGED } else { TAG }.read(stored.record)?;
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
        let mut kept = Self {
            seed,
            covariance,
            units,
            merges_ties,
            data: PseudoData {
                response,
                weights,
                is_relative: Reader::new(&stored.record.codes).index(2)? == 1,
            },
        };
        if stored.fine > 0.0 {
            kept.read_as_noise(stored.fine);
        }
        Ok(kept)
    }

    fn read_as_noise(&mut self, variance: f64) {
        let left = 1.0 - variance / self.covariance.variance();
        self.covariance.scale(left.max(LEAST_LEFT));
        self.data.weights.resize(self.data.response.len(), 1.0);
        for weight in &mut self.data.weights {
            *weight /= 1.0 + variance * *weight;
        }
    }
}
