//! A family's own parameters: in a chain, in its saved state and as stored draws.

use crate::error::{intact, Error, Result};

/// A family's parameter in one draw. It is in the user's units, and may have any sign.
#[derive(Debug, Clone, PartialEq)]
pub enum Parameter {
    Number(&'static str, f64),
    /// Its length is the same in every draw.
    Vector(&'static str, Vec<f64>),
}

impl Parameter {
    pub fn values(&self) -> &[f64] {
        match self {
            Self::Number(_, value) => std::slice::from_ref(value),
            Self::Vector(_, values) => values,
        }
    }

    /// What each value is called in a trace: `sigma`, or `cut[1]`, `cut[2]` and so on.
    pub fn labels(&self) -> Vec<String> {
        match self {
            Self::Number(name, _) => vec![name.to_string()],
            Self::Vector(name, values) => {
                (1..=values.len()).map(|i| format!("{name}[{i}]")).collect()
            }
        }
    }
}

pub(super) fn is_positive(value: f64) -> bool {
    value > 0.0
}

/// The `N` numbers that a saved chain must hold, each finite and `valid`.
pub(super) fn saved<const N: usize>(values: &[f64], valid: fn(f64) -> bool) -> Result<[f64; N]> {
    <[f64; N]>::try_from(values)
        .ok()
        .filter(|values| values.iter().all(|&v| v.is_finite() && valid(v)))
        .ok_or_else(|| Error::Damaged("a chain's parameters do not suit its family".into()))
}

/// The stored draws of a family's parameters. Those of a vector are draws by
/// elements, the draws running fastest.
pub struct Draws<'a> {
    parameters: &'a [(String, Vec<f64>)],
    pub count: usize,
}

impl<'a> Draws<'a> {
    pub fn new(parameters: &'a [(String, Vec<f64>)], count: usize) -> Result<Self> {
        intact(count > 0, "it has no draws")?;
        Ok(Self { parameters, count })
    }

    pub fn has(&self, name: &str) -> bool {
        self.parameters.iter().any(|(key, _)| key == name)
    }

    /// The draws of each element of a parameter, all finite and `valid`.
    pub fn vector(&self, name: &str, valid: fn(f64) -> bool) -> Result<Vec<Vec<f64>>> {
        let found = self.parameters.iter().find(|(key, _)| key == name);
        found
            .map(|(_, values)| values)
            .filter(|values| values.len() % self.count == 0)
            .filter(|values| values.iter().all(|&v| v.is_finite() && valid(v)))
            .map(|values| values.chunks(self.count).map(<[f64]>::to_vec).collect())
            .ok_or_else(|| invalid(name))
    }

    pub fn number(&self, name: &str, valid: fn(f64) -> bool) -> Result<Vec<f64>> {
        let only = <[Vec<f64>; 1]>::try_from(self.vector(name, valid)?);
        only.map(|[values]| values).map_err(|_| invalid(name))
    }
}

fn invalid(name: &str) -> Error {
    Error::Damaged(format!("its draws of {name} are not valid"))
}

#[cfg(test)]
mod tests {
    use super::{is_positive, saved, Draws, Parameter};

    #[test]
    fn a_vector_of_any_sign_is_labelled_saved_and_read_back() {
        let cut = Parameter::Vector("cut", vec![-1.5, 0.0]);
        assert_eq!(cut.labels(), ["cut[1]", "cut[2]"]);
        assert_eq!(saved(cut.values(), |_| true).unwrap(), [-1.5, 0.0]);
        assert!(saved::<2>(cut.values(), is_positive).is_err());

        let stored = [("cut".into(), vec![-1.0, -2.0, -3.0, 1.0, 2.0, 3.0])];
        let draws = Draws::new(&stored, 3).unwrap();
        assert_eq!(draws.vector("cut", |_| true).unwrap()[1], [1.0, 2.0, 3.0]);
        assert!(draws.number("cut", |_| true).is_err());
        let uneven = Draws::new(&stored, 4).unwrap();
        assert!(uneven.vector("cut", |_| true).is_err());
    }
}
