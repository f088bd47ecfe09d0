//! One chain's run: the stages of its warm-up, and then its laps of draws.

use super::chain::{Chain, Mode, Span};
use super::keep::{log_likelihoods, Trace};
use super::pace::{Laps, Pace, LEGS};
use super::{ChainPlan, ChainResult, Plan, Stage, BLOCKS_PER_THREAD};
use crate::error::{Error, Result};
use crate::family::{self, Settings};
use crate::random;
use crate::threads::Progress;
use crate::whole::CeilDiv;

/// Each chain's share of the progress bar.
pub(super) const CHAIN_UNITS: u64 = 1 << 30;
/// A lap has at least this many draws.
const LAP_DRAWS: u64 = 10;
const WATCHED_DRAWS: usize = 64;

pub(super) struct Run<'a> {
    pub stages: &'a [Stage<'a>],
    pub settings: &'a Settings,
    pub plan: &'a Plan,
    pub own: &'a ChainPlan,
    pub threads: usize,
    pub progress: &'a Progress,
}

/// Turns a changing forecast into progress that never goes back, and ends when the work does.
struct Meter(u64);

impl Meter {
    /// The units that `work` is worth, if `later` work is expected after it.
    fn take(&mut self, work: f64, later: f64) -> u64 {
        let units = ((self.0 as f64 * work / (work + later).max(1.0)) as u64).min(self.0);
        self.0 -= units;
        units
    }
}

impl<'a> Run<'a> {
    fn enter(&self, stage: &'a Stage, last: Option<Chain>) -> Result<Chain<'a>> {
        let state = last
            .map(|chain| chain.save())
            .or_else(|| self.own.state.clone());
        let threads = self
            .threads
            .min(stage.problem.data.blocks.len() / BLOCKS_PER_THREAD)
            .max(1);
        let mut chain = Chain::new(
            &stage.problem,
            family::build_with(&stage.response, self.settings)?,
            random::stream(self.plan.key, self.own.stream),
            threads,
        )?;
        state.map_or(Ok(()), |state| chain.restore(&state))?;
        Ok(chain)
    }

    /// The moves of a stage's warm-up, as far as they are known.
    fn stage_moves(&self, stage: &Stage, pace: &Pace) -> u64 {
        match self.plan.warmup {
            Some(all) => (all as f64 * stage.share).round() as u64,
            None => LEGS as u64 * pace.on(stage.problem.data.rows).leg(),
        }
    }

    fn laps(&self, pace: &Pace, warmup: u64) -> Laps {
        let most = match (self.plan.warmup, self.plan.sampling) {
            (None, None) => (self.own.draws / LAP_DRAWS).max(1),
            _ => 1,
        };
        let laps = pace.laps(warmup, most);
        let sampling = self
            .plan
            .sampling
            .unwrap_or(laps.sampling.max(self.own.draws));
        Laps { sampling, ..laps }
    }

    /// The work that is expected after stage `index`, in moves times rows.
    fn later_work(&self, index: usize, pace: &Pace, warmup: u64) -> f64 {
        let (mut work, mut rows) = (0.0, self.stages[index].problem.data.rows);
        for stage in &self.stages[index + 1..] {
            rows = stage.problem.data.rows;
            work += self.stage_moves(stage, pace) as f64 * rows as f64;
        }
        let laps = self.laps(&pace.on(rows), warmup);
        work + (laps.sampling + (laps.count - 1) * laps.restart) as f64 * rows as f64
    }

    /// Gives the chain, and the moves that it has made.
    fn warm_up(&self, meter: &mut Meter) -> Result<(Chain<'a>, Pace, u64)> {
        let (mut last, mut made) = (None::<(Chain, Pace)>, 0);
        for (index, stage) in self.stages.iter().enumerate() {
            let (rows, (chain, pace)) = (stage.problem.data.rows, last.take().unzip());
            let mut chain = self.enter(stage, chain)?;
            let mut pace = pace.map_or_else(|| chain.pace(), |pace| pace.on(rows));
            let fixed = self.plan.warmup.map(|_| self.stage_moves(stage, &pace));
            // A short warm-up would have legs of less than a sweep.
            let legs = fixed.map_or(LEGS as u64, |all| (all / 200).clamp(1, LEGS as u64));
            for leg in 0..legs {
                let moves =
                    fixed.map_or(pace.leg(), |all| all * (leg + 1) / legs - all * leg / legs);
                let left = (legs - leg - 1) * moves;
                let later =
                    left as f64 * rows as f64 + self.later_work(index, &pace, made + moves + left);
                let span = Span {
                    moves,
                    units: meter.take(moves as f64 * rows as f64, later),
                };
                chain.advance(span, Mode::Warmup([leg, legs]), self.progress)?;
                pace.record(moves, chain.finding());
                made += moves;
            }
            last = Some((chain, pace));
        }
        let (chain, pace) = last.ok_or(Error::Input("there are no rows".into()))?;
        Ok((chain, pace, self.plan.warmup.unwrap_or(made)))
    }

    pub fn complete(&self) -> Result<ChainResult> {
        let (mut meter, progress) = (Meter(CHAIN_UNITS), self.progress);
        let (mut chain, pace, first) = self.warm_up(&mut meter)?;
        chain
            .predictors
            .iter_mut()
            .for_each(|predictor| predictor.terms.capped = false);
        let (laps, draws) = (self.laps(&pace, first), self.own.draws);
        let restarts = (laps.count - 1) * laps.restart;
        let due =
            |draw: u64| (u128::from(laps.sampling) * u128::from(draw) / u128::from(draws)) as u64;
        let (mut trace, mut left) = (Trace::new(), restarts + laps.sampling);
        let mut worth = |moves: u64| {
            left -= moves;
            Span {
                moves,
                units: meter.take(moves as f64, left as f64),
            }
        };
        let (mut watched, thinning) = (Vec::new(), (draws as usize).ceil_div(WATCHED_DRAWS));
        let start = |lap: u64| draws * lap / laps.count;
        for lap in 0..laps.count {
            if lap > 0 {
                chain.restart(
                    worth(laps.restart),
                    &log_likelihoods(&trace)[start(lap - 1) as usize..],
                    progress,
                )?;
            }
            for draw in start(lap)..start(lap + 1) {
                chain.advance(worth(due(draw + 1) - due(draw)), Mode::Sampling, progress)?;
                chain.keep(draw as usize, &mut trace);
                if (draw as usize) % thinning == 0 {
                    chain.watch(&mut watched);
                }
            }
        }
        let parts = chain
            .predictors
            .iter()
            .flat_map(|predictor| predictor.kept(&mut chain.rng));
        Ok(ChainResult {
            parts: parts.collect(),
            trace,
            watched_draws: (draws as usize).ceil_div(thinning),
            watched,
            state: chain.save(),
            capped: chain
                .predictors
                .iter()
                .any(|predictor| predictor.terms.capped),
            warmup: first + restarts,
            sampling: laps.sampling,
        })
    }
}
