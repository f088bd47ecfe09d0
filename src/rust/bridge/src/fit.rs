//! Encodes the predictors and runs the chains.

use crate::boundary::{respond, watch_unless_brief};
use crate::fields::{self, Fields};
use crate::needs;
use crate::prior::read_prior;
use crate::reserve::provide;
use crate::stored::{read_encoding, read_records, write_encoding, write_records};
use extendr_api::prelude::*;
use mlabs_core::design::{Encoding, Table};
use mlabs_core::error::{require, Error, Result};
use mlabs_core::family::Response;
use mlabs_core::sampler::{self, ChainPlan, ChainResult, Plan, Prior};

pub fn read_response(list: &Fields) -> Result<Response> {
    Ok(Response {
        family: list.text("family")?,
        y: list.numbers("y")?,
        upper: list.numbers("upper")?,
        weights: list.numbers("weights")?,
        offset: list.numbers("offset")?,
        classes: list.counts("classes")?.pop().unwrap_or(0),
        form: list.counts("form")?.pop().unwrap_or(0),
    })
}

pub fn read_key(control: &Fields) -> Result<[u8; 32]> {
    let bytes: Vec<u8> = control
        .counts("key")?
        .iter()
        .flat_map(|&word| (word as u32).to_le_bytes())
        .collect();
    bytes.try_into().map_err(|_| control.invalid("key"))
}

fn read_plan(control: &Fields) -> Result<Plan> {
    let (streams, draws) = (control.counts("streams")?, control.counts("draws")?);
    let mut states = vec![None; streams.len()];
    if !control.get("states").is_null() {
        let stored =
            Fields::stored(&list!(states = control.get("states")).into())?.lists("states")?;
        states = stored
            .iter()
            .map(|state| read_records(state, "parts").map(Some))
            .collect::<Result<_>>()?;
    }
    require(
        draws.len() == streams.len() && states.len() == streams.len(),
        "the chains are described unevenly",
    )?;
    let chain = |((stream, draws), state)| ChainPlan {
        stream: stream as u64,
        draws: draws as u64,
        state,
    };
    let moves = |name| Ok(control.counts(name)?.pop().map(|moves| moves as u64));
    Ok(Plan {
        key: read_key(control)?,
        warmup: moves("warmup")?,
        sampling: moves("sampling")?,
        threads: control.count("threads")?,
        chains: streams
            .into_iter()
            .zip(draws)
            .zip(states)
            .map(chain)
            .collect(),
    })
}

/// A bound in nanoseconds, known only for new chains of terms alone on one predictor.
fn sampling_time(x: Table, prior: &Prior, plan: &Plan) -> f64 {
    let fresh = plan.chains.iter().all(|chain| chain.state.is_none());
    if !fresh
        || !prior.stated.scales.is_empty()
        || !matches!(&prior.predictors[..], [only] if only.integrated.is_none())
    {
        return f64::INFINITY;
    }
    let known = |moves: Option<u64>| moves.map_or(f64::INFINITY, |moves| moves as f64);
    let moves = (known(plan.warmup) + known(plan.sampling)) * plan.chains.len() as f64;
    (x.rows() + 100) as f64 * (20.0 * moves + 600.0 * x.columns() as f64)
}

fn write_chain(chain: ChainResult) -> Result<List> {
    let trace = List::from_pairs(
        chain
            .trace
            .into_iter()
            .map(|(name, values)| (name, Robj::from(values)))
            .collect::<Vec<_>>(),
    );
    let (parts, state) = (write_records(chain.parts)?, write_records(chain.state)?);
    Ok(list!(
        parts = parts,
        trace = trace,
        state = list!(parts = state),
        capped = chain.capped,
        watched = chain.watched,
        watched_draws = chain.watched_draws as f64,
        warmup = chain.warmup as f64,
        sampling = chain.sampling as f64
    ))
}

#[extendr]
fn encode(x: Robj, levels: Robj) -> List {
    respond(|| {
        let x = fields::table(&x)?;
        let levels = fields::numbers(&levels).and_then(|levels| fields::counts(&levels));
        let levels = levels.ok_or(Error::Input("the numbers of levels must be counts".into()))?;
        let nanoseconds = 100.0 * (x.rows() * x.columns()) as f64;
        Ok(write_encoding(&watch_unless_brief(
            nanoseconds,
            needs::encoding(x),
            None,
            |progress| Encoding::learn(x, &levels, progress),
        )?))
    })
}

#[extendr]
fn sample_chains(encoding: Robj, x: Robj, response: Robj, prior: Robj, control: Robj) -> List {
    respond(|| {
        provide(needs::unpacking(&encoding))?;
        let (encoding, x) = (
            read_encoding(&Fields::stored(&encoding)?)?,
            fields::table(&x)?,
        );
        let (response, prior) = (
            read_response(&Fields::given(&response)?)?,
            read_prior(&Fields::given(&prior)?, &encoding)?,
        );
        let control = Fields::given(&control)?;
        let (plan, report) = (read_plan(&control)?, control.get("progress").as_function());
        let nanoseconds = sampling_time(x, &prior, &plan);
        let need = needs::sampling(&encoding, &response, &prior, &plan);
        let chains = watch_unless_brief(nanoseconds, need, report.as_ref(), |progress| {
            sampler::sample(&encoding, x, &response, &prior, &plan, progress)
        })?;
        let chains: Result<Vec<_>> = chains.into_iter().map(write_chain).collect();
        Ok(List::from_values(chains?))
    })
}

extendr_module! {
    mod fit;
    fn encode;
    fn sample_chains;
}
