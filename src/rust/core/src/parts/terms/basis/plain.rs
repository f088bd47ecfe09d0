//! A variable as a column of `lm()`'s model matrix reads it: never clamped, and never sampled.

use crate::design::{Block, Encoding};
use crate::error::{Error, Result};
use std::sync::Arc;

#[derive(Debug, Clone, PartialEq)]
enum Reading {
    /// The least training value, and the range.
    Number([f64; 2]),
    /// A value for each level.
    Levels(Arc<[f64]>),
    /// A value for each level of an ordered or logical predictor, which is coded as a number.
    Steps(Arc<[f64]>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Plain {
    pub variable: usize,
    reading: Reading,
}

impl Plain {
    /// `values` has one for each level, or is empty for the number itself.
    pub fn new(encoding: &Encoding, variable: usize, values: Vec<f64>) -> Result<Self> {
        let closed = &encoding.variables[..encoding.variables.len() - encoding.groupings];
        let own = closed.get(variable).filter(|own| !own.gaps);
        let reading = own.and_then(|own| {
            if own.levels > 0 {
                return (own.levels == values.len()).then(|| Reading::Levels(values.into()));
            }
            let (low, high) = (own.values.first()?, own.values.last()?);
            Some(match values.len() {
                0 => Reading::Number([*low, high - low]),
                _ => Reading::Steps(values.into()),
            })
        });
        let reading = reading.ok_or_else(|| {
            Error::Damaged("a linear term or a slope does not match its variable".into())
        })?;
        Ok(Self { variable, reading })
    }

    /// Multiplies each of the block's rows by the variable's value there.
    pub fn multiply(&self, block: &Block, out: &mut [f64]) {
        let out = out.iter_mut();
        match &self.reading {
            Reading::Number([low, range]) => out
                .zip(block.unclamped(self.variable))
                .for_each(|(value, raw)| *value *= low + range * raw),
            Reading::Levels(values) => out
                .zip(block.levels(self.variable))
                .for_each(|(value, &level)| *value *= values[level as usize]),
            Reading::Steps(values) => {
                let last = values.len() - 1;
                for (value, raw) in out.zip(block.unclamped(self.variable)) {
                    *value *= values[((raw * last as f64).round() as usize).min(last)];
                }
            }
        }
    }
}
