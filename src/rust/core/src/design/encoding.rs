//! Everything that a fit must remember of its training predictors' scales.

use super::table::Table;
use super::variable::Variable;
use crate::error::{intact, require, Result};
use crate::threads::Progress;

/// The most training rows that are kept for reference.
const REFERENCE_ROWS: usize = 512;

#[derive(Debug, Clone, PartialEq)]
pub struct Encoding {
    pub variables: Vec<Variable>,
    /// Evenly spaced training rows in the user's units, column by column. They set the geometry of
    /// oblique factors and are the donors for imputation.
    pub reference: Vec<f64>,
    /// How many variables, from the first, the terms and the process may read.
    pub flexible: usize,
    /// How many, from the last, are groupings. New rows may have codes past their levels.
    pub groupings: usize,
}

/// At most `most` evenly spaced indices below `count`.
pub fn evenly_spaced(count: usize, most: usize) -> Vec<usize> {
    let taken = count.min(most);
    (0..taken).map(|i| i * count / taken).collect()
}

impl Encoding {
    pub fn learn(x: Table, levels: &[usize], progress: &Progress) -> Result<Self> {
        require(
            x.rows() > 0 && levels.len() == x.columns(),
            "the predictors are empty or mislabelled",
        )?;
        let rows = evenly_spaced(x.rows(), REFERENCE_ROWS);
        let mut encoding = Self {
            variables: Vec::new(),
            reference: Vec::new(),
            flexible: levels.len(),
            groupings: 0,
        };
        for (v, &levels) in levels.iter().enumerate() {
            progress.check()?;
            encoding
                .variables
                .push(Variable::learn(x.column(v), levels)?);
            encoding
                .reference
                .extend(rows.iter().map(|&row| x.column(v)[row]));
        }
        Ok(encoding)
    }

    /// Rebuilds and validates a stored encoding.
    pub fn restore(variables: Vec<Variable>, reference: Vec<f64>) -> Result<Self> {
        let rows = reference.len() / variables.len().max(1);
        let whole =
            (1..=REFERENCE_ROWS).contains(&rows) && rows * variables.len() == reference.len();
        intact(whole, "its reference rows are incomplete")?;
        for (variable, column) in variables.iter().zip(reference.chunks(rows)) {
            variable.check_table()?;
            let complete = variable.gaps || !column.iter().any(|x| x.is_nan());
            intact(
                complete && variable.check_column(column).is_ok(),
                "a reference row is invalid",
            )?;
        }
        Ok(Self {
            flexible: variables.len(),
            groupings: 0,
            variables,
            reference,
        })
    }

    /// The encoding of the variables that the terms and the process may read. If there are none,
    /// the first variable stands in, so that the table is not empty; their prior then excludes it.
    pub fn flexible_part(&self) -> Self {
        let count = self.flexible.max(1);
        Self {
            variables: self.variables[..count].to_vec(),
            reference: self.reference[..count * self.reference().rows()].to_vec(),
            flexible: count,
            groupings: 0,
        }
    }

    pub fn reference(&self) -> Table<'_> {
        Table {
            values: &self.reference,
            columns: self.variables.len(),
        }
    }

    /// As [`Self::check`], and refuses missing values in a variable that had none in training.
    pub fn check_fitted(&self, x: Table) -> Result<()> {
        self.check(x)?;
        let mut variables = self.variables.iter().enumerate();
        require(
            variables.all(|(v, variable)| variable.gaps || !x.column(v).iter().any(|x| x.is_nan())),
            "a predictor that was complete in training has missing values",
        )
    }

    /// Refuses a table that these variables cannot describe.
    pub fn check(&self, x: Table) -> Result<()> {
        require(
            x.columns() == self.variables.len(),
            "the data has the wrong number of predictors",
        )?;
        (0..x.columns()).try_for_each(|v| self.check_column(v, x.column(v)))
    }

    /// Refuses values that a variable cannot have.
    pub fn check_column(&self, v: usize, column: &[f64]) -> Result<()> {
        if v + self.groupings < self.variables.len() {
            return self.variables[v].check_column(column);
        }
        let is_code = |&code: &f64| code >= 1.0 && code == f64::from(code as u32);
        require(column.iter().all(is_code), "a row has no group")
    }
}
