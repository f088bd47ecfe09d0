//! Draws and summaries of f at new rows.

use crate::boundary::{doubles, respond, watch, watch_unless_brief};
use crate::family::{read_link, read_outcome};
use crate::fields::{self, Fields};
use crate::model::with_model;
use crate::needs;
use extendr_api::prelude::*;
use mlabs_core::design::Table;
use mlabs_core::posterior::{Interval, Model, Request};

/// A bound in nanoseconds, known only for terms alone, within their range, and no interval.
fn prediction_time(model: &Model, x: Table, interval: Interval) -> f64 {
    if !model.surfaces.is_empty() || !interval.is_none() || model.extrapolates_at(x) {
        return f64::INFINITY;
    }
    let coefficients: usize = model.terms.iter().map(|term| term.coefficients.len()).sum();
    x.rows() as f64 * (20 * coefficients + 600 * x.columns()) as f64
}

#[extendr]
fn link_draws(model: Robj, x: Robj, request: Robj) -> List {
    respond(|| {
        with_model(&model, |model| {
            let x = fields::table(&x)?;
            let given = Fields::given(&request)?;
            let (draws, threads) = (given.counts("draws")?, given.count("threads")?);
            watch_unless_brief(
                prediction_time(model, x, Interval::None),
                needs::prediction(model, x, draws.len(), threads),
                None,
                |progress| model.link_draws(x, &draws, threads, progress),
            )
            .and_then(doubles)
        })
    })
}

#[extendr]
fn leave_out(model: Robj, request: Robj) -> List {
    respond(|| {
        with_model(&model, |model| {
            let given = Fields::given(&request)?;
            let (rows, threads) = (given.counts("rows")?, given.count("threads")?);
            let need = needs::leaving_out(model, rows.len(), threads);
            let out = watch(need, None, |progress| {
                model.leave_out(&rows, threads, progress)
            })?;
            let (mean, sd, own_mean, own_sd) = (
                doubles(out.mean)?,
                doubles(out.sd)?,
                doubles(out.own_mean)?,
                doubles(out.own_sd)?,
            );
            Ok(list!(
                mean = mean,
                sd = sd,
                own_mean = own_mean,
                own_sd = own_sd
            ))
        })
    })
}

/// Groupings and predictors are counted from 0.
#[extendr]
fn group_effects(model: Robj, request: Robj) -> List {
    respond(|| {
        with_model(&model, |model| {
            let given = Fields::given(&request)?;
            let (grouping, predictor) = (given.count("grouping")?, given.count("predictor")?);
            let need = needs::group_effects(model, grouping);
            watch(need, None, |progress| {
                model.group_effects(grouping, predictor, progress)
            })
            .and_then(doubles)
        })
    })
}

#[extendr]
fn summarise(model: Robj, x: Robj, request: Robj) -> List {
    respond(|| {
        with_model(&model, |model| {
            let (x, given) = (fields::table(&x)?, Fields::given(&request)?);
            let draws = given.counts("draws")?;
            let link = read_link(&given, draws.len())?;
            let outcome;
            let request = Request {
                link: link.as_ref(),
                offset: &given.numbers("offset")?,
                weights: &given.numbers("weights")?,
                draws: &draws,
                response_scale: given.text("scale")? != "link",
                interval: match given.text("interval")?.as_str() {
                    "none" => Interval::None,
                    "credible" => Interval::Credible,
                    "prediction" => {
                        outcome = read_outcome(&given, draws.len())?;
                        Interval::Prediction(outcome.as_ref())
                    }
                    _ => return Err(given.invalid("interval")),
                },
                level: given.number("level")?,
                threads: given.count("threads")?,
            };
            let values = if request.interval.is_none() { 2 } else { 4 };
            let summary = watch_unless_brief(
                prediction_time(model, x, request.interval),
                needs::prediction(model, x, values, request.threads),
                None,
                |progress| model.summarise(x, &request, progress),
            )?;
            Ok(list!(
                fit = doubles(summary.mean)?,
                exceeding = doubles(summary.exceeding)?,
                lwr = doubles(summary.lower)?,
                upr = doubles(summary.upper)?
            ))
        })
    })
}

extendr_module! {
    mod predict;
    fn group_effects;
    fn leave_out;
    fn link_draws;
    fn summarise;
}
