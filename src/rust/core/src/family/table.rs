//! A family's density, mean and simulation over a table of draws by rows.

use super::link::Link;
use super::outcome::{Observation, Outcome};
use super::response::Response;
use crate::error::{require, Result};
use crate::random::Rng;
use crate::threads::Progress;

/// Draws by rows by predictors, offset included. In it and in every result the draws run fastest.
/// NaN gives NaN.
pub struct LinkTable<'a> {
    values: &'a [f64],
    draws: usize,
    rows: usize,
}

impl<'a> LinkTable<'a> {
    pub fn new(values: &'a [f64], draws: usize, rows: usize) -> Result<Self> {
        let cells = draws.saturating_mul(rows);
        require(
            cells > 0 && values.len() >= cells && values.len() % cells == 0,
            "the draws of the link do not match their shape",
        )?;
        Ok(Self {
            values,
            draws,
            rows,
        })
    }

    /// Hands `visit` each row's index and its draws, predictor by predictor, and
    /// joins the `outputs` that it leaves in their place.
    fn map_rows(
        &self,
        outputs: usize,
        progress: &Progress,
        mut visit: impl FnMut(usize, &mut Vec<f64>),
    ) -> Result<Vec<f64>> {
        let (draws, cells) = (self.draws, self.draws * self.rows);
        let (mut out, mut own) = (vec![0.0; cells * outputs], Vec::new());
        for row in 0..self.rows {
            progress.check()?;
            own.clear();
            for predictor in self.values.chunks(cells) {
                own.extend(&predictor[row * draws..][..draws]);
            }
            visit(row, &mut own);
            for (output, values) in out.chunks_mut(cells).zip(own.chunks(draws)) {
                output[row * draws..][..draws].copy_from_slice(values);
            }
        }
        Ok(out)
    }

    fn check_rows(&self, values: &[f64]) -> Result<()> {
        require(
            values.is_empty() || values.len() == self.rows,
            "the response or weights do not match the rows",
        )
    }

    /// Draws by rows by outputs: the fitted values, or given an outcome the means of new responses.
    pub fn means(
        &self,
        link: &dyn Link,
        outcome: Option<&dyn Outcome>,
        progress: &Progress,
    ) -> Result<Vec<f64>> {
        let outputs = link.outputs(self.values.len() / (self.draws * self.rows));
        self.map_rows(outputs, progress, |_, values| {
            link.to_response(values, self.draws, &|draw| draw);
            if let Some(outcome) = outcome {
                outcome.to_expected(values);
            }
        })
    }

    /// Draws by rows: `score` applied to each row's draws and its response.
    pub fn scores(
        &self,
        response: &Response,
        progress: &Progress,
        score: impl Fn(&[f64], Observation) -> Vec<f64>,
    ) -> Result<Vec<f64>> {
        require(response.rows() > 0, "the response has no rows")?;
        for part in [
            &response.y,
            &response.upper,
            &response.entry,
            &response.weights,
        ] {
            self.check_rows(part)?;
        }
        self.map_rows(1, progress, |row, values| {
            let y = response.y[row];
            let seen = Observation {
                y,
                upper: response.upper.get(row).copied().unwrap_or(y),
                entry: response.entry.get(row).copied().unwrap_or(0.0),
                weight: response.weights.get(row).copied().unwrap_or(1.0),
            };
            *values = score(values, seen);
        })
    }

    /// Quantiles of each row's new response, the probabilities running fastest.
    pub fn quantiles(
        &self,
        outcome: &dyn Outcome,
        weights: &[f64],
        probs: &[f64],
        progress: &Progress,
    ) -> Result<Vec<f64>> {
        self.check_rows(weights)?;
        let (mut out, mut scratch, mut failure) = (Vec::new(), Vec::new(), None);
        self.map_rows(0, progress, |row, values| {
            let weight = weights.get(row).copied().unwrap_or(1.0);
            for pair in probs.chunks(2) {
                let both = [pair[0], pair[pair.len() - 1]];
                match outcome.predictive_interval(values, weight, both, &mut scratch) {
                    Ok(found) => out.extend(&found[..pair.len()]),
                    Err(error) => failure = Some(error),
                }
            }
        })?;
        failure.map_or(Ok(out), Err)
    }

    /// What `read` makes of each row's draws, one row after another.
    pub fn join(&self, progress: &Progress, read: impl Fn(&[f64]) -> Vec<f64>) -> Result<Vec<f64>> {
        let mut out = Vec::new();
        self.map_rows(0, progress, |_, values| out.extend(read(values)))?;
        Ok(out)
    }

    /// `weights` has one value a row, or none.
    pub fn simulate(
        &self,
        outcome: &dyn Outcome,
        weights: &[f64],
        rng: &mut Rng,
        progress: &Progress,
    ) -> Result<Vec<f64>> {
        self.check_rows(weights)?;
        self.map_rows(1, progress, |row, values| {
            *values = outcome.simulate(values, weights.get(row).copied().unwrap_or(1.0), rng);
        })
    }
}
