//! Shapley values. The players are the user's variables, and a coalition is worth the mean of f over
//! the reference rows, with its members' values taken from the row that is explained.
//!
//! Values are linear in f, so they are found apart for the terms, the surfaces and the trend beyond
//! the training range. The posterior mean is one function, and gets most of the work. Some draws,
//! with fewer reference rows if there is a surface, then give the intervals about it.

mod game;
mod sampled;
mod terms;

use super::model::Model;
use crate::design::{evenly_spaced, Block, Table, DONORS};
use crate::error::{require, Result};
use crate::family::Link;
use crate::parts::Wanted;
use crate::quantile::quantile;
use crate::simd::{flat, Line};
use crate::threads::Progress;
use game::{Game, Sums};
use sampled::Plan;
use terms::{Lineup, MOST_PLAYERS};

/// The draws get one part in this many of the mean's evaluations.
const DRAWS_COST: usize = 4;
/// The same for the trend, which reads every term at several places.
const TREND_COST: usize = 50;
/// If the trend cannot be set against so many reference rows, it goes to the variables that left.
const FEWEST_FOR_TREND: usize = 8;

pub struct ShapleyRequest<'a> {
    /// Rows to compare with, so ordered that the first few resemble all.
    pub reference: Table<'a>,
    pub players: usize,
    /// For each column, the players that it is computed from.
    pub sources: &'a [Vec<usize>],
    /// The columns that have several players: rows by reference rows by masks by columns. Bit k of
    /// a mask, which counts from 1, says that the column's k-th player comes from the row.
    pub mixed: &'a [f64],
    /// Says what of the predictors is reported.
    pub link: &'a dyn Link,
    /// About how often the surfaces' mean may be evaluated.
    pub evaluations: usize,
    /// The most draws to use for the intervals.
    pub draws: usize,
    pub level: f64,
    pub threads: usize,
}

pub struct Shapley {
    /// The posterior means and their intervals: rows by outputs by players.
    pub mean: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// Whether nothing in the means was sampled.
    pub is_exact: bool,
}

/// One set of draws, or their mean.
struct Pass<'a> {
    model: &'a Model<'a>,
    game: &'a Game<'a>,
    wanted: Wanted<'a>,
    evaluations: usize,
    threads: usize,
    progress: &'a Progress,
}

impl Pass<'_> {
    fn layers(&self) -> usize {
        self.model.predictors * self.wanted.count()
    }

    /// Adds a function's values at some cases to `sums`.
    fn add_sampled(
        &self,
        sums: &mut Sums,
        plan: &Plan,
        cases: &[usize],
        evaluate: impl Fn(&[Block]) -> Result<Vec<Vec<Line>>>,
    ) -> Result<()> {
        let found = plan.values(self.game, cases, self.layers(), self.progress, evaluate)?;
        sums.add(&found, cases);
        if !plan.anchors.is_empty() {
            sums.add_mean(1.0, &found, &Vec::from_iter(cases.len()..found.cases));
            sums.add_mean(-1.0, &found, &plan.anchors);
        }
        Ok(())
    }

    /// The values of f within the training range, and whether they are exact.
    fn within(&self, small: &[Lineup], large: &[Lineup]) -> Result<(Sums, bool)> {
        let Self {
            model,
            game,
            wanted,
            threads,
            progress,
            ..
        } = *self;
        let read = game
            .columns()
            .filter(|&v| model.surfaces.iter().any(|own| own.reads(v)));
        let mut players = game.players_of(read);
        players.extend(large.iter().flat_map(|own| &own.players));
        players.sort_unstable();
        players.dedup();
        let all = Vec::from_iter(0..game.cases);
        let plan = Plan::new(game, players, game.cases, self.evaluations);
        let terms = |against| model.term_values(game, small, against, wanted, threads, progress);
        // A draw's terms and surface partly cancel, but only against the same reference rows.
        let mut sums = if matches!(wanted, Wanted::Mean(_)) || plan.anchors.is_empty() {
            terms((&all, game.references))?
        } else {
            let (mut sums, anchors) = (terms((&all, plan.references))?, &plan.anchors[..]);
            let each = Vec::from_iter(0..anchors.len());
            sums.add_mean(1.0, &terms((anchors, game.references))?, &each);
            sums.add_mean(-1.0, &terms((anchors, plan.references))?, &each);
            sums
        };
        self.add_sampled(&mut sums, &plan, &all, |blocks| {
            let mut values = model.clamped_surfaces(blocks, wanted, false, threads, progress)?;
            for (block, values) in blocks.iter().zip(&mut values) {
                model.add_terms(
                    large.iter().map(|own| own.term),
                    block,
                    wanted,
                    values,
                    progress,
                )?;
            }
            Ok(values)
        })?;
        Ok((sums, plan.is_exact(game)))
    }

    fn trend(&self, blocks: &[Block]) -> Result<Vec<Vec<Line>>> {
        let zeros = |block: &Block| vec![Line::default(); self.layers() * block.lines()];
        let mut values: Vec<_> = blocks.iter().map(zeros).collect();
        self.model.add_beyond(
            blocks,
            self.wanted,
            &mut values,
            self.threads,
            self.progress,
        )?;
        Ok(values)
    }

    /// The trend at whole rows, shared among the variables that left the range by how far they went.
    fn trend_by_excess(&self, rows: &[usize]) -> Result<Sums> {
        let blocks = [self.game.whole(rows)];
        let values = self.trend(&blocks)?;
        let mut sums = Sums::new(self.game.players, self.layers(), rows.len());
        for (row, exit) in blocks[0].exits(&self.model.used) {
            let total: f64 = exit.direction.iter().map(|own| own.1.abs()).sum();
            for &(v, excess) in &exit.direction {
                let players = self.game.players_of([v].into_iter());
                let share = excess.abs() / total / players.len() as f64;
                for (layer, values) in values[0].chunks(blocks[0].lines()).enumerate() {
                    for &player in &players {
                        sums.of(player, layer)[row] += share * flat(values)[row];
                    }
                }
            }
        }
        Ok(sums)
    }

    /// Adds the values of the trend, and says whether they are exact.
    fn add_trend(&self, sums: &mut Sums) -> Result<bool> {
        let (game, (cases, by_reference)) = (self.game, self.game.beyond());
        if cases.is_empty() {
            return Ok(true);
        }
        let players = game.players_of(game.columns());
        let (count, evaluations) = (players.len(), self.evaluations / TREND_COST);
        let mut plan = Plan::new(game, players, cases.len(), evaluations);
        if !by_reference {
            // The trend is 0 at every reference row, so any of them give the same total.
            plan.anchors.clear();
        }
        let affordable = evaluations / cases.len() >= count;
        if affordable && plan.references >= FEWEST_FOR_TREND.min(game.references) {
            self.add_sampled(sums, &plan, &cases, |blocks| self.trend(blocks))?;
            return Ok(plan.is_exact(game));
        }
        sums.add(&self.trend_by_excess(&cases)?, &cases);
        if by_reference {
            let own =
                self.trend_by_excess(&Vec::from_iter(game.cases..game.cases + game.references))?;
            sums.add_mean(-1.0, &own, &Vec::from_iter(0..game.references));
        }
        Ok(count == 1)
    }

    fn values(&self, small: &[Lineup], large: &[Lineup], link: &dyn Link) -> Result<(Sums, bool)> {
        let (mut sums, mut is_exact) = self.within(small, large)?;
        if self.model.extrapolate {
            is_exact &= self.add_trend(&mut sums)?;
        }
        let cells = self.wanted.count() * sums.cases;
        for own in sums.by_player.iter_mut().filter(|own| !own.is_empty()) {
            link.to_link(own, cells);
        }
        Ok((sums, is_exact))
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

impl Model<'_> {
    /// The most rows that explaining `x` evaluates, with one for each donor of a new gap.
    pub fn count_cases(&self, x: Table) -> usize {
        let gapped = self
            .encoding
            .check(x)
            .map_or(0, |()| self.split_rows(x).1.len());
        x.rows() + (DONORS - 1) * gapped
    }

    /// A row with a new gap is explained with each donor's value. Its values add up to the mean over
    /// the donors, from which a prediction differs by taking one donor a draw.
    pub fn shapley(
        &self,
        x: Table,
        request: &ShapleyRequest,
        progress: &Progress,
    ) -> Result<Shapley> {
        require(x.rows() > 0, "there are no rows to explain")?;
        let game = &Game::new(self, x, request)?;
        let lineups = self.terms.iter().map(|term| Lineup::new(game, term));
        let (small, large): (Vec<_>, Vec<_>) =
            lineups.partition(|own| own.players.len() <= MOST_PLAYERS);
        let pass = |wanted, evaluations| {
            let pass = Pass {
                model: self,
                game,
                wanted,
                evaluations,
                threads: request.threads,
                progress,
            };
            pass.values(&small, &large, request.link)
        };
        let (means, is_exact) = pass(Wanted::Mean(self.draws), request.evaluations)?;
        let chosen = evenly_spaced(self.draws, request.draws.max(1));
        let draws = pass(Wanted::Draws(&chosen), request.evaluations / DRAWS_COST)?.0;
        let outputs = request.link.links(self.predictors);
        let zeros = || vec![0.0; x.rows() * outputs * game.players];
        let mut out = Shapley {
            mean: zeros(),
            lower: zeros(),
            upper: zeros(),
            is_exact,
        };
        for (player, output, means) in means.each() {
            progress.check()?;
            let draws = draws.by_player[player].get(output * chosen.len() * game.cases..);
            for (row, cases) in game.cases_of.iter().enumerate() {
                let at = |place: usize| {
                    let case = cases.start + place % cases.len();
                    draws
                        .and_then(|draws| draws.get(place * game.cases + case))
                        .map_or(0.0, |&own| own)
                };
                let mut values: Vec<f64> = (0..chosen.len()).map(at).collect();
                let place = (player * outputs + output) * x.rows() + row;
                out.mean[place] = mean(&means[cases.clone()]);
                let shift = out.mean[place] - mean(&values);
                out.lower[place] = shift + quantile(&mut values, 0.5 - 0.5 * request.level);
                out.upper[place] = shift + quantile(&mut values, 0.5 + 0.5 * request.level);
            }
        }
        Ok(out)
    }
}
