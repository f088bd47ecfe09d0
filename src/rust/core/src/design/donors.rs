//! Nearest-neighbour imputation: the donors are the reference rows most like an incomplete row.

use super::encoding::{evenly_spaced, Encoding};
use super::table::Table;
use super::variable::Variable;

/// The number of neighbours from which a missing value is imputed.
pub const DONORS: usize = 16;
/// The mean squared difference of two independent uniform ranks, used where one is missing.
const INDEPENDENT_DISTANCE: f64 = 1.0 / 6.0;
/// Distances use at most this many evenly spaced columns.
const MAX_COMPARED_COLUMNS: usize = 128;

pub struct Donors<'a> {
    encoding: &'a Encoding,
    /// The reference rows as ranks or level codes, column by column.
    ranked: Vec<f64>,
}

fn ranked(variable: &Variable, x: f64) -> f64 {
    if variable.levels > 0 || x.is_nan() {
        x
    } else {
        variable.rank(x)
    }
}

impl<'a> Donors<'a> {
    pub fn new(encoding: &'a Encoding) -> Self {
        let reference = encoding.reference();
        let columns = encoding.variables.iter().enumerate();
        let ranked = columns.flat_map(|(v, variable)| {
            reference
                .column(v)
                .iter()
                .map(move |&x| ranked(variable, x))
        });
        Self {
            encoding,
            ranked: ranked.collect(),
        }
    }

    /// Every reference row, the nearest first, by the columns that `row` has.
    pub fn nearest(&self, x: Table, row: usize) -> Vec<usize> {
        let count = self.encoding.reference().rows();
        let mut distances = vec![0.0; count];
        for v in evenly_spaced(self.encoding.flexible, MAX_COMPARED_COLUMNS) {
            let (variable, others) = (
                &self.encoding.variables[v],
                &self.ranked[v * count..][..count],
            );
            let own = ranked(variable, x.column(v)[row]);
            // Through the donors, f would follow such a variable in ways that its shape forbids.
            if own.is_nan() || variable.shape.is_monotone() || variable.shape.is_periodic {
                continue;
            }
            let most = if variable.levels > 0 {
                2.0 * INDEPENDENT_DISTANCE
            } else {
                1.0
            };
            for (distance, other) in distances.iter_mut().zip(others) {
                let square = (own - other) * (own - other);
                *distance += if other.is_nan() {
                    INDEPENDENT_DISTANCE
                } else if square < most {
                    square
                } else {
                    most
                };
            }
        }
        // Single precision hides rounding, so that a change of units keeps ties
        // as ties. They break in a scattered order, as training rows may be sorted.
        let mut keys: Vec<u64> = distances
            .iter()
            .enumerate()
            .map(|(i, &distance)| {
                u64::from((distance as f32).to_bits()) << 16 | u64::from((i as u16).reverse_bits())
            })
            .collect();
        keys.sort_unstable();
        keys.into_iter()
            .map(|key| usize::from((key as u16).reverse_bits()))
            .collect()
    }

    /// Imputes a numeric variable: its quantile at the mean rank of the nearest rows that have it.
    pub fn fill(&self, nearest: &[usize], v: usize) -> f64 {
        let column = &self.ranked[v * nearest.len()..][..nearest.len()];
        let donors = nearest
            .iter()
            .map(|&row| column[row])
            .filter(|rank| !rank.is_nan())
            .take(DONORS);
        let (sum, count) = donors.fold((0.0, 0.0), |(sum, count), rank| (sum + rank, count + 1.0));
        self.encoding.variables[v].quantile(if count > 0.0 { sum / count } else { 0.5 })
    }
}
