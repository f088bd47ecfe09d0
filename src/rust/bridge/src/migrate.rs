//! Turns the runs and states of format 1 into records.

use crate::boundary::respond;
use crate::fields::Fields;
use crate::needs;
use crate::reserve::provide;
use crate::stored::{read_codes, read_encoding, write_records};
use extendr_api::prelude::*;
use mlabs_core::format1::{self, OldRun, StateShape};

#[extendr]
fn migrate_run(old: Robj) -> List {
    respond(|| {
        provide(needs::unpacking(&old))?;
        let old = Fields::stored(&old)?;
        let (terms, encoding) = (old.list("terms")?, read_encoding(&old.list("encoding")?)?);
        let run = OldRun {
            codes: read_codes(&terms)?,
            numbers: terms.numbers("numbers")?,
            background: terms.numbers("background")?,
            clamp: terms.flag("clamp")?,
        };
        format1::migrate_run(
            run,
            &encoding.variables,
            old.count("predictors")?,
            old.count("draws")?,
        )
        .and_then(write_records)
    })
}

#[extendr]
fn migrate_state(old: Robj) -> List {
    respond(|| {
        provide(needs::unpacking(&old))?;
        let old = Fields::stored(&old)?;
        let (state, encoding) = (
            old.numbers("numbers")?,
            read_encoding(&old.list("encoding")?)?,
        );
        let shape = StateShape {
            parameters: old.count("parameters")?,
            predictors: old.count("predictors")?,
            components: old.count("components")?,
            intercepts: old.count("intercepts")?,
        };
        format1::migrate_state(&state, &encoding.variables, &shape).and_then(write_records)
    })
}

extendr_module! {
    mod migrate;
    fn migrate_run;
    fn migrate_state;
}
