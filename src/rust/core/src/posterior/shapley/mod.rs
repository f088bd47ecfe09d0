//! Interventional Shapley values. The players are the user's variables. A coalition's worth is the
//! mean of f over the reference rows, with its members' values from the row to explain.
//!
//! Values are linear in f, so they are found apart for the terms, the surfaces and the trend beyond
//! the training range. The posterior mean is one function, which gives the values. Some draws then
//! give the intervals about them.

mod game;
mod sampled;
mod terms;

use super::draws::mean;
use super::model::Model;
use crate::design::{evenly_spaced, Block, Table, DONORS};
use crate::error::{require, Result};
use crate::family::Link;
use crate::parts::terms::basis::Factor;
use crate::parts::{Detail, Surface, Wanted};
use crate::quantile::quantile;
use crate::simd::{flat, Line};
use crate::threads::Progress;
pub use game::ShapleyRequest;
use game::{Game, Sums};
use sampled::Plan;
use terms::{TermPlayers, MAX_PLAYERS};

/// The cost a row and draw, in evaluations of a term's factor, below which a surface is cheap.
const CHEAP_WORK: f64 = 64.0;
/// The multiple of the budget of evaluations that cheap surfaces, such as groups, get.
const CHEAP_TIMES: usize = 10;
/// The divisor of the trend's budget of evaluations: each one reads every term at several depths.
const TREND_COST: usize = 10;
/// The divisor of the intervals' budget: each evaluation is of many draws, and they need less precision.
const INTERVAL_COST: usize = 3;
/// The fewest reference rows for sampling the trend. Below it, the variables out of range split it.
const MIN_FOR_TREND: usize = 8;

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
    model: &'a Model,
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

    /// Adds a function's Shapley values at some cases to `sums`. Gives the centred errors at the
    /// anchors: their values against all the reference rows, less those against the few.
    fn add_sampled(
        &self,
        sums: &mut Sums,
        plan: &Plan,
        cases: &[usize],
        evaluate: impl Fn(&[Block]) -> Result<Vec<Vec<Line>>>,
    ) -> Result<Sums> {
        let found = plan.values(self.game, cases, self.layers(), self.progress, evaluate)?;
        sums.add(&found, cases);
        let mut errors = Sums::new(self.game.players, self.layers(), plan.anchors.len());
        for (player, layer, values) in found.each().filter(|_| !plan.anchors.is_empty()) {
            let own = errors.of(player, layer);
            for (k, &anchor) in plan.anchors.iter().enumerate() {
                own[k] = values[cases.len() + k] - values[anchor];
            }
            let shift = mean(own);
            own.iter_mut().for_each(|error| *error -= shift);
            sums.of(player, layer)
                .iter_mut()
                .for_each(|sum| *sum += shift);
        }
        Ok(errors)
    }

    /// Adds the values of some surfaces and `large` terms, and says whether they are exact.
    fn add_surfaces(
        &self,
        sums: &mut Sums,
        surfaces: &[&dyn Surface],
        large: &[TermPlayers],
        evaluations: usize,
    ) -> Result<bool> {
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
            .filter(|&v| surfaces.iter().any(|own| own.reads(v)));
        let terms = || large.iter().map(|own| own.term);
        let factors = terms().flat_map(|term| &term.factors);
        let players = game.players_of(read.chain(factors.flat_map(Factor::variables)));
        let plan = Plan::new(game, players, game.cases, evaluations);
        let errors = self.add_sampled(sums, &plan, &Vec::from_iter(0..game.cases), |blocks| {
            let mut values =
                model.sum_of(surfaces, blocks, wanted, Detail::Values, threads, progress)?;
            for (block, values) in blocks.iter().zip(&mut values) {
                model.add_terms(terms(), block, wanted, values, progress)?;
            }
            Ok(values)
        })?;
        if wanted.count() > 1 && !plan.anchors.is_empty() {
            shrink_spread(sums, &errors, &plan.anchors, wanted.count());
        }
        Ok(plan.is_exact(game))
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
        for (row, exit) in blocks[0].exits(&self.model.clamped) {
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
        let (count, evaluations) = (
            players.len(),
            self.evaluations / TREND_COST / game.cases * cases.len(),
        );
        let mut plan = Plan::new(game, players, cases.len(), evaluations);
        if !by_reference {
            // The trend is 0 at every reference row, so any of them give the same total.
            plan.anchors.clear();
        }
        let affordable = evaluations / cases.len() >= count;
        if affordable && plan.references >= MIN_FOR_TREND.min(game.references) {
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

    /// Completes the values of the small terms, and says whether they are then exact.
    fn complete(&self, sums: &mut Sums, large: &[TermPlayers], link: &dyn Link) -> Result<bool> {
        let is_cheap = |own: &&dyn Surface| {
            let draws = (0..self.model.draws).filter(|&draw| own.is_in(draw));
            own.work() < CHEAP_WORK * draws.count() as f64
        };
        let surfaces = self.model.surfaces.iter().map(|surface| &**surface);
        let (cheap, expensive): (Vec<_>, Vec<_>) = surfaces.partition(is_cheap);
        let mut is_exact = self.add_surfaces(sums, &cheap, &[], CHEAP_TIMES * self.evaluations)?
            & self.add_surfaces(sums, &expensive, large, self.evaluations)?;
        if self.model.extrapolate {
            is_exact &= self.add_trend(sums)?;
        }
        let cells = self.wanted.count() * sums.cases;
        for own in sums.by_player.iter_mut().filter(|own| !own.is_empty()) {
            link.to_link(own, cells);
        }
        Ok(is_exact)
    }
}

fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values
        .iter()
        .map(|value| (value - centre).powi(2))
        .sum::<f64>()
        / values.len() as f64
}

/// Draws vary more against a few reference rows than against all. The anchors' `errors` estimate
/// the ratio for each player, and every case's spread is shrunk by it.
fn shrink_spread(sums: &mut Sums, errors: &Sums, anchors: &[usize], draws: usize) {
    let cases = sums.cases;
    for (sums, errors) in sums.by_player.iter_mut().zip(&errors.by_player) {
        for (sums, errors) in sums
            .chunks_mut(draws * cases)
            .zip(errors.chunks(draws * anchors.len()))
        {
            let at = |sums: &[f64], case: usize| {
                Vec::from_iter(sums[case..].iter().step_by(cases).copied())
            };
            let (mut before, mut after) = (0.0, 0.0);
            for (k, &anchor) in anchors.iter().enumerate() {
                let mut values = at(sums, anchor);
                before += variance(&values).sqrt();
                let own = errors[k..].iter().step_by(anchors.len());
                values
                    .iter_mut()
                    .zip(own)
                    .for_each(|(value, error)| *value += error);
                after += variance(&values).sqrt();
            }
            if after < before {
                // Only the departures from the mean of the draws are reported.
                sums.iter_mut().for_each(|sum| *sum *= after / before);
            }
        }
    }
}

impl Model {
    /// The most rows that explaining `x` evaluates, with one for each donor of an imputed row.
    pub fn count_cases(&self, x: Table) -> usize {
        let gapped = self
            .encoding
            .check(x)
            .map_or(0, |()| self.split_rows(x).1.len());
        x.rows() + (DONORS - 1) * gapped
    }

    /// An imputed row is explained with each donor's value. Its values add up to the mean over the
    /// donors, from which a prediction differs by taking one donor a draw.
    pub fn shapley(
        &self,
        x: Table,
        request: &ShapleyRequest,
        progress: &Progress,
    ) -> Result<Shapley> {
        require(x.rows() > 0, "there are no rows to explain")?;
        let game = &Game::new(self, x, request)?;
        let terms = self.terms.iter().filter(|term| !term.factors.is_empty());
        let lineups = terms.map(|term| TermPlayers::new(game, term));
        let (small, large): (Vec<_>, Vec<_>) =
            lineups.partition(|own| own.players.len() <= MAX_PLAYERS);
        let chosen = evenly_spaced(self.draws, request.draws.max(1));
        let (wanted, threads) = (
            [Wanted::Mean(self.draws), Wanted::Draws(&chosen)],
            request.threads,
        );
        let [mut means, mut draws] = self.term_values(game, small, wanted, threads, progress)?;
        let pass = |wanted, evaluations| Pass {
            model: self,
            game,
            wanted,
            evaluations,
            threads,
            progress,
        };
        let is_exact =
            pass(wanted[0], request.evaluations).complete(&mut means, &large, request.link)?;
        pass(wanted[1], request.evaluations / INTERVAL_COST).complete(
            &mut draws,
            &large,
            request.link,
        )?;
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
