//! The memory that each kind of work needs, from the sizes of the core's arrays.
//!
//! Too low a `step` lets R abort under a cap on memory, and too high a `least` refuses work
//! that would fit. So the first is generous and the second is not.

use crate::reserve::Need;
use extendr_api::prelude::*;
use mlabs_core::adapt::Request;
use mlabs_core::design::{Encoding, Table};
use mlabs_core::family::Response;
use mlabs_core::parts::groups::{self, Grouping};
use mlabs_core::parts::terms;
use mlabs_core::posterior::{EffectsRequest, ImportanceRequest, Model, ShapleyRequest};
use mlabs_core::record::Record;
use mlabs_core::sampler::{Plan, Prior};

/// The most rows that a thread encodes at once.
const BLOCK_ROWS: f64 = 2048.0;
/// A value on its two scales, and before clamping.
const ENCODED_BYTES: f64 = 24.0;
/// One row of a process's two factors.
const FACTOR_BYTES: f64 = 512.0;
/// A variable at the rows that one step of a process's warm-up reads.
const FEATURE_BYTES: f64 = 64e3;
/// What a thread holds of one surface: a factor of the fitted rows, and their draws.
const SURFACE_BYTES: f64 = 32e6;
/// The most that is held of all surfaces' values, and of their inputs.
const HELD_BYTES: f64 = 256e6;
/// One row of a series: its time, its filters and its pseudo-observation.
const SERIES_BYTES: f64 = 256.0;
/// A stored draw of one effect of one group.
const EFFECT_BYTES: f64 = 4.0;
/// The terms allowed for when a chain moves on to more rows, and remakes them without a check.
const CARRIED_TERMS: usize = 128;

/// Enough to read the arguments of a call, whose large vectors are copied with care.
pub const ARGUMENTS: Need = Need {
    least: 0.0,
    step: 0.0,
};

/// The number of effects in a record of groups, which are its codes.
fn packed_effects(list: &List) -> Option<f64> {
    let field = |name: &str| Some(list.iter().find(|entry| entry.0 == name)?.1);
    (field("tag")?.as_str()? == groups::TAG.name).then_some(field("codes")?.len() as f64)
}

/// To copy and unpack part of a saved fit.
pub fn unpacking(stored: &Robj) -> Need {
    let values = stored.len() as f64;
    let Some(list) = stored.as_list() else {
        return Need {
            least: values * if stored.is_real() { 16.0 } else { 8.0 },
            step: 48.0 * values,
        };
    };
    let effects = packed_effects(&list);
    let others = list
        .iter()
        .filter(|entry| effects.is_none() || entry.0 != "codes");
    // An effect is copied, and then unpacked into room that is asked for with care.
    let own = Need {
        least: 2.0 * EFFECT_BYTES * effects.unwrap_or(0.0),
        step: EFFECT_BYTES * effects.unwrap_or(0.0),
    };
    others
        .map(|entry| unpacking(&entry.1))
        .fold(own, |sum, part| Need {
            least: sum.least + part.least,
            step: sum.step + part.step,
        })
}

/// For all draws of a grouping's effects, which are asked for with care and which R then copies.
pub fn group_effects(model: &Model, grouping: usize) -> Need {
    Need {
        least: 16.0 * model.count_group_effects(grouping) as f64,
        step: 1024.0 * model.draws as f64,
    }
}

/// For a result of so many values, which R then copies.
pub fn table(values: usize) -> Need {
    let bytes = 8.0 * values as f64;
    Need {
        least: bytes,
        step: 2.0 * bytes,
    }
}

pub fn encoding(x: Table) -> Need {
    let (rows, columns) = (x.rows() as f64, x.columns() as f64);
    let kept = 8.0 * rows.min(512.0) * columns;
    Need {
        least: 8.0 * rows + 3.0 * kept,
        step: 32.0 * rows + 8.0 * kept,
    }
}

/// One draw of the effects of all groups that have rows, in all predictors that have them.
fn effects_of_draw(prior: &Prior, rows: f64) -> f64 {
    let groupings = prior.stated.groupings.iter();
    let effects: f64 = groupings
        .map(|own| rows.min(own.levels as f64) * own.slopes.len() as f64)
        .sum();
    EFFECT_BYTES * effects * prior.stated.scales.len() as f64
}

/// What one chain holds of the parts that the formula states, but for the draws of the groups'
/// effects. Groups and series also whiten, which takes a second copy of the terms.
fn stated(prior: &Prior, rows: f64, terms: f64, draws: f64) -> f64 {
    let of_grouping = |own: &Grouping| {
        let (levels, k) = (own.levels as f64, own.slopes.len() as f64);
        rows * (96.0 + 8.0 * k + 4.0 * terms)
            + levels * k * (96.0 + 32.0 * k + 4.0 * terms)
            + 40.0 * draws * k * k
    };
    48.0 * draws * prior.stated.linear.columns.len() as f64
        + f64::from(prior.stated.timing.is_some()) * rows * (SERIES_BYTES + 4.0 * terms)
        + prior.stated.groupings.iter().map(of_grouping).sum::<f64>()
}

/// Some chains that are at work.
struct Chains<'a> {
    states: Vec<&'a [Record]>,
    /// Of each chain; empty if they keep none.
    draws: Vec<u64>,
    /// How many are held in memory at a time.
    held: usize,
    threads: usize,
    warmup: Option<u64>,
}

/// Every chain is held from the first window to the last.
pub fn adaptation(
    encoding: &Encoding,
    response: &Response,
    prior: &Prior,
    request: &Request,
) -> Need {
    let chains = Chains {
        states: request.states.iter().map(Vec::as_slice).collect(),
        draws: Vec::new(),
        held: request.streams.len(),
        threads: request.threads,
        warmup: request.fixed.warmup,
    };
    of_chains(encoding, response, prior, &chains)
}

pub fn sampling(encoding: &Encoding, response: &Response, prior: &Prior, plan: &Plan) -> Need {
    let chains = Chains {
        states: plan.chains.iter().map(|own| &own.state[..]).collect(),
        draws: plan.chains.iter().map(|own| own.draws).collect(),
        held: plan.threads.min(plan.chains.len()),
        threads: plan.threads,
        warmup: Some(0),
    };
    of_chains(encoding, response, prior, &chains)
}

fn of_chains(encoding: &Encoding, response: &Response, prior: &Prior, plan: &Chains) -> Need {
    let (rows, columns) = (response.rows() as f64, encoding.variables.len() as f64);
    let at_once = plan.held.min(plan.threads) as f64;
    let held = (plan.held * prior.predictors.len()) as f64;
    let running = at_once * prior.predictors.len() as f64;
    let variables = encoding.variables.iter();
    let row_bytes: f64 = variables
        .map(|variable| {
            if variable.levels > 0 {
                4.0
            } else {
                16.0 * (1 + variable.shape.cycles.len()) as f64
            }
        })
        .sum();
    let draws = plan.draws.iter().copied().max().unwrap_or(0) as f64;
    // A stored term has at least 8 numbers.
    let records = plan.states.iter().copied().flatten();
    let of_terms = records.filter(|part| part.tag == terms::TAG.name);
    let of_terms = of_terms.map(|part| part.numbers.len()).max().unwrap_or(0);
    let terms = (of_terms / 8).max(
        plan.warmup
            .map_or(CARRIED_TERMS, |moves| CARRIED_TERMS.min(moves as usize / 8)),
    );
    let terms = terms.min(
        prior
            .predictors
            .iter()
            .map(|own| own.terms.max_terms)
            .max()
            .unwrap_or(0),
    ) as f64
        + prior.stated.linear.columns.len() as f64;
    // The process has the rows as points, a tree of them, and a second copy of the terms.
    let process = if prior.predictors.iter().any(|own| own.process.is_some()) {
        rows * (192.0 + row_bytes + 4.0 * terms) + FEATURE_BYTES * columns
    } else {
        0.0
    };
    let mut processes = prior.predictors.iter().filter_map(|own| own.process);
    let lasting = processes.any(|own| !own.optional);
    let block = rows.min(BLOCK_ROWS);
    let blocks = (plan.threads as f64).min((rows / BLOCK_ROWS).ceil()) + 2.0;
    let chain = rows * (160.0 + 4.0 * terms)
        + 128.0 * columns
        + draws * 4096.0
        + process
        + stated(prior, rows, terms, draws);
    // Every chain's effects are held to the end. A running chain's grow by doubling, and are
    // copied when it packs them.
    let effects = effects_of_draw(prior, rows);
    let all_draws: f64 = plan.draws.iter().sum::<u64>() as f64;
    // The step of least squares has one more copy of the linear columns.
    let linear = 8.0 * rows * prior.stated.linear.columns.len() as f64;
    Need {
        least: rows * (row_bytes + (48.0 + FACTOR_BYTES * f64::from(lasting)) * held)
            + effects * (all_draws + draws),
        step: rows * 64.0
            + linear
            + blocks * block * row_bytes
            + running * chain
            + 2.0 * effects * draws * at_once,
    }
}

/// To evaluate the surfaces, if there are any, in so many draws at so many rows.
fn surfaces(model: &Model, rows: f64, draws: usize, threads: usize) -> f64 {
    if model.surfaces.is_empty() {
        return 0.0;
    }
    let row = ENCODED_BYTES * model.used.len() as f64;
    let held = rows * (row + 16.0 * (draws * model.predictors) as f64);
    held.min(HELD_BYTES)
        + model.fitted_rows() as f64 * (64.0 + row)
        + SURFACE_BYTES * threads as f64
}

/// To go on beyond the training range, where a row is read at about ten places, and held twice.
fn beyond(model: &Model, needed: bool, rows: f64, draws: usize) -> f64 {
    if !needed {
        return 0.0;
    }
    let row = ENCODED_BYTES * model.used.len() as f64 + 8.0 * (draws * model.predictors) as f64;
    (20.0 * rows * row).min(2.0 * HELD_BYTES)
}

/// The terms of all draws, each counted in every draw that has it.
fn coefficients(model: &Model) -> f64 {
    let terms = model.terms.iter();
    terms.map(|term| term.coefficients.len() as f64).sum()
}

/// For `values` results a row and function, which R then copies.
pub fn prediction(model: &Model, x: Table, values: usize, threads: usize) -> Need {
    let (rows, functions) = (x.rows() as f64, model.predictors as f64);
    let result = 8.0 * rows * functions * values as f64;
    let used = model.used.iter().filter(|&&used| used).count() as f64;
    let block = rows.min(BLOCK_ROWS) * ENCODED_BYTES * used
        + rows.min(256.0) * 16.0 * x.columns() as f64
        + 768.0 * model.draws as f64 * functions;
    Need {
        least: 2.0 * result + 40.0 * rows,
        step: 32.0 * rows
            + block * (threads as f64).min((rows / 32.0).ceil())
            + surfaces(model, rows, model.draws, threads)
            + beyond(model, model.extrapolates_at(x), rows, model.draws),
    }
}

pub fn leaving_out(model: &Model, rows: usize, threads: usize) -> Need {
    let result = 32.0 * (rows * model.draws * model.predictors) as f64;
    Need {
        least: 2.0 * result,
        step: surfaces(model, rows as f64, model.draws, threads),
    }
}

pub fn effects(model: &Model, x: Table, request: &EffectsRequest) -> Need {
    let (rows, points) = (x.rows() as f64, request.grid.rows() as f64);
    let draws = request
        .draws
        .map_or(model.draws, |most| most.min(model.draws));
    let per_draw = 8.0 * points * model.predictors as f64;
    // Left to itself the core may keep as few as 100 draws.
    let fewest = request.draws.map_or(draws.min(100), |_| draws) as f64;
    let terms = coefficients(model) / model.draws as f64 + 4.0 * model.predictors as f64;
    let thread = rows * ENCODED_BYTES * x.columns() as f64 + 16.0 * (rows + points) * terms;
    Need {
        least: 2.0 * per_draw * fewest + 8.0 * points * x.columns() as f64,
        step: 2.0 * per_draw * (draws as f64 - fewest)
            + 48.0 * coefficients(model)
            + thread * (request.threads.min(draws) + 1) as f64
            + surfaces(model, rows * points, draws, request.threads)
            + beyond(
                model,
                model.extrapolates_in(x, request),
                rows * points,
                draws,
            ),
    }
}

pub fn importance(model: &Model, x: Table, request: &ImportanceRequest) -> Need {
    let used = model.used.iter().filter(|&&used| used).count() as f64;
    // Left to itself the core takes fewer points or draws than these.
    let (points, draws) = (
        4096.0,
        request.draws.unwrap_or(2000).min(model.draws) as f64,
    );
    let subjects = request.pairs_of.map_or(used, |variables| {
        let all = (variables.len() as f64).powi(2) / 2.0;
        if model.surfaces.is_empty() {
            all.min(4.0 * model.terms.len() as f64)
        } else {
            all
        }
    });
    let samples = 2.0 * ENCODED_BYTES * (points * used).min(2e6);
    let values = 8.0 * points * model.predictors as f64;
    let thread = samples + 2.0 * values * draws.min(128.0);
    Need {
        least: x.rows() as f64 * (8.0 + 4.0 * used),
        step: x.rows() as f64 * (16.0 + (4.0 + ENCODED_BYTES) * used)
            + draws * (4.0 * values + 256.0 * subjects)
            + 192.0 * coefficients(model)
            + thread * ((request.threads as f64).min(draws) + 1.0)
            + surfaces(model, points * subjects, draws as usize, request.threads),
    }
}

pub fn changes(model: &Model, x: Table, changes: usize, draws: usize, threads: usize) -> Need {
    let (rows, draws) = ((x.rows() * (changes + 1)) as f64, draws.min(model.draws));
    let result = 8.0 * rows * (draws * model.predictors) as f64;
    Need {
        least: 2.0 * result,
        step: 2.0 * result
            + ENCODED_BYTES * (2 * x.rows() * x.columns()) as f64
            + surfaces(model, rows, draws, threads),
    }
}

pub fn shapley(model: &Model, x: Table, request: &ShapleyRequest) -> Need {
    let draws = request.draws.min(model.draws);
    let cases = model.count_cases(x) as f64;
    let result = 24.0 * (x.rows() * request.players) as f64;
    let sums = 8.0 * cases * (request.players * model.predictors * draws) as f64;
    let joint = request.sources.iter().filter(|own| own.len() > 1).count();
    let mixed = request.mixed.len() / (joint * x.rows()).max(1);
    let pool = cases * (1 + mixed) as f64 + request.reference.rows() as f64;
    // A task keeps up to 256 columns of some 8,000 pairs.
    let pairs = (cases * request.reference.rows() as f64).min(8000.0) * 256.0 * ENCODED_BYTES;
    let points = (request.evaluations as f64).min(cases * 4096.0 * request.reference.rows() as f64);
    Need {
        least: 2.0 * result,
        step: 3.0 * sums
            + pool * (16.0 + ENCODED_BYTES) * x.columns() as f64
            + 256.0 * model.terms.len() as f64
            + 16.0 * coefficients(model)
            + pairs * request.threads as f64
            + surfaces(model, 10.0 * points, draws, request.threads)
            + beyond(
                model,
                model.extrapolates_at(x),
                cases + points / 10.0,
                draws,
            ),
    }
}
