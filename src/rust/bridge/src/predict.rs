//! Draws and summaries of f at new rows.

use crate::boundary::{doubles, respond, watch_unless_brief};
use crate::fields::{self, Fields};
use crate::needs;
use crate::stored::with_model;
use extendr_api::prelude::*;
use mlabs_core::design::Table;
use mlabs_core::error::Result;
use mlabs_core::family::{self, Outcome};
use mlabs_core::posterior::{Interval, Model, Request};

/// From the `family` and `parameters` of a request.
pub fn read_outcome(request: &Fields, draws: usize) -> Result<Box<dyn Outcome>> {
    let mut parameters = Vec::new();
    if !request.get("parameters").is_null() {
        let stored = Fields::stored(&request.get("parameters"))?;
        for name in stored.names() {
            parameters.push((name.to_owned(), stored.numbers(name)?));
        }
    }
    family::outcome(&request.text("family")?, &parameters, draws)
}

/// A bound in nanoseconds, known only for terms alone and no interval.
fn prediction_time(model: &Model, x: Table, interval: Interval) -> f64 {
    if !model.surfaces.is_empty() || interval != Interval::None {
        return f64::INFINITY;
    }
    let coefficients: usize = model.terms.iter().map(|term| term.coefficients.len()).sum();
    x.rows() as f64 * (20 * coefficients + 600 * x.columns()) as f64
}

#[extendr]
fn link_draws(model: Robj, x: Robj, threads: Robj) -> List {
    respond(|| {
        with_model(&model, |model| {
            let x = fields::table(&x)?;
            let threads = Fields::given(&list!(threads = threads).into())?.count("threads")?;
            watch_unless_brief(
                prediction_time(model, x, Interval::None),
                needs::prediction(model, x, model.draws, threads),
                None,
                |progress| model.link_draws(x, threads, progress),
            )
            .and_then(doubles)
        })
    })
}

#[extendr]
fn summarise(model: Robj, x: Robj, request: Robj) -> List {
    respond(|| {
        with_model(&model, |model| {
            let (x, given) = (fields::table(&x)?, Fields::given(&request)?);
            let outcome = read_outcome(&given, model.draws)?;
            let request = Request {
                outcome: outcome.as_ref(),
                offset: &given.numbers("offset")?,
                weights: &given.numbers("weights")?,
                response_scale: given.text("scale")? == "response",
                interval: match given.text("interval")?.as_str() {
                    "none" => Interval::None,
                    "credible" => Interval::Credible,
                    "prediction" => Interval::Prediction,
                    _ => return Err(given.invalid("interval")),
                },
                level: given.number("level")?,
                threads: given.count("threads")?,
            };
            let values = if request.interval == Interval::None {
                1
            } else {
                3
            };
            let summary = watch_unless_brief(
                prediction_time(model, x, request.interval),
                needs::prediction(model, x, values, request.threads),
                None,
                |progress| model.summarise(x, &request, progress),
            )?;
            let (fit, lwr, upr) = (
                doubles(summary.mean)?,
                doubles(summary.lower)?,
                doubles(summary.upper)?,
            );
            Ok(list!(fit = fit, lwr = lwr, upr = upr))
        })
    })
}

extendr_module! {
    mod predict;
    fn link_draws;
    fn summarise;
}
