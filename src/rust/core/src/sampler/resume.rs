//! Starts a chain from a state that it had on fewer rows, under an earlier encoding.
//!
//! The state is only a starting point for a warm-up. Knots keep their quantiles, new levels start
//! outside every subset, and what cannot be carried over starts afresh.

use super::chain::Chain;
use super::state::FAMILY;
use crate::design::Encoding;
use crate::error::Result;
use crate::parts::{process, terms};
use crate::record::Record;
use crate::threads::Progress;

/// Sweeps of one move each, in which the coefficients and the noise settle before terms can die.
const SETTLING_SWEEPS: u64 = 5;

impl Chain<'_> {
    /// The levels of `earlier` must be the first of the present ones.
    pub fn resume(
        &mut self,
        records: &[Record],
        earlier: &Encoding,
        progress: &Progress,
    ) -> Result<()> {
        let (earlier, present) = (&earlier.flexible_part(), self.problem.data.encoding);
        let mut state = self.save();
        for fresh in &mut state {
            let is_same = |own: &&Record| own.tag == fresh.tag && own.predictor == fresh.predictor;
            let Some(old) = records.iter().find(is_same) else {
                continue;
            };
            if old.tag == terms::TAG.name {
                *fresh = self.predictors[old.predictor].terms.carry(old, earlier)?;
            } else if old.tag == process::TAG.name {
                *fresh = process::carry(old, earlier, present)?;
            } else if old.tag == FAMILY.name {
                if self.family.restore(&old.numbers).is_ok() {
                    *fresh = old.clone();
                }
            } else if old.numbers.len() == fresh.numbers.len() {
                *fresh = old.clone();
            }
        }
        self.restore(&state, progress)?;
        let length = std::mem::replace(&mut self.sweep_length, 1);
        self.advance(SETTLING_SWEEPS, Some(0.0..0.01), progress)?;
        self.sweep_length = length;
        Ok(())
    }
}
