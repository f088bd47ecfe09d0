//! A grouping as the formula states it, and the tag of its records.

use crate::design::{Block, Scratch};
use crate::parts::terms::basis::{evaluate, Factor};
use crate::record::Tag;
use crate::simd::{flat, lines, Simd};

pub const TAG: Tag = Tag {
    name: "groups",
    version: 1,
};

/// A random intercept or slope: its column of the model matrix, standardised.
#[derive(Debug, Clone, PartialEq)]
pub struct Slope {
    /// The factors whose product is the column; empty for the intercept.
    pub factors: Vec<Factor>,
    /// Zero unless the grouping's first column is an intercept in the same block.
    pub center: f64,
    pub scale: f64,
    /// The first of the consecutive columns whose effects are correlated with this one's.
    pub block: usize,
}

#[derive(Debug, Clone)]
pub struct Grouping {
    /// Its codes go on past the `levels`: the next is the population, and the rest are new levels.
    pub variable: usize,
    pub levels: usize,
    pub slopes: Vec<Slope>,
}

impl Slope {
    pub(super) fn values(&self, simd: Simd, block: &Block) -> Vec<f64> {
        let mut values = lines(block.rows());
        evaluate(
            simd,
            &self.factors,
            block,
            &mut Scratch::default(),
            &mut values,
        );
        let rows = flat(&values)[..block.rows()].iter();
        rows.map(|value| (value - self.center) / self.scale)
            .collect()
    }
}

impl Grouping {
    pub(super) fn width(&self) -> usize {
        self.slopes.len()
    }

    /// Turns one level's effects into those of the model matrix itself.
    pub(super) fn unstandardise(&self, effects: &mut [f64]) {
        for (c, slope) in self.slopes.iter().enumerate() {
            effects[c] /= slope.scale;
            effects[0] -= slope.center * effects[c];
        }
    }

    /// The correlated columns, each later one with each earlier one in turn.
    pub(super) fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let columns = self.slopes.iter().enumerate();
        columns.flat_map(|(i, slope)| (slope.block..i).map(move |j| (i, j)))
    }

    /// Both shapes of the beta prior of a partial correlation with column `j`.
    pub(super) fn shape(&self, j: usize) -> f64 {
        let later = self.slopes[j + 1..].iter();
        0.5 + 0.5 * later.filter(|other| other.block <= j).count() as f64
    }
}
