//! Runs work on scoped threads while the host's thread stays free to poll.

use crate::error::{Error, Result};
use crate::memory;
use std::hint::black_box;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{mpsc, Mutex};
use std::time::Duration;
use std::{panic, thread};

const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// A thread's stack, and room for the system's own records of it.
const THREAD_BYTES: usize = 4 << 20;

/// Shared by the workers, who count and check, and the host, who reads and stops.
#[derive(Debug, Default)]
pub struct Progress {
    stop: AtomicBool,
    done: AtomicU64,
    total: AtomicU64,
}

impl Progress {
    /// Fails once the work has been told to stop, or memory has run out.
    #[inline]
    pub fn check(&self) -> Result<()> {
        memory::check()?;
        if self.stop.load(Relaxed) {
            Err(Error::Interrupted)
        } else {
            Ok(())
        }
    }

    pub fn expect(&self, units: u64) {
        self.total.store(units, Relaxed);
    }

    pub fn advance(&self, units: u64) {
        self.done.fetch_add(units, Relaxed);
    }

    fn fraction(&self) -> f64 {
        (self.done.load(Relaxed) as f64 / self.total.load(Relaxed).max(1) as f64).min(1.0)
    }
}

/// Checks that there is memory for the threads: the system aborts one that has only its stack.
fn check_room(threads: usize) -> Result<()> {
    black_box(memory::with_capacity::<u8>(threads * THREAD_BYTES)).map(drop)
}

fn no_thread(cause: impl std::fmt::Display) -> Error {
    Error::Input(format!(
        "could not start a thread, so try fewer `cores`: {cause}"
    ))
}

/// Runs `work` on another thread. This one calls `poll` with the fraction
/// done every 50 ms, and stops the work with its error if it fails.
pub fn supervise<T: Send>(
    work: impl FnOnce(&Progress) -> Result<T> + Send,
    mut poll: impl FnMut(f64) -> Result<()>,
) -> Result<T> {
    check_room(1)?;
    let progress = &Progress::default();
    let (running, finished) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let worker = thread::Builder::new()
            .spawn_scoped(scope, move || {
                let _running = running;
                work(progress)
            })
            .map_err(no_thread)?;
        let mut wanted = Ok(());
        while wanted.is_ok()
            && finished.recv_timeout(POLL_INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout)
        {
            wanted = poll(progress.fraction());
        }
        if wanted.is_err() {
            progress.stop.store(true, Relaxed);
        }
        let result = worker.join();
        wanted?;
        result.unwrap_or_else(|cause| panic::resume_unwind(cause))
    })
}

/// Applies `work` to each item on up to `threads` threads, and keeps their
/// order. The first failure stops the rest.
pub fn map<I: Send, T: Send>(
    items: Vec<I>,
    threads: usize,
    progress: &Progress,
    work: impl Fn(I) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let helpers = threads.min(items.len()).saturating_sub(1);
    check_room(helpers)?;
    let mut results: Vec<Result<T>> = items.iter().map(|_| Err(Error::Interrupted)).collect();
    let queue = Mutex::new(items.into_iter().zip(&mut results));
    let drain = || {
        while let Some((item, result)) = queue.lock().ok().and_then(|mut queue| queue.next()) {
            *result = progress.check().and_then(|()| work(item));
            if result.is_err() {
                progress.stop.store(true, Relaxed);
            }
        }
    };
    thread::scope(|scope| {
        // No work starts until every helper has, or it could take the room that was checked.
        let (held, (starting, started)) = (queue.lock(), mpsc::channel::<()>());
        for starting in vec![starting; helpers] {
            let help = move || {
                drop(starting);
                drain();
            };
            // Fewer threads give the same results.
            if thread::Builder::new().spawn_scoped(scope, help).is_err() {
                break;
            }
        }
        started.recv().ok();
        drop(held);
        drain();
    });
    let cause = results
        .iter()
        .filter_map(|result| result.as_ref().err())
        .find(|&error| *error != Error::Interrupted);
    match cause {
        Some(error) => Err(error.clone()),
        None => results.into_iter().collect(),
    }
}

/// Runs `work` with `threads - 1` helpers for its parallel loops. They stay awake
/// between loops, as waking one can take longer than the loop.
pub fn with_helpers<T: Send>(threads: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    if threads < 2 {
        return work();
    }
    check_room(threads)?;
    // A pool for this call only: a global one would hang in a forked child.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(no_thread)?;
    let (done, work) = (AtomicBool::new(false), Mutex::new(Some(work)));
    let results = pool.broadcast(|context| {
        if context.index() == 0 {
            let work = work.lock().ok()?.take()?;
            let result = panic::catch_unwind(panic::AssertUnwindSafe(work));
            done.store(true, Relaxed);
            return Some(result.unwrap_or_else(|cause| panic::resume_unwind(cause)));
        }
        while !done.load(Relaxed) {
            if rayon::yield_now() != Some(rayon::Yield::Executed) {
                thread::yield_now();
            }
        }
        None
    });
    results
        .into_iter()
        .flatten()
        .next()
        .unwrap_or(Err(Error::Interrupted))
}
