//! The exact Shapley values of the terms, each from all coalitions of its own few players.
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
use crate::simd::{flat, Line, Simd, WIDTH};
use crate::threads::{self, Progress};
use std::collections::{BTreeMap, BTreeSet};

/// A term with more players has too many coalitions, and is sampled.
pub(super) const MAX_PLAYERS: usize = 10;
/// A task has about this many pairs of a case and a reference row, so that they stay in cache.
const TASK_PAIRS: usize = 8192;
const MAX_TASK_CASES: usize = 512;
/// The most columns of pairs that a task keeps.
const KEPT_COLUMNS: usize = 256;

/// A term's players. A set of them has bit k for the k-th.
pub(super) struct TermPlayers<'a> {
    pub term: &'a KeptTerm,
    pub players: Vec<usize>,
    /// The set of players of each factor.
    sets: Vec<usize>,
}

impl<'a> TermPlayers<'a> {
    pub fn new(game: &Game, term: &'a KeptTerm) -> Self {
        let players = game.players_of(term.factors.iter().flat_map(Factor::variables));
        let mut lineup = Self {
            term,
            players,
            sets: Vec::new(),
        };
        if lineup.players.len() <= MAX_PLAYERS {
            let set = |factor: &Factor| {
                let own = game.players_of(factor.variables());
                own.into_iter().map(|player| lineup.bit(player)).sum()
            };
            lineup.sets = term.factors.iter().map(set).collect();
        }
        lineup
    }

    fn bit(&self, player: usize) -> usize {
        1 << self.players.partition_point(|&other| other < player)
    }

    /// Brings together the terms that read the same pairs of columns, and at the same angle.
    fn sorting_key(&self) -> (Vec<usize>, Vec<u64>) {
        let joined = || {
            let all = self.term.factors.iter().zip(&self.sets);
            all.filter(|own| own.1.count_ones() > 1).map(|own| own.0)
        };
        let angle = |factor: &Factor| match factor {
            Factor::Numeric(numeric) => numeric.oblique.map(|own| own.plane[0].to_bits()),
            _ => None,
        };
        (
            joined().flat_map(Factor::variables).collect(),
            joined().filter_map(angle).collect(),
        )
    }
}

/// Every pair of a case and a reference row: reference rows by the cases' lines.
struct Pairs<'a> {
    game: &'a Game<'a>,
    cases: &'a [usize],
    /// For each mask, the columns that have been asked for.
    by_mask: BTreeMap<usize, Block>,
    made: BTreeSet<(usize, usize)>,
    /// Borrows the columns that a factor reads.
    block: Block,
    scratch: Scratch,
}

impl Pairs<'_> {
    /// Moves a column at a mask into the block, or back out of it.
    fn exchange(&mut self, v: usize, mask: usize) {
        let (game, rows) = (self.game, self.block.rows());
        let source = self.by_mask.entry(mask).or_insert_with(|| game.blank(rows));
        if self.made.insert((v, mask)) {
            let mut places = Vec::with_capacity(rows);
            for reference in 0..game.references {
                places.extend(
                    self.cases
                        .iter()
                        .map(|&case| game.place(v, mask, case, reference)),
                );
                places.resize((reference + 1) * rows / game.references, 0);
            }
            game.fill(source, v, &places);
        }
        self.block.exchange(v, source);
    }

    fn evaluate(
        &mut self,
        simd: Simd,
        factor: &Factor,
        is_member: impl Fn(usize) -> bool,
        out: &mut [Line],
    ) {
        if self.made.len() > KEPT_COLUMNS {
            self.made.clear();
            self.by_mask.clear();
        }
        let game = self.game;
        factor
            .variables()
            .for_each(|v| self.exchange(v, game.mask(v, &is_member)));
        evaluate(simd, [factor], &self.block, &mut self.scratch, out);
        factor
            .variables()
            .for_each(|v| self.exchange(v, game.mask(v, &is_member)));
    }
}

/// The first lines of a buffer, whatever they hold.
fn room(buffer: &mut Vec<Line>, size: usize) -> &mut [Line] {
    buffer.resize(size.max(buffer.len()), Line::default());
    &mut buffer[..size]
}

/// Some cases, and buffers that serve one term after another.
struct Task<'a> {
    simd: Simd,
    pairs: Pairs<'a>,
    /// The cases and the reference rows, and each factor at both.
    ends: [Block; 2],
    at_ends: [Vec<Line>; 2],
    /// Each factor at the pairs, for each of its parts that may come from the case.
    splits: Vec<(usize, usize)>,
    at_pairs: Vec<Line>,
    /// What each matrix of `at_pairs` holds: a factor, and which of its parts. The next term is
    /// often this one with another factor changed.
    held: BTreeMap<usize, (&'a Factor, usize)>,
    product: Vec<Line>,
    shares: Vec<Line>,
    worth: Vec<Line>,
    /// Each player's value at the cases, for a coefficient of 1: players by lines.
    values: Vec<Line>,
}

impl<'a> Task<'a> {
    fn new(simd: Simd, game: &'a Game, cases: &'a [usize]) -> Self {
        let references = Vec::from_iter(game.cases..game.cases + game.references);
        let ends = [game.whole(cases), game.whole(&references)];
        let zeros = |size: usize| vec![Line::default(); size];
        Self {
            simd,
            pairs: Pairs {
                game,
                cases,
                by_mask: BTreeMap::new(),
                made: BTreeSet::new(),
                block: game.blank(game.references * ends[0].lines() * WIDTH),
                scratch: Scratch::default(),
            },
            at_ends: Default::default(),
            splits: Vec::new(),
            at_pairs: Vec::new(),
            held: BTreeMap::new(),
            product: zeros(game.references * ends[0].lines()),
            shares: zeros(ends[1].lines()),
            worth: zeros(ends[0].lines()),
            values: Vec::new(),
            ends,
        }
    }

    fn evaluate_factors(&mut self, lineup: &TermPlayers<'a>) {
        let (factors, size) = (&lineup.term.factors[..], self.product.len());
        for (block, out) in self.ends.iter().zip(&mut self.at_ends) {
            let out = room(out, factors.len() * block.lines()).chunks_mut(block.lines());
            for (factor, out) in factors.iter().zip(out) {
                evaluate(self.simd, [factor], block, &mut self.pairs.scratch, out);
            }
        }
        self.splits.clear();
        for (f, (factor, &set)) in factors.iter().zip(&lineup.sets).enumerate() {
            for (k, part) in (1..set).filter(|part| part & !set == 0).enumerate() {
                if self.held.insert(self.splits.len(), (factor, k)) != Some((factor, k)) {
                    let first = self.splits.len() * size;
                    let out = &mut room(&mut self.at_pairs, first + size)[first..];
                    self.pairs.evaluate(
                        self.simd,
                        factor,
                        |player| part & lineup.bit(player) != 0,
                        out,
                    );
                }
                self.splits.push((f, part));
            }
        }
    }

    /// Leaves a coalition's worth at each case in `worth`.
    fn find_worth(&mut self, sets: &[usize], coalition: usize) {
        let references = self.ends[1].rows();
        self.shares.fill(Line([1.0 / references as f64; WIDTH]));
        for (values, set) in self.at_ends[1].chunks(self.shares.len()).zip(sets) {
            if set & coalition == 0 {
                self.simd.multiply(values, &mut self.shares);
            }
        }
        let shares = &flat(&self.shares)[..references];
        let (size, stride) = (self.product.len(), self.worth.len());
        let is_split = |&k: &usize| sets[self.splits[k].0] & coalition == self.splits[k].1;
        let split = (0..self.splits.len()).filter(is_split);
        let mut split = split.map(|k| &self.at_pairs[k * size..][..size]);
        match (split.next(), split.next()) {
            (None, _) => self.worth.fill(Line([shares.iter().sum(); WIDTH])),
            (Some(only), None) => self.simd.times(only, stride, shares, &mut self.worth),
            (Some(mut first), Some(second)) => {
                if let Some(third) = split.next() {
                    self.product.copy_from_slice(first);
                    split
                        .chain([third])
                        .for_each(|values| self.simd.multiply(values, &mut self.product));
                    first = &self.product;
                }
                self.simd
                    .times_product([first, second], shares, &mut self.worth);
            }
        }
        for (values, set) in self.at_ends[0].chunks(self.worth.len()).zip(sets) {
            if set & !coalition == 0 {
                self.simd.multiply(values, &mut self.worth);
            }
        }
    }

    fn find_values(&mut self, lineup: &TermPlayers<'a>) {
        let (count, size) = (lineup.players.len(), self.worth.len());
        self.evaluate_factors(lineup);
        room(&mut self.values, count * size).fill(Line::default());
        for coalition in 0..1_usize << count {
            self.find_worth(&lineup.sets, coalition);
            let weights = [false, true]
                .map(|is_member| weight(count, coalition.count_ones() as usize, is_member));
            for (k, values) in self.values.chunks_mut(size).take(count).enumerate() {
                self.simd
                    .add_scaled(weights[coalition >> k & 1], &self.worth, values);
            }
        }
    }
}

impl Model {
    /// The values of some terms at all cases, in each of two sets of draws.
    pub(super) fn term_values(
        &self,
        game: &Game,
        mut lineups: Vec<TermPlayers>,
        wanted: [Wanted; 2],
        threads: usize,
        progress: &Progress,
    ) -> Result<[Sums; 2]> {
        let zeros =
            |cases| wanted.map(|own| Sums::new(game.players, self.predictors * own.count(), cases));
        lineups.sort_by_cached_key(TermPlayers::sorting_key);
        let of_term =
            |lineup: &TermPlayers| wanted.map(|own| Vec::from_iter(coefficients(lineup.term, own)));
        let coefficients: Vec<_> = lineups.iter().map(of_term).collect();
        let size = (TASK_PAIRS / game.references / WIDTH).clamp(1, MAX_TASK_CASES / WIDTH) * WIDTH;
        let all = Vec::from_iter(0..game.cases);
        let parts = threads::map(all.chunks(size).collect(), threads, progress, |cases| {
            let (mut task, mut sums) = (Task::new(self.simd, game, cases), zeros(cases.len()));
            for (lineup, coefficients) in lineups.iter().zip(&coefficients) {
                progress.check()?;
                task.find_values(lineup);
                let values = lineup
                    .players
                    .iter()
                    .zip(task.values.chunks(task.worth.len()));
                for (k, (&player, values)) in
                    (0..2).flat_map(|k| values.clone().map(move |own| (k, own)))
                {
                    for &(place, coefficient) in &coefficients[k] {
                        let sums =
                            sums[k].of(player, lineup.term.predictor * wanted[k].count() + place);
                        sums.iter_mut()
                            .zip(flat(values))
                            .for_each(|(sum, value)| *sum += coefficient * value);
                    }
                }
            }
            Ok(sums)
        })?;
        let mut sums = zeros(game.cases);
        for (cases, part) in all.chunks(size).zip(parts) {
            sums.iter_mut()
                .zip(&part)
                .for_each(|(sums, part)| sums.add(part, cases));
        }
        Ok(sums)
    }
}
