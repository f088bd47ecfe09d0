//! The exact values of the terms, each from all coalitions of its own few players.
//!
//! In a coalition a factor reads only the case, only the reference row, or both. Without the last
//! kind the term's worth is (its value at the case) times (a mean over the reference rows), which
//! costs cases + references. Factors that read both cost cases times references.

use super::game::{weight, Game, Sums};
use crate::design::{Block, Scratch};
use crate::error::Result;
use crate::parts::terms::basis::{evaluate, Factor};
use crate::parts::terms::kept::KeptTerm;
use crate::parts::Wanted;
use crate::posterior::draws::coefficients;
use crate::posterior::model::Model;
use crate::simd::{flat, flat_mut, lines, Line, Simd, WIDTH};
use crate::threads::{self, Progress};
use std::collections::BTreeMap;

/// A term with more players has too many coalitions, and is sampled.
pub(super) const MOST_PLAYERS: usize = 10;
/// A task has about this many pairs of a case and a reference row, so that they stay in cache.
const TASK_PAIRS: usize = 12_800;
const MOST_TASK_CASES: usize = 512;
/// The most blocks of pairs that a task keeps.
const KEPT_BLOCKS: usize = 64;

/// A term's players. A set of them has bit k for the k-th.
pub(super) struct Lineup<'a> {
    pub term: &'a KeptTerm,
    pub players: Vec<usize>,
    /// The columns of the factors that have several players.
    joined_columns: Vec<usize>,
}

impl<'a> Lineup<'a> {
    pub fn new(game: &Game, term: &'a KeptTerm) -> Self {
        let is_joined = |factor: &&Factor| game.players_of(factor.variables()).len() > 1;
        let joined = term.factors.iter().filter(is_joined);
        Self {
            term,
            players: game.players_of(term.factors.iter().flat_map(Factor::variables)),
            joined_columns: joined.flat_map(Factor::variables).collect(),
        }
    }

    fn bit(&self, player: usize) -> usize {
        1 << self.players.partition_point(|&other| other < player)
    }

    fn set_of(&self, game: &Game, columns: impl Iterator<Item = usize>) -> usize {
        game.players_of(columns)
            .into_iter()
            .map(|player| self.bit(player))
            .sum()
    }
}

fn subsets(set: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(set), move |&last| {
        last.checked_sub(1).map(|less| less & set)
    })
}

fn multiply(product: &mut [Line], by: &[Line]) {
    flat_mut(product)
        .iter_mut()
        .zip(flat(by))
        .for_each(|(product, by)| *product *= by);
}

struct Task<'a> {
    game: &'a Game<'a>,
    simd: Simd,
    cases: &'a [usize],
    at_cases: Block,
    at_references: Block,
    /// For some columns and their masks: reference rows by the cases' lines.
    pairs: BTreeMap<Vec<(usize, usize)>, Block>,
    on_pairs: Vec<Line>,
    scratch: Scratch,
}

impl Task<'_> {
    /// Leaves in `on_pairs` the product of some factors in a coalition.
    fn evaluate_pairs(&mut self, factors: &[&Factor], is_member: impl Fn(usize) -> bool) {
        let (game, cases) = (self.game, self.cases);
        let columns = || factors.iter().flat_map(|factor| factor.variables());
        let mut key: Vec<_> = columns().map(|v| (v, game.mask(v, &is_member))).collect();
        key.sort_unstable();
        if self.pairs.len() >= KEPT_BLOCKS && !self.pairs.contains_key(&key) {
            self.pairs.clear();
        }
        let (width, references) = (self.at_cases.lines() * WIDTH, self.at_references.rows());
        let places = |v: usize| {
            let mask = game.mask(v, &is_member);
            let with = |reference: usize| {
                let padded = cases.iter().cycle().take(width);
                padded.map(move |&case| game.place(v, mask, case, reference))
            };
            (0..references).flat_map(with).collect()
        };
        let block = self
            .pairs
            .entry(key)
            .or_insert_with(|| game.block(width * references, columns(), places));
        evaluate(
            self.simd,
            factors.iter().copied(),
            block,
            &mut self.scratch,
            &mut self.on_pairs,
        );
    }

    /// Each player's value at the cases, for a coefficient of 1: players by lines.
    fn values(&mut self, lineup: &Lineup) -> Vec<Line> {
        let (simd, factors, count) = (self.simd, &lineup.term.factors, lineup.players.len());
        let (size, references) = (self.at_cases.lines(), self.at_references.rows());
        let sets: Vec<usize> = factors
            .iter()
            .map(|own| lineup.set_of(self.game, own.variables()))
            .collect();
        let mut at = |block: &Block| -> Vec<Vec<Line>> {
            let alone = |factor: &Factor| {
                let mut values = lines(block.rows());
                evaluate(simd, [factor], block, &mut self.scratch, &mut values);
                values
            };
            factors.iter().map(alone).collect()
        };
        let (on_cases, on_references) = (at(&self.at_cases), at(&self.at_references));
        let joined = lineup.set_of(self.game, lineup.joined_columns.iter().copied());
        let (mut worth, mut shares) = (vec![Line::default(); size], lines(references));
        let mut out = vec![Line::default(); count * size];
        for part in subsets(joined) {
            let split = factors
                .iter()
                .zip(&sets)
                .filter(|&(_, &set)| set & part != 0 && set & part != set);
            let split: Vec<&Factor> = split.map(|(factor, _)| factor).collect();
            if !split.is_empty() {
                self.evaluate_pairs(&split, |player| part & lineup.bit(player) != 0);
            }
            for coalition in subsets(((1 << count) - 1) & !joined).map(|rest| rest | part) {
                shares.fill(Line([1.0 / references as f64; WIDTH]));
                for (values, _) in on_references
                    .iter()
                    .zip(&sets)
                    .filter(|own| own.1 & coalition == 0)
                {
                    multiply(&mut shares, values);
                }
                let shares = &flat(&shares)[..references];
                if split.is_empty() {
                    worth.fill(Line([shares.iter().sum(); WIDTH]));
                } else {
                    simd.times(&self.on_pairs, size, shares, &mut worth);
                }
                for (values, _) in on_cases
                    .iter()
                    .zip(&sets)
                    .filter(|own| own.1 & !coalition == 0)
                {
                    multiply(&mut worth, values);
                }
                let members = coalition.count_ones() as usize;
                for (k, out) in out.chunks_mut(size).enumerate() {
                    simd.add_scaled(weight(count, members, coalition >> k & 1 == 1), &worth, out);
                }
            }
        }
        out
    }
}

impl Model<'_> {
    /// The values of some terms at some cases, against the first of the reference rows.
    pub(super) fn term_values(
        &self,
        game: &Game,
        lineups: &[Lineup],
        (cases, references): (&[usize], usize),
        wanted: Wanted,
        threads: usize,
        progress: &Progress,
    ) -> Result<Sums> {
        let layers = self.predictors * wanted.count();
        let mut live: Vec<_> = lineups
            .iter()
            .map(|own| (own, coefficients(own.term, wanted)))
            .collect();
        live.retain(|(own, coefficients)| !own.players.is_empty() && !coefficients.is_empty());
        live.sort_by_key(|own| &own.0.joined_columns);
        let size = (TASK_PAIRS / references / WIDTH).clamp(1, MOST_TASK_CASES / WIDTH) * WIDTH;
        let parts = threads::map(cases.chunks(size).collect(), threads, progress, |cases| {
            let at_cases = game.whole(cases);
            let mut task = Task {
                game,
                simd: self.simd,
                cases,
                on_pairs: vec![Line::default(); references * at_cases.lines()],
                at_cases,
                at_references: game.whole(&Vec::from_iter(game.cases..game.cases + references)),
                pairs: BTreeMap::new(),
                scratch: Scratch::default(),
            };
            let mut sums = Sums::new(game.players, layers, cases.len());
            for (lineup, coefficients) in &live {
                progress.check()?;
                let (values, first) = (task.values(lineup), lineup.term.predictor * wanted.count());
                for (&player, values) in lineup
                    .players
                    .iter()
                    .zip(values.chunks(task.at_cases.lines()))
                {
                    for &(place, coefficient) in coefficients {
                        let sums = sums.of(player, first + place).iter_mut();
                        sums.zip(flat(values))
                            .for_each(|(sum, value)| *sum += coefficient * value);
                    }
                }
            }
            Ok(sums)
        })?;
        let mut sums = Sums::new(game.players, layers, cases.len());
        for (k, part) in parts.into_iter().enumerate() {
            sums.add(&part, &Vec::from_iter(k * size..k * size + part.cases));
        }
        Ok(sums)
    }
}
