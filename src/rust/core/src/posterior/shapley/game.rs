//! The Shapley game's inputs: rows with some players' values from a case (a row to explain), and
//! the rest from a reference row.

use crate::design::{Block, Table};
use crate::error::{require, Result};
use crate::family::Link;
use crate::posterior::model::Model;
use std::ops::Range;

/// The most players that one column may be computed from.
const MAX_SOURCES: usize = 4;

pub struct ShapleyRequest<'a> {
    /// Rows to compare with, so ordered that the first few resemble all.
    pub reference: Table<'a>,
    pub players: usize,
    /// For each column, the players that it is computed from.
    pub sources: &'a [Vec<usize>],
    /// The columns that have several players: rows by reference rows by masks by columns. Bit k of
    /// a mask, which counts from 1, says that the column's k-th player comes from the row.
    pub mixed: &'a [f64],
    /// Decides which predictors are reported, and whether they are centred.
    pub link: &'a dyn Link,
    /// About how often the surfaces may be evaluated: once for the mean, and again for the draws.
    pub evaluations: usize,
    /// The most draws to use for the intervals.
    pub draws: usize,
    pub level: f64,
    pub threads: usize,
}

pub(super) struct Game<'a> {
    /// The cases, the reference rows, and then the columns of several players at each mask,
    /// reference row and case.
    pool: Block,
    sources: &'a [Vec<usize>],
    used: &'a [bool],
    clamped: &'a [bool],
    pub players: usize,
    pub cases: usize,
    pub references: usize,
    /// The cases of each row. A row that needs multiple imputation has a case for each donor.
    pub cases_of: Vec<Range<usize>>,
}

/// Each player's Shapley values at some cases: predictors by draws by cases.
#[derive(Clone)]
pub(super) struct Sums {
    pub cases: usize,
    pub layers: usize,
    /// Empty for a player whose values are all 0.
    pub by_player: Vec<Vec<f64>>,
}

impl Sums {
    pub fn new(players: usize, layers: usize, cases: usize) -> Self {
        let by_player = vec![Vec::new(); players];
        Self {
            cases,
            layers,
            by_player,
        }
    }

    pub fn of(&mut self, player: usize, layer: usize) -> &mut [f64] {
        let own = &mut self.by_player[player];
        own.resize(self.layers * self.cases, 0.0);
        &mut own[layer * self.cases..][..self.cases]
    }

    /// Every player that has something, with each layer and its values.
    pub fn each(&self) -> impl Iterator<Item = (usize, usize, &[f64])> {
        self.by_player
            .iter()
            .enumerate()
            .flat_map(move |(player, own)| {
                let layers = own.chunks(self.cases.max(1)).enumerate();
                layers.map(move |(layer, values)| (player, layer, values))
            })
    }

    /// Adds sums whose cases are these among its own.
    pub fn add(&mut self, other: &Self, cases: &[usize]) {
        for (player, layer, values) in other.each() {
            let sums = self.of(player, layer);
            cases
                .iter()
                .zip(values)
                .for_each(|(&case, value)| sums[case] += value);
        }
    }

    /// Adds to every case the mean of some of the other's cases, times `weight`.
    pub fn add_mean(&mut self, weight: f64, other: &Self, cases: &[usize]) {
        for (player, layer, values) in other.each() {
            let mean = cases.iter().map(|&case| values[case]).sum::<f64>() / cases.len() as f64;
            self.of(player, layer)
                .iter_mut()
                .for_each(|sum| *sum += weight * mean);
        }
    }
}

/// The Shapley weight of a coalition's worth, in the value of a member or of a non-member.
pub(super) fn weight(players: usize, size: usize, is_member: bool) -> f64 {
    let before = size.saturating_sub(usize::from(is_member)).min(players - 1);
    let ways: f64 = (0..before)
        .map(|k| (players - 1 - k) as f64 / (k + 1) as f64)
        .product();
    (if is_member { 1.0 } else { -1.0 }) / (players as f64 * ways)
}

/// The masks that mix a case and a reference row, in the column that has most.
fn count_masks(x: Table, request: &ShapleyRequest) -> Result<usize> {
    let is_sound = |own: &Vec<usize>| {
        (1..=MAX_SOURCES).contains(&own.len()) && own.iter().all(|&p| p < request.players)
    };
    require(
        request.sources.len() == x.columns() && request.sources.iter().all(is_sound),
        "the variables do not match the columns",
    )?;
    let joint = request.sources.iter().filter(|own| own.len() > 1);
    let masks = joint
        .clone()
        .map(|own| (1 << own.len()) - 2)
        .max()
        .unwrap_or(0);
    require(
        request.mixed.len() == joint.count() * masks * request.reference.rows() * x.rows(),
        "the mixed columns do not match the rows",
    )?;
    Ok(masks)
}

impl<'a> Game<'a> {
    pub fn new(model: &'a Model, x: Table, request: &'a ShapleyRequest) -> Result<Self> {
        model.encoding.check(x)?;
        model.check_averaged(request.reference)?;
        let (masks, references) = (count_masks(x, request)?, request.reference.rows());
        let (encoder, incomplete) = (model.encoder(), model.split_rows(x).1);
        let imputed = model.impute(&encoder, x, &incomplete);
        // Each case is a row, and perhaps its place among the incomplete rows and a donor.
        let (mut cases, mut cases_of) = (Vec::new(), Vec::new());
        for row in 0..x.rows() {
            let first = cases.len();
            match incomplete.binary_search(&row) {
                Ok(place) => cases.extend((0..imputed.len()).map(|k| (row, Some((place, k))))),
                Err(_) => cases.push((row, None)),
            }
            cases_of.push(first..cases.len());
        }
        let (pairs, mut table) = (masks * references, Vec::new());
        let mut mixed = request.mixed.chunks((pairs * x.rows()).max(1));
        for (v, variable) in model.encoding.variables.iter().enumerate() {
            let value = |&(row, donor): &(usize, Option<(usize, usize)>)| match donor {
                Some((place, k)) => imputed[k][v * incomplete.len() + place],
                None => x.column(v)[row],
            };
            let own: Vec<f64> = cases.iter().map(value).collect();
            table.extend(own.iter().chain(request.reference.column(v)));
            let joint = (request.sources[v].len() > 1)
                .then(|| mixed.next())
                .flatten();
            model.encoding.check_column(v, joint.unwrap_or(&[]))?;
            // Only a joint column's missing values are read, so no other is left to be imputed.
            let filler = if variable.levels > 0 {
                1.0
            } else {
                variable.quantile(0.5)
            };
            for pair in 0..pairs {
                table.extend(cases.iter().zip(&own).map(|(case, &own)| {
                    match joint.map(|values| values[pair * x.rows() + case.0]) {
                        Some(value) if variable.gaps || !value.is_nan() => value,
                        _ if own.is_nan() => filler,
                        _ => own,
                    }
                }));
            }
        }
        let table = Table::new(&table, x.columns())?;
        Ok(Self {
            pool: encoder.block(table, &Vec::from_iter(0..table.rows())),
            sources: request.sources,
            used: &model.used,
            clamped: &model.clamped,
            players: request.players,
            cases: cases.len(),
            references,
            cases_of,
        })
    }

    /// The columns that f reads.
    pub fn columns(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.used.len()).filter(|&v| self.used[v])
    }

    /// The players that any of these columns are computed from, in ascending order.
    pub fn players_of(&self, columns: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut players: Vec<usize> = columns.flat_map(|v| &self.sources[v]).copied().collect();
        players.sort_unstable();
        players.dedup();
        players
    }

    /// Which of a column's players come from the case: bit k is for its k-th.
    pub fn mask(&self, column: usize, is_member: impl Fn(usize) -> bool) -> usize {
        let bit = |(k, &player): (usize, &usize)| usize::from(is_member(player)) << k;
        self.sources[column].iter().enumerate().map(bit).sum()
    }

    /// Where a column's value lies in the pool.
    pub fn place(&self, column: usize, mask: usize, case: usize, reference: usize) -> usize {
        if mask == 0 {
            self.cases + reference
        } else if mask + 1 == 1 << self.sources[column].len() {
            case
        } else {
            self.cases * (1 + (mask - 1) * self.references + reference) + self.references + case
        }
    }

    pub fn blank(&self, rows: usize) -> Block {
        Block::blank(rows, self.used.len())
    }

    /// Gives a column of a block the values at some places.
    pub fn fill(&self, block: &mut Block, column: usize, places: &[usize]) {
        block.gather(column, &self.pool, places);
    }

    /// So many rows, in which each column that f reads has the values at its `places`.
    pub fn block(&self, rows: usize, places: impl Fn(usize) -> Vec<usize>) -> Block {
        let mut block = self.blank(rows);
        self.columns()
            .for_each(|v| self.fill(&mut block, v, &places(v)));
        block
    }

    /// Whole rows: the cases count from 0, and the reference rows follow them.
    pub fn whole(&self, rows: &[usize]) -> Block {
        self.block(rows.len(), |_| rows.to_vec())
    }

    /// The cases that leave the training range in some coalition, and whether a reference row does.
    pub fn beyond(&self) -> (Vec<usize>, bool) {
        let (mut leaves, mut by_reference) = (vec![false; self.cases], false);
        for (row, _) in self.pool.exits(self.clamped) {
            match row.checked_sub(self.cases + self.references) {
                Some(mixed) => leaves[mixed % self.cases] = true,
                None if row < self.cases => leaves[row] = true,
                None => by_reference = true,
            }
        }
        let cases = (0..self.cases).filter(|&case| by_reference || leaves[case]);
        (cases.collect(), by_reference)
    }
}
