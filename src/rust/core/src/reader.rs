//! Reads stored numbers in order, refusing any that cannot be right.

use crate::error::{intact, Result};

pub struct Reader<'a, T> {
    rest: &'a [T],
}

impl<'a, T: Copy + Into<f64>> Reader<'a, T> {
    pub fn new(values: &'a [T]) -> Self {
        Self { rest: values }
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// The next values, all finite.
    #[inline]
    pub fn take(&mut self, count: usize) -> Result<&'a [T]> {
        intact(count <= self.rest.len(), "its stored values end early")?;
        let taken;
        (taken, self.rest) = self.rest.split_at(count);
        intact(
            taken.iter().all(|&value| value.into().is_finite()),
            "a stored value is not finite",
        )?;
        Ok(taken)
    }

    #[inline]
    pub fn array<const N: usize>(&mut self) -> Result<[f64; N]> {
        let taken = self.take(N)?;
        Ok(std::array::from_fn(|i| taken[i].into()))
    }

    #[inline]
    pub fn number(&mut self) -> Result<f64> {
        Ok(self.take(1)?[0].into())
    }

    /// A whole number below `limit`.
    #[inline]
    pub fn index(&mut self, limit: usize) -> Result<usize> {
        let value = self.number()?;
        let index = value as usize;
        intact(
            index as f64 == value && index < limit,
            "a stored index is out of range",
        )?;
        Ok(index)
    }

    pub fn finish(&self) -> Result<()> {
        intact(self.is_empty(), "its stored values run on past their end")
    }
}
