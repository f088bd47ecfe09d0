//! Encodes the predictors, adapts and samples.

use crate::boundary::{respond, watch, watch_unless_brief};
use crate::fields::{self, Fields};
use crate::needs;
use crate::prior::read_prior;
use crate::reserve::provide;
use crate::stored::{read_encoding, read_records, write_encoding, write_records};
use extendr_api::prelude::*;
use mlabs_core::adapt::{self, Adaptation, Extension, Fixed, Request};
use mlabs_core::design::Encoding;
use mlabs_core::error::{require, Error, Result};
use mlabs_core::family::noise_model::NoiseKind;
use mlabs_core::family::Response;
use mlabs_core::parts::process::covariance::Covariance;
use mlabs_core::parts::process::features::{features, Feature};
use mlabs_core::reader::Reader;
use mlabs_core::record::Record;
use mlabs_core::sampler::{self, ChainPlan, ChainResult, Inputs, Plan, Prior};

pub fn read_response(list: &Fields) -> Result<Response> {
    Ok(Response {
        family: list.text("family")?,
        y: list.numbers("y")?,
        upper: list.numbers("upper")?,
        entry: list.numbers("entry")?,
        strata: list.numbers("strata")?,
        cuts: list.numbers("cuts")?,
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

/// The records of each chain's state.
fn read_states(control: &Fields) -> Result<Vec<Vec<Record>>> {
    let stored = Fields::stored(&list!(states = control.get("states")).into())?.lists("states")?;
    stored
        .iter()
        .map(|state| read_records(state, "parts"))
        .collect()
}

fn write_state(state: Vec<Record>) -> Result<List> {
    Ok(list!(parts = write_records(state)?))
}

fn moves(list: &Fields, name: &str) -> Result<Vec<u64>> {
    Ok(list
        .counts(name)?
        .iter()
        .map(|&count| count as u64)
        .collect())
}

const NOISE_KINDS: [(&str, NoiseKind); 3] = [
    ("normal", NoiseKind::Normal),
    ("mixture", NoiseKind::Mixture),
    ("skewed", NoiseKind::Skewed),
];

fn read_request(control: &Fields, threads: usize) -> Result<Request> {
    let covariance = |own: &Fields| {
        let (mut numbers, relevances) = (own.numbers("variances")?, own.numbers("relevances")?);
        numbers.extend(&relevances);
        let read = || Covariance::read(&mut Reader::new(&numbers), relevances.len());
        (!numbers.is_empty()).then(read).transpose()
    };
    let noise = control.get("noise");
    Ok(Request {
        key: read_key(control)?,
        streams: moves(control, "streams")?,
        states: read_states(control)?,
        draws: control.count("draws")? as u64,
        run: control.count("run")? as u32,
        fixed: Fixed {
            warmup: moves(control, "warmup")?.pop(),
            sampling: moves(control, "sampling")?.pop(),
            runs: moves(control, "runs")?.pop().filter(|&runs| runs > 0),
            noise: NOISE_KINDS
                .iter()
                .find(|kind| noise.as_str() == Some(kind.0))
                .map(|kind| kind.1),
            covariances: control
                .lists("covariances")?
                .iter()
                .map(covariance)
                .collect::<Result<_>>()?,
        },
        threads,
        extension: (!control.get("extension").is_null())
            .then(|| read_extension(&control.list("extension")?))
            .transpose()?,
    })
}

fn read_extension(list: &Fields) -> Result<Extension> {
    let effort = list.number("effort")?;
    require(effort > 0.0 && effort <= 1.0, "the effort must be a share")?;
    Ok(Extension {
        encoding: read_encoding(&list.list("encoding")?)?,
        effort,
    })
}

fn write_adaptation(adapted: Adaptation, encoding: &Encoding) -> Result<List> {
    let covariance = |own: Option<Covariance>| match own {
        Some(own) => list!(
            variances = own.variances.to_vec(),
            relevances = own.relevances
        ),
        None => list!(),
    };
    let noise = NOISE_KINDS
        .iter()
        .find(|kind| adapted.noise == Some(kind.1));
    let features = features(&encoding.flexible_part());
    let states: Result<Vec<_>> = adapted.states.into_iter().map(write_state).collect();
    Ok(list!(
        states = List::from_values(states?),
        moves = adapted.moves as f64,
        runs = adapted.runs as f64,
        sampling = adapted.sampling as f64,
        noise = Vec::from_iter(noise.map(|kind| kind.0)),
        fine = adapted.fine.to_vec(),
        covariances = List::from_values(adapted.covariances.into_iter().map(covariance)),
        variables = Vec::from_iter(features.iter().map(|own| own.variable as i32)),
        readings = Vec::from_iter(features.iter().map(Feature::kind))
    ))
}

fn read_plan(control: &Fields, threads: usize) -> Result<Plan> {
    let (streams, draws) = (moves(control, "streams")?, moves(control, "draws")?);
    let states = read_states(control)?;
    require(
        [draws.len(), states.len()] == [streams.len(); 2],
        "the chains are described unevenly",
    )?;
    let chain = |(place, state): (usize, _)| ChainPlan {
        stream: streams[place],
        draws: draws[place],
        state,
    };
    Ok(Plan {
        key: read_key(control)?,
        moves: control.count("moves")? as u64,
        batch: control.count("batch")? as u32,
        threads,
        chains: states.into_iter().enumerate().map(chain).collect(),
    })
}

fn write_chain(chain: ChainResult) -> Result<List> {
    let trace = List::from_pairs(
        chain
            .trace
            .into_iter()
            .map(|(name, values)| (name, Robj::from(values)))
            .collect::<Vec<_>>(),
    );
    Ok(list!(
        parts = write_records(chain.parts)?,
        trace = trace,
        state = write_state(chain.state)?,
        skewed = chain.predictive.map_or(Vec::new(), |own| own.pack()),
        capped = chain.capped,
        watched = chain.watched,
        watched_draws = chain.watched_draws as f64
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

fn read_task(task: &Fields) -> Result<(Encoding, Robj, Response, Prior)> {
    provide(needs::unpacking(&task.get("encoding")))?;
    let (encoding, data) = (
        read_encoding(&Fields::stored(&task.get("encoding"))?)?,
        task.list("data")?,
    );
    let prior = read_prior(&task.list("prior")?, &encoding)?;
    Ok((
        encoding,
        data.get("x"),
        read_response(&data.list("response")?)?,
        prior,
    ))
}

#[extendr]
fn adapt_chains(task: Robj, control: Robj) -> List {
    respond(|| {
        let (task, control) = (Fields::given(&task)?, Fields::given(&control)?);
        let (encoding, x, response, prior) = read_task(&task)?;
        let (x, threads) = (fields::table(&x)?, task.count("threads")?);
        let (request, report) = (
            read_request(&control, threads)?,
            control.get("progress").as_function(),
        );
        let need = needs::adaptation(&encoding, &response, &prior, &request);
        let adapted = watch(need, report.as_ref(), |progress| {
            adapt::adapt(
                &Inputs::new(&encoding, x, &response, &prior)?,
                &request,
                progress,
            )
        })?;
        write_adaptation(adapted, &encoding)
    })
}

#[extendr]
fn sample_chains(task: Robj, control: Robj) -> List {
    respond(|| {
        let (task, control) = (Fields::given(&task)?, Fields::given(&control)?);
        let (encoding, x, response, prior) = read_task(&task)?;
        let (x, threads) = (fields::table(&x)?, task.count("threads")?);
        let (plan, report) = (
            read_plan(&control, threads)?,
            control.get("progress").as_function(),
        );
        let need = needs::sampling(&encoding, &response, &prior, &plan);
        let chains = watch(need, report.as_ref(), |progress| {
            sampler::sample(
                &Inputs::new(&encoding, x, &response, &prior)?,
                &plan,
                progress,
            )
        })?;
        let chains: Result<Vec<_>> = chains.into_iter().map(write_chain).collect();
        Ok(List::from_values(chains?))
    })
}

extendr_module! {
    mod fit;
    fn encode;
    fn adapt_chains;
    fn sample_chains;
}
