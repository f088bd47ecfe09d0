//! The same regression on the first few of many rows, which refuses a hopeless change of a column
//! before the rest are read.
//!
//! The rows are in a random order, and so are a process's first sites. What loses much on a
//! sixteenth of them loses about sixteen times as much on all, and would be refused anyway.

use super::judge::HOPELESS;
use crate::linalg::{Collapsed, Contribution, Products};
use crate::simd::Simd;

pub(super) struct Pilot {
    pub system: Collapsed,
    /// Of the column on trial.
    pub ridge: f64,
}

impl Pilot {
    pub fn new(simd: Simd) -> Self {
        Self {
            system: Collapsed::new(simd),
            ridge: 0.0,
        }
    }

    /// Of the column on trial in the place of column `j`, and of that column.
    fn rivals(&mut self, j: usize, products: &Products) -> [Contribution; 2] {
        let held = self.system.held(j);
        [
            self.system.score(products, self.ridge, Some((j, held))),
            held,
        ]
    }

    pub fn refuses(&mut self, j: usize, products: &Products, noise_variance: f64) -> bool {
        let [new, held] = self.rivals(j, products);
        new.gain_over(held, noise_variance) < -HOPELESS
    }

    pub fn add(&mut self, products: &Products) {
        let new = self.system.score(products, self.ridge, None);
        self.system.push(products, new);
    }

    pub fn replace(&mut self, j: usize, products: &Products) {
        let [new, _] = self.rivals(j, products);
        self.system.replace(j, products, new);
    }
}
