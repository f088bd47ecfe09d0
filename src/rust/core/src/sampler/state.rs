//! A chain's state as records, so that it can go on later or on more rows.

use super::approximation;
use super::chain::Chain;
use crate::error::{intact, Result};
use crate::record::{unknown, Record, Tag};
use crate::threads::Progress;

/// The generator's position, in two halves, and the sweep length less 1.
pub const CHAIN: Tag = Tag {
    name: "chain",
    version: 1,
};
/// Whatever the family needs to go on.
pub const FAMILY: Tag = Tag {
    name: "family",
    version: 1,
};
const HALF: u32 = 40;

impl Chain<'_> {
    pub fn save(&self) -> Vec<Record> {
        let position = self.rng.get_word_pos();
        let own = vec![
            (position >> HALF) as f64,
            (position % (1 << HALF)) as f64,
            (self.sweep_length - 1) as f64,
        ];
        let mut records = vec![CHAIN.record(0, own), FAMILY.record(0, self.family.state())];
        records.extend(
            self.predictors
                .iter()
                .flat_map(|predictor| predictor.save()),
        );
        let approximations = self.approximations.iter().enumerate();
        records.extend(approximations.filter_map(|(k, own)| Some(own.as_ref()?.save(k))));
        records
    }

    /// Validates a saved state, and puts the chain in it.
    pub fn restore(&mut self, records: &[Record], progress: &Progress) -> Result<()> {
        let own = self.save();
        for record in records {
            intact(
                record.predictor < self.predictors.len(),
                "a part has no predictor",
            )?;
            own.iter()
                .find(|own| own.tag == record.tag)
                .ok_or_else(|| unknown(record))?;
        }
        let mut reader = CHAIN.read(CHAIN.require(records, 0)?)?;
        let [high, low] = reader.array()?.map(|half| u128::from(half as u64));
        self.rng.set_word_pos(high << HALF | low);
        self.sweep_length = reader.index(1 << 24)? + 1;
        reader.finish()?;
        let family = FAMILY.require(records, 0)?;
        self.family
            .restore(FAMILY.read(family)?.take(family.numbers.len())?)?;
        for (predictor, fitted) in self.predictors.iter_mut().zip(&mut self.fitted) {
            predictor.working = self.family.working(predictor.index);
            predictor.restore(records, self.problem, progress)?;
            predictor.write_fitted(fitted);
            if let Some(own) = &mut self.approximations[predictor.index] {
                own.restore(approximation::TAG.require(records, predictor.index)?)?;
            }
        }
        Ok(())
    }
}
