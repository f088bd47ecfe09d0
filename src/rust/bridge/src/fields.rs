//! Typed access to the elements of an R list.

use extendr_api::prelude::*;
use mlabs_core::design::Table;
use mlabs_core::error::{Error, Result};
use mlabs_core::memory;

pub struct Fields {
    entries: Vec<(String, Robj)>,
    /// Makes the error for a missing or mistyped element.
    fault: fn(String) -> Error,
}

/// Integers, logicals and doubles alike; NULL is empty.
pub fn numbers(value: &Robj) -> Option<Vec<f64>> {
    let whole = |x: i32| {
        if x == i32::MIN {
            f64::NAN
        } else {
            f64::from(x)
        }
    };
    let mut out = memory::with_capacity(value.len()).ok()?;
    match value.rtype() {
        Rtype::Null => {}
        Rtype::Doubles => out.extend(value.as_real_slice()?),
        Rtype::Integers => out.extend(value.as_integer_slice()?.iter().copied().map(whole)),
        Rtype::Logicals => out.extend(value.as_logical_slice()?.iter().map(|x| {
            if x.is_na() {
                f64::NAN
            } else {
                f64::from(x.is_true())
            }
        })),
        _ => return None,
    }
    Some(out)
}

/// The values as counts, if all are whole and not negative.
pub fn counts(values: &[f64]) -> Option<Vec<usize>> {
    values
        .iter()
        .map(|&x| (x >= 0.0 && x <= 2f64.powi(53) && x.fract() == 0.0).then_some(x as usize))
        .collect()
}

/// A double matrix, borrowed.
pub fn table(x: &Robj) -> Result<Table<'_>> {
    let columns = x
        .dim()
        .filter(|dim| dim.len() == 2)
        .map(|dim| dim[1].0 as usize);
    match (x.as_real_slice(), columns) {
        (Some(values), Some(columns)) => Table::new(values, columns),
        _ => Err(Error::Input(
            "the predictors must be a double matrix".into(),
        )),
    }
}

impl Fields {
    fn new(list: &Robj, fault: fn(String) -> Error) -> Result<Self> {
        let list = list
            .as_list()
            .ok_or_else(|| fault("a list was expected".into()))?;
        Ok(Self {
            entries: list
                .iter()
                .map(|(name, value)| (name.to_owned(), value))
                .collect(),
            fault,
        })
    }

    /// A list of arguments.
    pub fn given(list: &Robj) -> Result<Self> {
        Self::new(list, Error::Input)
    }

    /// A list from a saved fit.
    pub fn stored(list: &Robj) -> Result<Self> {
        Self::new(list, Error::Damaged)
    }

    /// NULL if there is no such element.
    pub fn get(&self, name: &str) -> Robj {
        self.entries
            .iter()
            .find(|entry| entry.0 == name)
            .map_or_else(|| ().into(), |entry| entry.1.clone())
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| entry.0.as_str())
    }

    pub fn invalid(&self, name: &str) -> Error {
        (self.fault)(format!("`{name}` is missing or invalid"))
    }

    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        numbers(&self.get(name)).ok_or_else(|| self.invalid(name))
    }

    pub fn counts(&self, name: &str) -> Result<Vec<usize>> {
        counts(&self.numbers(name)?).ok_or_else(|| self.invalid(name))
    }

    fn only<T: Copy>(&self, name: &str, values: &[T]) -> Result<T> {
        match values {
            [value] => Ok(*value),
            _ => Err(self.invalid(name)),
        }
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        self.only(name, &self.numbers(name)?)
    }

    pub fn count(&self, name: &str) -> Result<usize> {
        self.only(name, &self.counts(name)?)
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        Ok(self.count(name)? != 0)
    }

    pub fn texts(&self, name: &str) -> Result<Vec<String>> {
        self.get(name)
            .as_string_vector()
            .ok_or_else(|| self.invalid(name))
    }

    pub fn text(&self, name: &str) -> Result<String> {
        self.texts(name)?.pop().ok_or_else(|| self.invalid(name))
    }

    pub fn list(&self, name: &str) -> Result<Self> {
        Self::new(&self.get(name), self.fault).map_err(|_| self.invalid(name))
    }

    /// A list of lists.
    pub fn lists(&self, name: &str) -> Result<Vec<Self>> {
        self.list(name)?
            .entries
            .iter()
            .map(|entry| Self::new(&entry.1, self.fault))
            .collect()
    }
}
