//! Errors, panics and interrupts cross to R as values.
//!
//! extendr would use an error's text as a format string, and R's own handling
//! of Ctrl-C would jump over Rust's destructors.

use extendr_api::prelude::*;
use mlabs_core::error::{Error, Result};
use mlabs_core::threads::{supervise, Progress};
use std::ffi::{c_int, c_void};
use std::panic::{catch_unwind, AssertUnwindSafe};

extern "C" {
    fn R_CheckUserInterrupt();
    fn R_ToplevelExec(function: extern "C" fn(*mut c_void), data: *mut c_void) -> c_int;
}

extern "C" fn check_interrupt(_: *mut c_void) {
    // SAFETY: on R's thread, in a frame with nothing to drop if R jumps out.
    unsafe { R_CheckUserInterrupt() }
}

fn interrupted() -> bool {
    // SAFETY: on R's thread; `R_ToplevelExec` stops any jump and reports it.
    unsafe { R_ToplevelExec(check_interrupt, std::ptr::null_mut()) == 0 }
}

/// Runs the work off R's thread, which meanwhile watches for Ctrl-C and calls
/// `report` with the fraction done. `report` returns FALSE to stop the work.
pub fn watch<T: Send>(
    report: Option<&Function>,
    work: impl FnOnce(&Progress) -> Result<T> + Send,
) -> Result<T> {
    supervise(work, |fraction| {
        let going = |report: &Function| {
            report
                .call(pairlist!(fraction))
                .is_ok_and(|answer| answer.as_bool() != Some(false))
        };
        !interrupted() && report.map_or(true, going)
    })
}

/// As [`watch`], but work that is sure to be brief stays on R's thread, where it
/// saves the hand-over. `nanoseconds` is a rough upper bound of its time.
pub fn watch_unless_brief<T: Send>(
    nanoseconds: f64,
    report: Option<&Function>,
    work: impl FnOnce(&Progress) -> Result<T> + Send,
) -> Result<T> {
    if nanoseconds < 5e7 {
        work(&Progress::default())
    } else {
        watch(report, work)
    }
}

/// `list(value = )`, or `list(error = , message = )`.
pub fn respond<T: Into<Robj>>(work: impl FnOnce() -> Result<T>) -> List {
    let (kind, message) = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(value)) => return list!(value = value.into()),
        Ok(Err(error)) => {
            let kind = match error {
                Error::Input(_) => "input",
                Error::Damaged(_) => "damaged",
                Error::Numerical(_) => "numerical",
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
