//! Errors, panics and R's own jumps cross to R as values.
//!
//! extendr would use an error's text as a format string, and a jump would skip Rust's
//! destructors. `jumps.c` holds one until the call has returned.

use crate::needs;
use crate::reserve::{provide, Call, Need};
use extendr_api::prelude::*;
use extendr_api::SEXP;
use mlabs_core::error::{Error, Result};
use mlabs_core::memory::{self, Gauge};
use mlabs_core::threads::{supervise, Progress};
use std::panic::{catch_unwind, AssertUnwindSafe};

// A `SEXP` is an opaque pointer.
#[allow(improper_ctypes)]
extern "C" {
    fn mlabs_poll(function: SEXP, fraction: f64) -> SEXP;
    fn mlabs_doubles(length: usize) -> SEXP;
    fn mlabs_integers(length: usize) -> SEXP;
}

/// [`Error::Interrupted`] always means that a jump is held, so it must reach [`respond`].
fn unless_jumped(value: SEXP) -> Result<SEXP> {
    (!value.is_null())
        .then_some(value)
        .ok_or(Error::Interrupted)
}

/// Copies numbers to R, which may lack the memory for them.
pub fn doubles(values: Vec<f64>) -> Result<Robj> {
    // SAFETY: on R's thread, and the new vector is protected before R allocates again.
    let mut vector = unsafe { Robj::from_sexp(unless_jumped(mlabs_doubles(values.len()))?) };
    if let Some(places) = vector.as_real_slice_mut().filter(|_| !values.is_empty()) {
        places.copy_from_slice(&values);
    }
    Ok(vector)
}

/// As [`doubles`].
pub fn integers(values: Vec<i32>) -> Result<Robj> {
    // SAFETY: on R's thread, and the new vector is protected before R allocates again.
    let mut vector = unsafe { Robj::from_sexp(unless_jumped(mlabs_integers(values.len()))?) };
    if let Some(places) = vector.as_integer_slice_mut().filter(|_| !values.is_empty()) {
        places.copy_from_slice(&values);
    }
    Ok(vector)
}

/// Runs the work off R's thread, which meanwhile attends to Ctrl-C, time limits and the
/// memory that is left, and calls `report` with the fraction done.
pub fn watch<T: Send>(
    need: Need,
    report: Option<&Function>,
    work: impl FnOnce(&Progress) -> Result<T> + Send,
) -> Result<T> {
    provide(need)?;
    let report = report.map_or_else(|| ().into(), Robj::from);
    let mut gauge = Gauge::default();
    supervise(work, |fraction| {
        if memory::available()?.is_some_and(|left| gauge.is_running_out(left)) {
            return Err(Error::Memory(None));
        }
        // SAFETY: on R's thread, and no jump leaves `mlabs_poll`.
        unless_jumped(unsafe { mlabs_poll(report.get(), fraction) }).map(drop)
    })
}

/// As [`watch`], but work that is sure to be brief stays on R's thread, where it
/// saves the hand-over. `nanoseconds` is a rough upper bound of its time.
pub fn watch_unless_brief<T: Send>(
    nanoseconds: f64,
    need: Need,
    report: Option<&Function>,
    work: impl FnOnce(&Progress) -> Result<T> + Send,
) -> Result<T> {
    if nanoseconds < 5e7 {
        provide(need)?;
        work(&Progress::default())
    } else {
        watch(need, report, work)
    }
}

/// `list(value = )`, or `list(error = , message = )`.
pub fn respond<T: Into<Robj>>(work: impl FnOnce() -> Result<T>) -> List {
    let call = Call::begin();
    let work = || provide(needs::ARGUMENTS).and_then(|()| work());
    let outcome = catch_unwind(AssertUnwindSafe(work));
    // Whatever else goes wrong once memory has run out is only a symptom.
    let outcome = match (outcome, memory::check()) {
        (outcome @ Ok(Ok(_) | Err(Error::Interrupted)), _) | (outcome, Ok(())) => outcome,
        (_, Err(error)) => Ok(Err(error)),
    };
    drop(call);
    let (kind, message) = match outcome {
        Ok(Ok(value)) => return list!(value = value.into()),
        Ok(Err(error)) => {
            let kind = match error {
                Error::Input(_) => "input",
                Error::Damaged(_) => "damaged",
                Error::Numerical(_) => "numerical",
                Error::Memory(_) => "memory",
                Error::Interrupted => "interrupted",
            };
            (kind, error.to_string())
        }
        Err(cause) => {
            let text = cause.downcast_ref::<&str>().map(ToString::to_string);
            (
                "internal",
                text.or_else(|| cause.downcast_ref::<String>().cloned())
                    .unwrap_or_default(),
            )
        }
    };
    list!(error = kind, message = message)
}
