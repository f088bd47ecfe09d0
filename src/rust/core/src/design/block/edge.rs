//! Rows beyond the training range, and points on the line from such a row back into the range.

use super::{Block, Column};
use crate::design::{encoding::Encoding, variable::Scale};
use crate::simd::{flat, flat_mut, lines};

/// A clamped row, and the direction in which it left the range.
#[derive(Debug, Clone)]
pub struct Exit<'a> {
    block: &'a Block,
    row: usize,
    /// The greatest distance of a variable beyond its training range, in units of that range.
    pub distance: f64,
    /// Each variable that is out, and its signed excess as a share of `distance`.
    pub direction: Vec<(usize, f64)>,
}

impl Column {
    fn is_gap(&self, row: usize) -> bool {
        self.gaps.binary_search(&row).is_ok()
    }
}

impl<'a> Exit<'a> {
    /// From each variable's signed excess; `None` if there is none.
    fn new(block: &'a Block, row: usize, mut direction: Vec<(usize, f64)>) -> Option<Self> {
        let distance = direction.iter().map(|own| own.1.abs()).reduce(f64::max)?;
        direction.iter_mut().for_each(|own| own.1 /= distance);
        Some(Self {
            block,
            row,
            distance,
            direction,
        })
    }

    /// The exits that add up to it: one for each monotone variable, and one for all the others.
    pub fn parts(self, encoding: &Encoding) -> Vec<Self> {
        let excesses = self
            .direction
            .iter()
            .map(|&(v, share)| (v, share * self.distance));
        let (monotone, free): (Vec<_>, Vec<_>) =
            excesses.partition(|own| encoding.variables[own.0].shape.is_monotone());
        if monotone.is_empty() {
            return vec![self];
        }
        let parts = monotone.into_iter().map(|own| vec![own]).chain([free]);
        parts
            .filter_map(|own| Self::new(self.block, self.row, own))
            .collect()
    }

    /// Twice the fraction of training rows in the half of the range next to this edge, and at most
    /// 1. It is low at the end of a long tail.
    pub fn support(&self, encoding: &Encoding) -> f64 {
        let weighted = |&(v, share): &(usize, f64)| {
            let variable = &encoding.variables[v];
            let middle = 0.5 * variable.quantile(0.0) + 0.5 * variable.quantile(1.0);
            let below = variable.rank(middle);
            share.abs() * (2.0 * if share > 0.0 { 1.0 - below } else { below }).min(1.0)
        };
        let total: f64 = self.direction.iter().map(|own| own.1.abs()).sum();
        self.direction.iter().map(weighted).sum::<f64>() / total
    }

    /// A key that is equal for exits that differ only in their distance.
    pub fn place(&self) -> Vec<u64> {
        let mut key = Vec::new();
        for column in &self.block.columns {
            key.extend(column.levels.get(self.row).map(|&level| u64::from(level)));
            for values in column.numbers().filter(|values| !values.is_empty()) {
                key.push(flat(values)[self.row].to_bits());
            }
            key.push(u64::from(column.is_gap(self.row)));
        }
        let direction = self.direction.iter();
        key.extend(direction.flat_map(|&(v, share)| [v as u64, share.to_bits()]));
        key
    }
}

impl Block {
    /// The rows at which a variable in use was clamped, with their indices.
    pub fn exits(&self, used: &[bool]) -> Vec<(usize, Exit<'_>)> {
        let mut excesses = vec![Vec::new(); self.rows];
        let columns = self.columns.iter().zip(used).enumerate();
        for (v, (column, _)) in columns.filter(|(_, (_, &used))| used) {
            for (row, value) in column.unclamped.iter().enumerate() {
                let excess = value - value.clamp(0.0, 1.0);
                if excess != 0.0 && !column.is_gap(row) {
                    excesses[row].push((v, excess));
                }
            }
        }
        let exit = |(row, own)| Some((row, Exit::new(self, row, own)?));
        excesses.into_iter().enumerate().filter_map(exit).collect()
    }

    /// For each exit in turn, its row moved back by each of the depths. A pair that is [clamped
    /// jointly](Self::clamp_pair) has its own way out of the range, so it stays at the edge.
    /// A monotone variable that does not move stands at its median, so that nothing here follows it.
    pub fn inside(exits: &[&Exit], depths: &[f64], encoding: &Encoding) -> Self {
        let rows = exits.len() * depths.len();
        let sources = || {
            exits
                .iter()
                .flat_map(|&exit| depths.iter().map(move |_| exit))
        };
        let mut block = Self::blank(rows, encoding.variables.len());
        for (v, column) in block.columns.iter_mut().enumerate() {
            for (i, exit) in sources().enumerate() {
                let from = &exit.block.columns[v];
                column.median = from.median;
                column.levels.extend(from.levels.get(exit.row));
                column.gaps.extend(from.is_gap(exit.row).then_some(i));
                for (to, from) in column.places_for(from).zip(from.numbers()) {
                    if let Some(&value) = flat(from).get(exit.row) {
                        if to.is_empty() {
                            *to = lines(rows);
                        }
                        flat_mut(to)[i] = value;
                    }
                }
            }
        }
        let monotone = Vec::from_iter(
            (0..encoding.flexible).filter(|&v| encoding.variables[v].shape.is_monotone()),
        );
        for (i, (exit, depth)) in sources().zip(depths.iter().cycle()).enumerate() {
            for &v in monotone.iter().filter(|&&v| v != exit.direction[0].0) {
                let (variable, scales) = (&encoding.variables[v], [Scale::Raw, Scale::Even]);
                for (values, scale) in block.columns[v].scaled.iter_mut().zip(scales) {
                    if let Some(value) = flat_mut(values).get_mut(i) {
                        *value = variable.scaled(variable.quantile(0.5), scale);
                    }
                }
            }
            for &(v, share) in &exit.direction {
                let (column, variable) = (&mut block.columns[v], &encoding.variables[v]);
                let [raw, even] = &mut column.scaled;
                if column.unclamped.is_empty() {
                    column.unclamped = flat(raw)[..rows].to_vec();
                }
                let value = flat(raw)[i] - depth * share;
                let own_units =
                    (1.0 - value) * variable.quantile(0.0) + value * variable.quantile(1.0);
                flat_mut(raw)[i] = value;
                flat_mut(even)[i] = variable.scaled(own_units, Scale::Even);
            }
        }
        block
    }
}
