//! Effects that differ by group: normal about zero, with one covariance for each grouping.
//!
//! Structural moves do not hold the effects still, but let them give way to the columns
//! (`centring`). Between moves the effects and their covariance are drawn (`updates`). Every step
//! costs a few passes over the rows and the levels.

mod centring;
mod covariance;
mod current;
mod kept;
mod layout;
mod small;
#[cfg(test)]
mod tests;
mod updates;

pub(crate) use current::Groups;
pub use kept::KeptGroups;
#[cfg(test)]
pub(crate) use updates::Step;

use super::terms::basis::{evaluate, Factor};
use crate::design::{Block, Scratch};
use crate::record::Tag;
use crate::simd::{flat, lines, Simd};

pub const TAG: Tag = Tag {
    name: "groups",
    version: 1,
};

/// What a level's effect multiplies: a column of the model matrix, standardised.
#[derive(Debug, Clone, PartialEq)]
pub struct Slope {
    /// None for the intercept.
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
    fn values(&self, simd: Simd, block: &Block) -> Vec<f64> {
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
    fn width(&self) -> usize {
        self.slopes.len()
    }

    /// Turns one level's effects into those of the model matrix itself.
    fn unstandardise(&self, effects: &mut [f64]) {
        for (c, slope) in self.slopes.iter().enumerate() {
            effects[c] /= slope.scale;
            effects[0] -= slope.center * effects[c];
        }
    }
}
