//! The stages and windows of adaptation.

use super::choices::{Adaptation, Request};
use super::covariance::{fine_variation, CovarianceLearner};
use super::laggards::{replace_laggards, REPLACING};
use super::length::{sweep_length, Finding, Length, WINDOWS};
use super::noise::NoiseLearner;
use crate::design::BLOCK_ROWS;
use crate::error::{require, Result};
use crate::family;
use crate::random::{self, Rng};
use crate::sampler::{Chain, Inputs};
use crate::threads::{self, Progress};

/// Each stage has this many times the rows of the last, and at least half a block.
const STAGE_GROWTH: usize = 4;
/// A warm-up of given length has a window for this many moves, and at least this many windows.
const WINDOW_MOVES: u64 = 100;
const FEWEST_WINDOWS: u64 = 4;
/// From so many rows, a chain's columns take tens of megabytes.
const CROWDED_ROWS: usize = 100_000;

/// The rows of each stage, the last being all of them. Early stages find the
/// broad shape of f at a fraction of the cost, and with less risk of sticking.
fn stage_rows(rows: usize, request: &Request, rng: &mut Rng) -> Vec<Vec<usize>> {
    let mut stages = vec![Vec::from_iter(0..rows)];
    let is_staged = request.states.is_empty() && request.fixed.warmup != Some(0);
    while is_staged && stages[0].len() >= STAGE_GROWTH * BLOCK_ROWS / 2 {
        let groups = stages[0].chunks_exact(STAGE_GROWTH);
        let smaller = groups.map(|group| group[random::index(rng, STAGE_GROWTH)]);
        stages.insert(0, smaller.collect());
    }
    stages
}

/// What a run multiplies the thresholds of its trials by: 1, 1/2, 3/2, 1/4 and so on, evenly from 0
/// to 2 (van der Corput's sequence). The share of a fit's runs that keep the process, or a learned
/// noise, thus rises steadily with its gain, and does not jump with the seed.
fn strictness(run: u32) -> f64 {
    f64::from(run.wrapping_add(1).reverse_bits()) / f64::from(1_u32 << 31)
}

/// On many rows only the chains that are at work hold their columns. That changes no result.
fn rest(chain: &mut Chain) {
    if chain.problem.data.rows >= CROWDED_ROWS {
        chain.vacate();
    }
}

/// Warms the requested chains up together. The result does not depend on the threads.
pub fn adapt(inputs: &Inputs, request: &Request, progress: &Progress) -> Result<Adaptation> {
    let Request {
        fixed,
        streams,
        threads,
        ..
    } = request;
    require(
        !streams.is_empty() && [0, streams.len()].contains(&request.states.len()),
        "the chains are described unevenly",
    )?;
    let rng = &mut random::stream(request.key, 0);
    // Each adaptation of a fit has random numbers of its own.
    rng.set_word_pos(u128::from(streams[0]) << 40);
    let strictness = strictness(request.run);
    let stages = stage_rows(inputs.response.rows(), request, rng);
    // A stage's share of the moves falls as the root of its rows, so that of the work rises so.
    let roots = Vec::from_iter(stages.iter().map(|rows| (rows.len() as f64).sqrt()));
    let total: f64 = roots.iter().map(|root| root.recip()).sum();
    progress.expect(roots.iter().map(|&root| WINDOWS * root as u64).sum());
    let (mut length, mut states) = (Length::new(inputs, request), request.states.clone());
    let (mut noise, mut covariances) = (None, Vec::new());
    let mut fine = [0.0; 2];
    for (rows, root) in stages.iter().zip(&roots) {
        let (problem, response) = (
            inputs.problem(rows, *threads, progress)?,
            inputs.response.subset(rows),
        );
        let within = problem.threads_within(*threads, streams.len());
        let start = |(place, &stream): (usize, &u64)| {
            let family = family::build_with(&response, &inputs.settings)?;
            let mut chain = Chain::new(
                &problem,
                family,
                random::stream(request.key, stream),
                within,
            )?;
            threads::with_helpers(within, || match (states.get(place), &request.extension) {
                (Some(own), Some(earlier)) => chain.resume(own, &earlier.encoding, progress),
                (Some(own), None) => chain.restore(own, progress),
                (None, _) => Ok(()),
            })?;
            rest(&mut chain);
            Ok(chain)
        };
        let mut chains = threads::map(
            streams.iter().enumerate().collect(),
            *threads,
            progress,
            start,
        )?;
        let given = length.start_stage(
            &chains[0],
            root.recip() / total,
            rows.len() == inputs.response.rows(),
        );
        // Every window has a fixed cost, so a warm start has fewer.
        let most = FEWEST_WINDOWS.max((WINDOWS as f64 * request.effort().powf(0.6)).ceil() as u64);
        let windows = given.map_or(most, |all| (all / WINDOW_MOVES).clamp(FEWEST_WINDOWS, most));
        let mut noise_learner = NoiseLearner::new(&mut chains, fixed.noise, strictness);
        let mut learners =
            CovarianceLearner::all(&mut chains, request, strictness, windows, rng, progress)?;
        for window in 0..windows {
            let moves = given.map_or(length.window() * WINDOWS / windows, |all| {
                all * (window + 1) / windows - all * window / windows
            });
            let done = window as f64 / windows as f64..(window + 1) as f64 / windows as f64;
            let sweep = sweep_length(&chains);
            threads::map(chains.iter_mut().collect(), *threads, progress, |chain| {
                (chain.sweep_length, chain.effort) = (sweep, request.effort());
                threads::with_helpers(within, || {
                    chain.refill();
                    chain.advance(moves, Some(done.clone()), progress)
                })?;
                rest(chain);
                Ok(())
            })?;
            let found = Finding::pooled(&chains);
            length.record(moves, found);
            if REPLACING.contains(&done.end) {
                replace_laggards(
                    &mut chains,
                    |stream| {
                        Chain::new(
                            &problem,
                            family::build_with(&response, &inputs.settings)?,
                            stream,
                            within,
                        )
                    },
                    progress,
                )?;
            }
            if let Some(learner) = &mut noise_learner {
                noise = Some(learner.review(&mut chains, done.end)?);
            }
            for learner in &mut learners {
                learner.review(&mut chains, window + 1, found, rng)?;
            }
            progress.advance(WINDOWS * *root as u64 / windows);
        }
        let processes = chains[0].predictors.iter().map(|own| own.process.vecchia());
        covariances = processes.map(|own| Some(own?.covariance.clone())).collect();
        if rows.len() == inputs.response.rows() {
            fine = fine_variation(&chains);
        }
        states = chains.iter().map(Chain::save).collect();
    }
    let (runs, sampling) = length.runs_and_sampling(request.draws);
    Ok(Adaptation {
        states,
        moves: length.made,
        sampling,
        runs,
        noise,
        fine,
        covariances,
    })
}
