//! Partial dependence, importance and Shapley values. Variables are counted from 0.

use crate::boundary::{doubles, respond, watch};
use crate::family::read_link;
use crate::fields::{self, Fields};
use crate::model::with_model;
use crate::needs;
use extendr_api::prelude::*;
use mlabs_core::error::Result;
use mlabs_core::posterior::{Change, EffectsRequest, ImportanceRequest, Index, ShapleyRequest};

fn most_draws(request: &Fields) -> Result<Option<usize>> {
    Ok(request.counts("draws")?.pop())
}

#[extendr]
fn effects(model: Robj, x: Robj, grid: Robj, request: Robj) -> List {
    respond(|| {
        with_model(&model, |model| {
            let (x, given) = (fields::table(&x)?, Fields::given(&request)?);
            let link = read_link(&given, model.draws)?;
            let transform =
                given.text("scale")? != "link" && !(link.is_identity() && model.predictors == 1);
            let request = EffectsRequest {
                variables: &given.counts("variables")?,
                grid: fields::table(&grid)?,
                offset: &given.numbers("offset")?,
                link: transform.then_some(link.as_ref()),
                draws: most_draws(&given)?,
                threads: given.count("threads")?,
            };
            let need = needs::effects(model, x, &request);
            watch(need, None, |progress| model.effects(x, &request, progress)).and_then(doubles)
        })
    })
}

/// The number of draws used, and columns with an entry for each index of each.
#[extendr]
fn importance(model: Robj, x: Robj, request: Robj) -> List {
    respond(|| {
        with_model(&model, |model| {
            let (x, given) = (fields::table(&x)?, Fields::given(&request)?);
            let pairs_of = given.counts("pairs_of")?;
            let request = ImportanceRequest {
                pairs_of: (!given.get("pairs_of").is_null()).then_some(&pairs_of),
                draws: most_draws(&given)?,
                threads: given.count("threads")?,
            };
            let need = needs::importance(model, x, &request);
            let draws = watch(need, None, |progress| {
                model.importance(x, &request, progress)
            })?;
            let column =
                |field: fn(&Index) -> f64| draws.iter().flatten().map(field).collect::<Vec<_>>();
            Ok(list!(
                draws = draws.len() as f64,
                variable = column(|index| index.variables[0] as f64),
                partner = column(|index| index.variables[index.variables.len() - 1] as f64),
                in_term = column(|index| f64::from(index.in_term)),
                first_order = column(|index| index.first_order),
                total = column(|index| index.total)
            ))
        })
    })
}

/// Each of the request's `changes` has its `columns`, and a matrix of their `values`.
#[extendr]
fn changes(model: Robj, x: Robj, request: Robj) -> List {
    respond(|| {
        with_model(&model, |model| {
            let (x, given) = (fields::table(&x)?, Fields::given(&request)?);
            let lists = given.lists("changes")?;
            let values: Vec<Robj> = lists.iter().map(|own| own.get("values")).collect();
            let mut changes = Vec::new();
            for (own, values) in lists.iter().zip(&values) {
                changes.push(Change {
                    columns: own.counts("columns")?,
                    values: fields::table(values)?,
                });
            }
            let (draws, threads) = (given.count("draws")?, given.count("threads")?);
            let need = needs::changes(model, x, changes.len(), draws, threads);
            watch(need, None, |progress| {
                model.changes(x, &changes, draws, threads, progress)
            })
            .and_then(doubles)
        })
    })
}

/// Each of the request's `sources` has the `players` of one column.
#[extendr]
fn shapley(model: Robj, x: Robj, reference: Robj, request: Robj) -> List {
    respond(|| {
        with_model(&model, |model| {
            let (x, given) = (fields::table(&x)?, Fields::given(&request)?);
            let (link, sources) = (read_link(&given, model.draws)?, given.lists("sources")?);
            let sources: Result<Vec<_>> = sources.iter().map(|own| own.counts("players")).collect();
            let request = ShapleyRequest {
                reference: fields::table(&reference)?,
                players: given.count("players")?,
                sources: &sources?,
                mixed: &given.numbers("mixed")?,
                link: link.as_ref(),
                evaluations: given.count("evaluations")?,
                draws: given.count("draws")?,
                level: given.number("level")?,
                threads: given.count("threads")?,
            };
            let need = needs::shapley(model, x, &request);
            let found = watch(need, None, |progress| model.shapley(x, &request, progress))?;
            Ok(list!(
                fit = doubles(found.mean)?,
                lwr = doubles(found.lower)?,
                upr = doubles(found.upper)?,
                exact = found.is_exact
            ))
        })
    })
}

extendr_module! {
    mod explain;
    fn effects;
    fn importance;
    fn changes;
    fn shapley;
}
