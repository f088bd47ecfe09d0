//! The collapsed reversible-jump sampler, and the running of its chains.

mod approximation;
mod chain;
mod correction;
mod faint;
mod keep;
mod predictor;
mod prior;
mod problem;
mod renewal;
mod scales;
mod state;
#[cfg(test)]
pub(crate) mod tests;
mod view;

use crate::design::{Data, Encoding, Table, BLOCK_ROWS};
use crate::error::{require, Error, Result};
use crate::family::{self, Response, Settings};
use crate::random;
use crate::record::Record;
use crate::threads::{self, Progress};
use chain::Chain;
pub use keep::Trace;
pub use prior::{PredictorPrior, Prior};
use problem::Problem;

/// Each warm-up stage on tall data has this many times the rows of the last.
const STAGE_GROWTH: usize = 4;
/// A thread within a chain needs this many blocks to outweigh its hand-over.
const BLOCKS_PER_THREAD: usize = 4;

#[derive(Debug, Clone)]
pub struct Plan {
    pub key: [u8; 32],
    /// Structural moves a chain, warm-up included.
    pub moves: u64,
    pub warmup: u64,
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
    pub state: Vec<Record>,
    pub capped: bool,
}

/// Some rows, and the warm-up moves to make on them.
struct Stage<'a> {
    problem: Problem<'a>,
    response: Response,
    warmup: u64,
}

/// The rows of each stage, the last being all of them. Early stages find the
/// broad shape of f at a fraction of the cost, and with less risk of sticking.
fn stage_rows(rows: usize, plan: &Plan) -> Vec<Vec<usize>> {
    let mut stages = vec![(0..rows).collect::<Vec<_>>()];
    let mut rng = random::stream(plan.key, 0);
    let fresh = plan.warmup > 0 && plan.chains.iter().all(|chain| chain.state.is_none());
    while fresh && stages[0].len() >= STAGE_GROWTH * BLOCK_ROWS / 2 {
        let groups = stages[0].chunks_exact(STAGE_GROWTH);
        let smaller = groups
            .map(|group| group[random::index(&mut rng, STAGE_GROWTH)])
            .collect();
        stages.insert(0, smaller);
    }
    stages
}

fn run_chain(
    stages: &[Stage],

    settings: &Settings,
    plan: &Plan,
    own: &ChainPlan,
    threads: usize,
    progress: &Progress,
) -> Result<ChainResult> {
    let mut last: Option<Chain> = None;
    for stage in stages {
        let state = last
            .take()
            .map(|chain| chain.save())
            .or_else(|| own.state.clone());
        let family = family::build_with(&stage.response, settings)?;
        let threads = threads
            .min(stage.problem.data.blocks.len() / BLOCKS_PER_THREAD)
            .max(1);
        let chain = last.insert(Chain::new(
            &stage.problem,
            family,
            random::stream(plan.key, own.stream),
            threads,
        )?);
        if let Some(state) = state {
            chain.restore(&state)?;
        }
        chain.advance(stage.warmup, true, progress)?;
    }
    let mut chain = last.ok_or(Error::Input("there are no rows".into()))?;
    chain
        .predictors
        .iter_mut()
        .for_each(|predictor| predictor.terms.capped = false);
    let (mut trace, moves) = (Trace::new(), u128::from(plan.moves - plan.warmup));
    let due = |draw: u64| (moves * u128::from(draw) / u128::from(own.draws)) as u64;
    for draw in 0..own.draws {
        chain.advance(due(draw + 1) - due(draw), false, progress)?;
        chain.keep(draw as usize, &mut trace);
    }
    let parts = chain
        .predictors
        .iter()
        .flat_map(|predictor| predictor.kept(&mut chain.rng));
    Ok(ChainResult {
        parts: parts.collect(),
        trace,
        state: chain.save(),
        capped: chain
            .predictors
            .iter()
            .any(|predictor| predictor.terms.capped),
    })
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
        chain.draws > 0 && plan.warmup.saturating_add(chain.draws) <= plan.moves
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
            warmup: (plan.warmup as f64 * share(&rows) / total_share).round() as u64,
        });
    }
    let warming: f64 = stages
        .iter()
        .map(|stage| stage.warmup as f64 * stage.problem.data.rows as f64)
        .sum();
    progress.expect(
        ((warming + (plan.moves - plan.warmup) as f64 * x.rows() as f64) * plan.chains.len() as f64)
            as u64,
    );

    let inner = (plan.threads / plan.chains.len()).min(x.rows() / (BLOCK_ROWS * BLOCKS_PER_THREAD));
    threads::map(
        plan.chains.iter().collect(),
        plan.threads,
        progress,
        |own| {
            let run = || run_chain(&stages, &settings, plan, own, inner, progress);
            if inner < 2 {
                return run();
            }
            threads::with_helpers(inner, run)
        },
    )
}
