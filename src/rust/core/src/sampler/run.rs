//! Draws from the target that each chain's starting state defines, with invariant moves alone.

use super::chain::Chain;
use super::keep::Trace;
use super::problem::{Inputs, Problem};
use crate::error::{require, Result};
use crate::family::{self, Predictive, SkewedDraws};
use crate::random;
use crate::record::Record;
use crate::threads::{self, Progress};
use crate::whole::CeilDiv;

/// The most draws of a chain at which the predictors are reported, for a quick convergence check.
const WATCHED_DRAWS: usize = 64;
/// The most draws from which the distribution of skewed responses is estimated.
const SKEWED_DRAWS: u64 = 12;

#[derive(Debug, Clone)]
pub struct Plan {
    pub key: [u8; 32],
    /// The structural moves of each chain.
    pub moves: u64,
    /// How many times the chains have been sampled before.
    pub batch: u32,
    pub threads: usize,
    pub chains: Vec<ChainPlan>,
}

#[derive(Debug, Clone)]
pub struct ChainPlan {
    pub stream: u64,
    pub draws: u64,
    pub state: Vec<Record>,
}

#[derive(Debug, Clone)]
pub struct ChainResult {
    /// The draws of each part.
    pub parts: Vec<Record>,
    pub trace: Trace,
    /// The predictors at some rows, for some evenly spaced draws in turn.
    pub watched: Vec<f64>,
    pub watched_draws: usize,
    /// Of new responses, if the noise is skewed.
    pub predictive: Option<Predictive>,
    pub state: Vec<Record>,
    pub capped: bool,
}

/// Runs the planned chains. Each depends on the key, its stream and its state alone.
pub fn sample(inputs: &Inputs, plan: &Plan, progress: &Progress) -> Result<Vec<ChainResult>> {
    let enough = |chain: &ChainPlan| (1..=plan.moves).contains(&chain.draws);
    require(
        !plan.chains.is_empty() && plan.chains.iter().all(enough),
        "each chain needs a draw, and a move after warm-up for each draw",
    )?;
    let rows = Vec::from_iter(0..inputs.response.rows());
    let problem = inputs.problem(&rows, plan.threads, progress)?;
    progress.expect(plan.chains.iter().map(|chain| chain.draws).sum());
    let within = problem.threads_within(plan.threads, plan.chains.len());
    threads::map(
        plan.chains.iter().collect(),
        plan.threads,
        progress,
        |own| {
            threads::with_helpers(within, || {
                run_chain(inputs, &problem, plan, own, within, progress)
            })
        },
    )
}

fn run_chain(
    inputs: &Inputs,
    problem: &Problem,
    plan: &Plan,
    own: &ChainPlan,
    threads: usize,
    progress: &Progress,
) -> Result<ChainResult> {
    let family = family::build_with(inputs.response, &inputs.settings)?;
    let mut chain = Chain::new(
        problem,
        family,
        random::stream(plan.key, own.stream),
        threads,
    )?;
    chain.restore(&own.state, progress)?;
    let due =
        |draw: u64| (u128::from(plan.moves) * u128::from(draw) / u128::from(own.draws)) as u64;
    let (mut trace, mut watched) = (Trace::new(), Vec::new());
    let thinning = (own.draws as usize).ceil_div(WATCHED_DRAWS);
    let mut skewed = SkewedDraws::default();
    for draw in 0..own.draws {
        chain.advance(due(draw + 1) - due(draw), None, progress)?;
        chain.keep(draw as usize, &mut trace);
        if (draw as usize) % thinning == 0 {
            chain.watch(&mut watched);
        }
        let is_due = draw % own.draws.ceil_div(SKEWED_DRAWS) == 0;
        if let Some(model) = chain.family.noise_model().filter(|_| is_due) {
            skewed.add(model, &chain.fitted);
        }
        progress.advance(1);
    }
    let parts = chain.predictors.iter().flat_map(|own| own.kept(plan.batch));
    Ok(ChainResult {
        parts: parts.collect(),
        trace,
        watched_draws: (own.draws as usize).ceil_div(thinning),
        watched,
        predictive: skewed.predictive(inputs.response),
        state: chain.save(),
        capped: chain.predictors.iter().any(|own| own.terms.capped),
    })
}
