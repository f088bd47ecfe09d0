//! Reads the list that `core_model()` makes: a fit's draws, as one model.

use crate::boundary::respond;
use crate::cache::{self, Entry};
use crate::fields::{self, Fields};
use crate::needs;
use crate::reserve::provide;
use crate::stated::read_stated;
use crate::stored::{read_encoding, read_records};
use extendr_api::prelude::*;
use mlabs_core::error::Result;
use mlabs_core::posterior::{Model, Run, Saved};
use mlabs_core::simd::Simd;
use std::sync::Arc;

fn read_run(run: &Fields) -> Result<Run> {
    let first = run.count("first")?;
    Ok(Run {
        records: read_records(run, "parts")?,
        draws: first..first + run.count("draws")?,
        shard: run.count("shard")?,
        fine: run.number("fine")?,
    })
}

fn unpack(stored: &Robj, key: usize, room: usize) -> Result<Entry> {
    let need = needs::unpacking(stored);
    provide(need)?;
    let model = Fields::stored(stored)?;
    let shards: Vec<Robj> = model
        .get("shards")
        .as_list()
        .map_or_else(Vec::new, |list| list.values().collect());
    let encoding = read_encoding(&model.list("encoding")?)?;
    let saved = Saved {
        stated: read_stated(&model, &encoding)?,
        encoding,
        clamp: model.flag("clamp")?,
        extrapolate: model.flag("extrapolate")?,
        skips_shifts: model.flag("skips_shifts")?,
        runs: model
            .lists("runs")?
            .iter()
            .map(read_run)
            .collect::<Result<_>>()?,
        shards: shards.iter().map(fields::table).collect::<Result<_>>()?,
        draws: model.count("draws")?,
        predictors: model.count("predictors")?,
        // A quarter is left for the terms.
        room: room / 4 * 3,
    };
    Ok(Entry {
        key,
        model: Arc::new(Model::new(saved)?),
        copied: need.least as usize,
    })
}

/// Hands `work` the model that `core_model()` describes. One with a `key` is held for later calls,
/// within `room` bytes for all.
pub fn with_model<T>(stored: &Robj, work: impl FnOnce(&Model) -> Result<T>) -> Result<T> {
    let fields = Fields::stored(stored)?;
    if fields.get("key").is_null() {
        return work(&unpack(stored, 0, 0)?.model);
    }
    let (key, room, simd) = (fields.count("key")?, fields.count("room")?, Simd::detect()?);
    let held = cache::get(key).filter(|own| own.model.simd.name() == simd.name());
    let entry = held.map_or_else(|| unpack(stored, key, room), Ok)?;
    let result = work(&entry.model);
    cache::put(entry, room);
    result
}

#[extendr]
fn new_model_key() -> List {
    respond(|| Ok(cache::new_key() as f64))
}

/// Forgets the models of all other keys, and gives the bytes that are still held.
#[extendr]
fn retain_models(keys: Robj) -> List {
    respond(|| {
        let keys = Fields::given(&list!(keys = keys).into())?.counts("keys")?;
        Ok(cache::retain(&keys) as f64)
    })
}

extendr_module! {
    mod model;
    fn new_model_key;
    fn retain_models;
}
