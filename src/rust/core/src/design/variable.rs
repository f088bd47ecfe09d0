//! What the training data says of one predictor's scale.

use crate::error::{intact, require, Result};

/// The most points at which a predictor's distribution is tabulated.
const TABLE_POINTS: usize = 129;

/// How a factor sees a numeric predictor. Both map the training range to [0, 1].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scale {
    Raw,
    Rank,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Variable {
    /// The number of levels, or 0 for a numeric predictor.
    pub levels: usize,
    /// Whether any training value was missing.
    pub gaps: bool,
    /// Distinct training values, ascending from the least to the greatest.
    pub values: Vec<f64>,
    /// Their mid-ranks, ascending from 0 to 1.
    pub ranks: Vec<f64>,
}

/// Linear interpolation in an ascending table, constant beyond its ends.
#[inline]
fn interpolate(from: &[f64], to: &[f64], x: f64) -> f64 {
    if from.len() < 2 {
        return to.first().copied().unwrap_or(0.0);
    }
    let i = from[1..from.len() - 1].partition_point(|&point| point <= x);
    // Halves keep the differences finite for any finite values.
    let share = (0.5 * x - 0.5 * from[i]) / (0.5 * from[i + 1] - 0.5 * from[i]);
    let share = if share > 0.0 { share.min(1.0) } else { 0.0 };
    to[i] * (1.0 - share) + to[i + 1] * share
}

impl Variable {
    pub fn learn(column: &[f64], levels: usize) -> Result<Self> {
        let gaps = column.iter().any(|x| x.is_nan());
        let mut variable = Self {
            levels,
            gaps,
            values: Vec::new(),
            ranks: Vec::new(),
        };
        variable.check_column(column)?;
        if levels == 0 {
            variable.tabulate(column);
        }
        Ok(variable)
    }

    fn tabulate(&mut self, column: &[f64]) {
        let mut sorted: Vec<f64> = column.iter().copied().filter(|x| !x.is_nan()).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let points = sorted.len().min(TABLE_POINTS);
        for point in 0..points {
            let value = sorted[point * (sorted.len() - 1) / (points - 1).max(1)];
            if self.values.last() != Some(&value) {
                let ends = sorted.partition_point(|&x| x < value)
                    + sorted.partition_point(|&x| x <= value);
                self.values.push(value);
                self.ranks.push(ends as f64);
            }
        }
        if let (Some(&first), Some(&last)) = (self.ranks.first(), self.ranks.last()) {
            self.ranks
                .iter_mut()
                .for_each(|rank| *rank = (*rank - first) / (last - first).max(1.0));
        }
    }

    pub fn check_column(&self, column: &[f64]) -> Result<()> {
        let levels = self.levels as f64;
        let fits = |x: f64| {
            if self.levels == 0 {
                x.is_finite()
            } else {
                x >= 1.0 && x <= levels && x == f64::from(x as u32)
            }
        };
        require(
            column.iter().all(|&x| x.is_nan() || fits(x)),
            "a predictor holds an infinite value or an unknown level",
        )
    }

    pub fn check_table(&self) -> Result<()> {
        let ascending = |table: &[f64]| {
            table.iter().all(|x| x.is_finite()) && table.windows(2).all(|pair| pair[0] < pair[1])
        };
        let sound = self.values.len() == self.ranks.len()
            && ascending(&self.values)
            && ascending(&self.ranks);
        intact(sound, "a predictor's table of values is out of order")
    }

    /// The levels that a subset chooses from: a gap is one more.
    pub fn states(&self) -> usize {
        self.levels + usize::from(self.gaps)
    }

    /// A value on a scale. Only the raw scale leaves [0, 1].
    #[inline]
    pub fn scaled(&self, x: f64, scale: Scale) -> f64 {
        match (scale, self.values.as_slice()) {
            (Scale::Raw, [low, .., high]) if 0.5 * high > 0.5 * low => {
                (0.5 * x - 0.5 * low) / (0.5 * high - 0.5 * low)
            }
            (Scale::Rank, [_, .., _]) => interpolate(&self.values, &self.ranks, x),
            _ => 0.5,
        }
    }

    /// The continuous quantile function, in the user's units.
    pub fn quantile(&self, probability: f64) -> f64 {
        interpolate(&self.ranks, &self.values, probability)
    }
}
