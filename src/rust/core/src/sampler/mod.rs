//! The collapsed reversible-jump sampler, and the running of its chains.

mod approximation;
mod chain;
mod correction;
mod faint;
mod keep;
mod pace;
mod predictor;
mod prior;
mod problem;
mod renewal;
mod restart;
mod run;
mod scales;
mod state;
#[cfg(test)]
pub(crate) mod tests;
mod view;

use crate::design::{Data, Encoding, Table, BLOCK_ROWS};
use crate::error::{require, Result};
use crate::family::{self, Response, Settings};
use crate::random;
use crate::record::Record;
use crate::threads::{self, Progress};
pub use keep::Trace;
pub use prior::{PredictorPrior, Prior};
use problem::Problem;
use run::{Run, CHAIN_UNITS};

/// Each warm-up stage on tall data has this many times the rows of the last.
const STAGE_GROWTH: usize = 4;
/// A thread within a chain needs this many blocks to outweigh its hand-over.
const BLOCKS_PER_THREAD: usize = 4;

#[derive(Debug, Clone)]
pub struct Plan {
    pub key: [u8; 32],
    /// Structural moves a chain; `None` lets each chain's progress decide.
    pub warmup: Option<u64>,
    pub sampling: Option<u64>,
    pub threads: usize,
    pub chains: Vec<ChainPlan>,
}

#[derive(Debug, Clone)]
pub struct ChainPlan {
    /// From 1: stream 0 picks the rows of the warm-up stages.
    pub stream: u64,
    pub draws: u64,
    /// Where to go on from; `None` starts with no terms.
    pub state: Option<Vec<Record>>,
}

#[derive(Debug, Clone)]
pub struct ChainResult {
    /// The draws of each part.
    pub parts: Vec<Record>,
    pub trace: Trace,
    /// The predictors at some rows, for some evenly spaced draws in turn.
    pub watched: Vec<f64>,
    pub watched_draws: usize,
    pub state: Vec<Record>,
    pub capped: bool,
    /// The moves that it made.
    pub warmup: u64,
    pub sampling: u64,
}

/// Some rows, and their share of a warm-up of fixed length.
struct Stage<'a> {
    problem: Problem<'a>,
    response: Response,
    share: f64,
}

/// The rows of each stage, the last being all of them. Early stages find the
/// broad shape of f at a fraction of the cost, and with less risk of sticking.
fn stage_rows(rows: usize, plan: &Plan) -> Vec<Vec<usize>> {
    let mut stages = vec![(0..rows).collect::<Vec<_>>()];
    let mut rng = random::stream(plan.key, 0);
    let fresh = plan.warmup != Some(0) && plan.chains.iter().all(|chain| chain.state.is_none());
    while fresh && stages[0].len() >= STAGE_GROWTH * BLOCK_ROWS / 2 {
        let groups = stages[0].chunks_exact(STAGE_GROWTH);
        let smaller = groups
            .map(|group| group[random::index(&mut rng, STAGE_GROWTH)])
            .collect();
        stages.insert(0, smaller);
    }
    stages
}

/// Runs the planned chains. Each depends on the key and its stream alone.
pub fn sample(
    encoding: &Encoding,
    x: Table,
    response: &Response,
    prior: &Prior,
    plan: &Plan,
    progress: &Progress,
) -> Result<Vec<ChainResult>> {
    encoding.check(x)?;

    require(
        x.rows() > 0 && response.rows() == x.rows(),
        "the response and the predictors differ in length",
    )?;
    let enough = |chain: &ChainPlan| {
        chain.draws > 0 && plan.sampling.map_or(true, |moves| chain.draws <= moves)
    };
    require(
        !plan.chains.is_empty() && plan.chains.iter().all(enough),
        "each chain needs a draw, and a move after warm-up for each draw",
    )?;
    let whole = family::build(response, prior.noise)?;
    let flexible = &encoding.flexible_part();
    prior.check(whole.predictors(), flexible.variables.len())?;
    let settings = Settings {
        standardisations: (0..whole.predictors())
            .map(|k| whole.standardisation(k))
            .collect(),
        ..Settings::new(prior.noise)
    };
    let all_rows = stage_rows(x.rows(), plan);
    let share = |rows: &Vec<usize>| (rows.len() as f64).sqrt().recip();
    let total_share: f64 = all_rows.iter().map(share).sum();
    let mut stages = Vec::new();
    for rows in all_rows {
        let mut data = Data::new(encoding, prior.clamp, x, &rows, plan.threads, progress)?;
        data.encoding = flexible;
        stages.push(Stage {
            problem: Problem::new(prior, data),
            response: response.subset(&rows),
            share: share(&rows) / total_share,
        });
    }
    progress.expect(CHAIN_UNITS * plan.chains.len() as u64);

    let inner = (plan.threads / plan.chains.len()).min(x.rows() / (BLOCK_ROWS * BLOCKS_PER_THREAD));
    threads::map(
        plan.chains.iter().collect(),
        plan.threads,
        progress,
        |own| {
            let run = Run {
                stages: &stages,
                settings: &settings,
                plan,
                own,
                threads: inner,
                progress,
            };
            let run = || run.complete();
            if inner < 2 {
                return run();
            }
            threads::with_helpers(inner, run)
        },
    )
}
