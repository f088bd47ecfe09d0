//! What the training data says of one predictor's scale.

use super::shape::KnownShape;
use crate::error::{intact, require, Result};

/// The most points at which a predictor's distribution is tabulated.
const TABLE_POINTS: usize = 129;

/// The scale on which a term reads a numeric predictor. Both map the training range to [0, 1].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scale {
    Raw,
    /// Warped, to spread out rows that a long tail or an outlier squeezes together.
    Even,
}

/// The transformation from a variable's raw scale to [`Scale::Even`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Evening {
    /// The identity.
    None,
    Warp(Warp),
    /// The empirical distribution function, as in format 1. It has a kink at each tabulated value.
    Ranks,
}

/// An inverse hyperbolic sine of the raw scale, which compresses a long tail.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Warp {
    origin: f64,
    unit: f64,
    /// Its values at 0 and at 1.
    ends: [f64; 2],
}

impl Warp {
    fn new(origin: f64, unit: f64) -> Self {
        let unscaled = Self {
            origin,
            unit,
            ends: [0.0; 2],
        };
        Self {
            ends: [0.0, 1.0].map(|raw| unscaled.at(raw)),
            ..unscaled
        }
    }

    #[inline]
    pub fn at(self, raw: f64) -> f64 {
        ((raw - self.origin) / self.unit).asinh()
    }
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
    pub evening: Evening,
    pub shape: KnownShape,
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
            evening: Evening::None,
            shape: KnownShape::default(),
        };
        variable.check_column(column)?;
        if levels == 0 {
            variable.tabulate(column);
            variable.choose_evening();
        }
        Ok(variable)
    }

    /// The warp, if the interquartile range lies near one end of the range or spans little of it.
    /// Saved fits do not store it, so a change to this rule would change their predictions.
    pub fn warp(&self) -> Option<Warp> {
        let [low, median, high] =
            [0.25, 0.5, 0.75].map(|p| self.scaled(self.quantile(p), Scale::Raw));
        let (origin, unit) = match median {
            _ if self.values.len() < 4 => return None,
            median if median < 0.24 => (0.0, low.max(0.25 * median)),
            median if median > 0.76 => (1.0, (1.0 - high).max(0.25 * (1.0 - median))),
            median if high - low < 0.13 => (median, high - low),
            _ => return None,
        };
        Some(Warp::new(origin, unit.max(1e-9)))
    }

    pub fn choose_evening(&mut self) {
        self.evening = self.warp().map_or(Evening::None, Evening::Warp);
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

    /// The number of levels that a subset chooses from, with missing as one more.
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
            (Scale::Even, _) => {
                let raw = || self.scaled(x, Scale::Raw).clamp(0.0, 1.0);
                match self.evening {
                    Evening::None => raw(),
                    Evening::Warp(warp) => {
                        (warp.at(raw()) - warp.ends[0]) / (warp.ends[1] - warp.ends[0])
                    }
                    Evening::Ranks => self.rank(x),
                }
            }
            _ => 0.5,
        }
    }

    /// The interpolated mid-rank of a value, from 0 to 1.
    #[inline]
    pub fn rank(&self, x: f64) -> f64 {
        if self.values.len() < 2 {
            return 0.5;
        }
        interpolate(&self.values, &self.ranks, x)
    }

    /// The training values on either side of a quantile, if they are few enough to be tabulated.
    pub fn values_beside(&self, probability: f64) -> Option<[f64; 2]> {
        (2..TABLE_POINTS).contains(&self.values.len()).then(|| {
            let i =
                self.ranks[1..self.ranks.len() - 1].partition_point(|&rank| rank <= probability);
            [self.values[i], self.values[i + 1]]
        })
    }

    /// The continuous quantile function, in the user's units.
    pub fn quantile(&self, probability: f64) -> f64 {
        interpolate(&self.ranks, &self.values, probability)
    }
}
