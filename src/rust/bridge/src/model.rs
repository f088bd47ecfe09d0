//! Reads the list that `core_model()` makes: a fit's draws, as one model.

use crate::fields::{self, Fields};
use crate::needs;
use crate::reserve::provide;
use crate::stated::read_stated;
use crate::stored::{read_encoding, read_records};
use extendr_api::prelude::*;
use mlabs_core::error::Result;
use mlabs_core::posterior::{Model, Run, Saved};

fn read_run(run: &Fields) -> Result<Run> {
    let first = run.count("first")?;
    Ok(Run {
        records: read_records(run, "parts")?,
        draws: first..first + run.count("draws")?,
        shard: run.count("shard")?,
        fine: run.number("fine")?,
    })
}

/// Hands `work` the model that `core_model()` describes, which borrows its rows from R.
pub fn with_model<T>(model: &Robj, work: impl FnOnce(&Model) -> Result<T>) -> Result<T> {
    provide(needs::unpacking(model))?;
    let model = Fields::stored(model)?;
    let shards: Vec<Robj> = model
        .get("shards")
        .as_list()
        .map_or_else(Vec::new, |list| list.values().collect());
    let encoding = read_encoding(&model.list("encoding")?)?;
    work(&Model::new(Saved {
        stated: read_stated(&model, &encoding)?,
        encoding,
        clamp: model.flag("clamp")?,
        extrapolate: model.flag("extrapolate")?,
        runs: model
            .lists("runs")?
            .iter()
            .map(read_run)
            .collect::<Result<_>>()?,
        shards: shards.iter().map(fields::table).collect::<Result<_>>()?,
        draws: model.count("draws")?,
        predictors: model.count("predictors")?,
    })?)
}
