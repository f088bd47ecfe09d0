//! Shapley values of a black-box function, by enumeration or by antithetic permutation sampling.
//!
//! All coalitions are visited if the budget allows. Otherwise each reference row gets random orders
//! of the players, each followed by its reverse, which is exact for pairwise interactions. A still
//! smaller budget gives one order to each of the first reference rows. A few cases, the anchors,
//! are then set against all reference rows, and their mean correction is added to every case, as a
//! control variate. That is exact for additive functions, and the values always add up.

use super::game::{weight, Game, Sums};
use crate::design::{evenly_spaced, Block};
use crate::error::Result;
use crate::posterior::draws::HELD_VALUES;
use crate::random;
use crate::simd::{flat, Line};
use crate::threads::Progress;
use std::collections::BTreeMap;
use std::ops::Range;

/// Up to this many players, all coalitions cost no more than an order and its reverse.
const FEW_PLAYERS: usize = 2;
const MAX_ENUMERATED: usize = 12;
/// The most orders for one case, in all.
const MAX_ORDERS: usize = 1024;
const ANCHORS: usize = 16;
const BLOCK_ROWS: usize = 512;

pub(super) struct Plan {
    players: Vec<usize>,
    /// How many of the reference rows every case meets.
    pub references: usize,
    /// For each reference row; `None` visits all coalitions.
    orders: Option<usize>,
    /// Positions among the cases. There are none if every case meets every reference row.
    pub anchors: Vec<usize>,
}

/// One coalition, against one reference row, at some slots.
struct Step {
    reference: usize,
    /// By player of the game.
    members: Vec<bool>,
    /// The weight of its worth in the value of some players.
    weights: BTreeMap<usize, f64>,
    slots: Range<usize>,
}

impl Plan {
    /// For about so many evaluations in all.
    pub fn new(game: &Game, players: Vec<usize>, cases: usize, evaluations: usize) -> Self {
        let (each, count) = (evaluations / cases.max(1), players.len());
        let coalitions = (1_usize << count.min(MAX_ENUMERATED)) - 1;
        let affordable = count <= MAX_ENUMERATED && coalitions * game.references <= each;
        let (references, orders) = if count == 0 || affordable {
            (game.references, None)
        } else if count <= FEW_PLAYERS {
            ((each / coalitions).max(2).min(game.references), None)
        } else {
            let pairs = (each / (2 * count - 2)).clamp(1, MAX_ORDERS.max(game.references) / 2);
            let orders = (2 * (pairs / game.references)).max(1);
            ((2 * pairs).min(game.references), Some(orders))
        };
        let anchors = if references < game.references {
            ANCHORS
        } else {
            0
        };
        Self {
            players,
            references,
            orders,
            anchors: evenly_spaced(cases, anchors),
        }
    }

    pub fn is_exact(&self, game: &Game) -> bool {
        self.orders.is_none() && self.references == game.references
    }

    /// Hands `visit` each coalition, a player, and the weight of its worth in that player's value.
    fn coalitions(
        &self,
        game: &Game,
        reference: usize,
        mut visit: impl FnMut(&[bool], usize, f64),
    ) {
        let (count, mut members) = (self.players.len(), vec![false; game.players]);
        let Some(orders) = self.orders else {
            for set in 0..1_usize << count {
                let players = self.players.iter().enumerate();
                players.for_each(|(k, &player)| members[player] = set >> k & 1 == 1);
                for &player in &self.players {
                    visit(
                        &members,
                        player,
                        weight(count, set.count_ones() as usize, members[player]),
                    );
                }
            }
            return;
        };
        for turn in reference * orders..(reference + 1) * orders {
            let mut order = self.players.clone();
            let rng = &mut random::stream([2; 32], (turn / 2) as u64);
            (1..count).for_each(|k| order.swap(k, random::index(rng, k + 1)));
            if turn % 2 == 1 {
                order.reverse();
            }
            members.fill(false);
            for player in order {
                visit(&members, player, -1.0 / orders as f64);
                members[player] = true;
                visit(&members, player, 1.0 / orders as f64);
            }
        }
    }

    fn steps(&self, game: &Game, references: usize, slots: Range<usize>) -> Vec<Step> {
        let mut all = BTreeMap::<_, BTreeMap<usize, f64>>::new();
        for reference in 0..references {
            self.coalitions(game, reference, |members, player, weight| {
                let is_whole = self.players.iter().all(|&player| members[player]);
                let key = (if is_whole { 0 } else { reference }, members.to_vec());
                *all.entry(key).or_default().entry(player).or_insert(0.0) +=
                    weight / references as f64;
            });
        }
        let step = |((reference, members), weights)| Step {
            reference,
            members,
            weights,
            slots: slots.clone(),
        };
        all.into_iter().map(step).collect()
    }

    /// The values at the cases, and then at the anchors against all the reference rows.
    /// `evaluate` gives `layers` by lines for each block.
    pub fn values(
        &self,
        game: &Game,
        cases: &[usize],
        layers: usize,
        progress: &Progress,
        evaluate: impl Fn(&[Block]) -> Result<Vec<Vec<Line>>>,
    ) -> Result<Sums> {
        let anchors = self.anchors.iter().map(|&place| cases[place]);
        let slots: Vec<usize> = cases.iter().copied().chain(anchors).collect();
        let mut sums = Sums::new(game.players, layers, slots.len());
        let mut steps = self.steps(game, self.references, 0..cases.len());
        if !self.anchors.is_empty() {
            steps.extend(self.steps(game, game.references, cases.len()..slots.len()));
        }
        // A point is a step and the slots that share its row, as all do in the empty coalition.
        let mut points = steps.iter().flat_map(|step| {
            let sharing = if step.members.contains(&true) {
                1
            } else {
                step.slots.len()
            };
            step.slots
                .clone()
                .step_by(sharing)
                .map(move |slot| (step, slot..slot + sharing))
        });
        let at_once = (HELD_VALUES / (layers + 4 + 3 * game.columns().count())).max(1);
        loop {
            let points: Vec<(&Step, Range<usize>)> = points.by_ref().take(at_once).collect();
            if points.is_empty() {
                return Ok(sums);
            }
            let block = |points: &[(&Step, Range<usize>)]| {
                progress.check()?;
                Ok(game.block(points.len(), |v| {
                    let place = |(step, own): &(&Step, Range<usize>)| {
                        let mask = game.mask(v, |player| step.members[player]);
                        game.place(v, mask, slots[own.start], step.reference)
                    };
                    points.iter().map(place).collect()
                }))
            };
            let blocks: Vec<Block> = points
                .chunks(BLOCK_ROWS)
                .map(block)
                .collect::<Result<_>>()?;
            for (points, values) in points.chunks(BLOCK_ROWS).zip(evaluate(&blocks)?) {
                progress.check()?;
                add_worths(&mut sums, points, &values);
            }
        }
    }
}

fn add_worths(sums: &mut Sums, points: &[(&Step, Range<usize>)], worths: &[Line]) {
    let mut first = 0;
    while let Some(&(step, _)) = points.get(first) {
        let count = points[first..]
            .iter()
            .take_while(|own| std::ptr::eq(own.0, step))
            .count();
        for (layer, worths) in worths.chunks(worths.len() / sums.layers).enumerate() {
            for (&player, weight) in &step.weights {
                let sums = sums.of(player, layer);
                for (point, worth) in points[first..][..count].iter().zip(&flat(worths)[first..]) {
                    sums[point.1.clone()]
                        .iter_mut()
                        .for_each(|sum| *sum += weight * worth);
                }
            }
        }
        first += count;
    }
}
