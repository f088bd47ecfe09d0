//! The models that were unpacked last, so that the next call on a fit need not unpack it again.
//!
//! A key stands for one description of a model. It is made here and never given out twice.

use mlabs_core::posterior::Model;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[derive(Clone)]
pub struct Entry {
    pub key: usize,
    pub model: Arc<Model>,
    /// Of what was copied from the fit.
    pub copied: usize,
}

/// The last used is the last. Only R's thread takes the lock, so a forked child never finds it held.
static ENTRIES: Mutex<Vec<Entry>> = Mutex::new(Vec::new());
static KEYS: AtomicUsize = AtomicUsize::new(1);

fn entries() -> MutexGuard<'static, Vec<Entry>> {
    ENTRIES.lock().unwrap_or_else(PoisonError::into_inner)
}

fn size(entry: &Entry) -> usize {
    entry.copied + entry.model.bytes()
}

pub fn new_key() -> usize {
    KEYS.fetch_add(1, Relaxed)
}

pub fn get(key: usize) -> Option<Entry> {
    entries().iter().find(|own| own.key == key).cloned()
}

/// Makes it the last used, and drops the oldest until all fit in `room` bytes.
pub fn put(entry: Entry, room: usize) {
    let mut entries = entries();
    entries.retain(|own| own.key != entry.key);
    if size(&entry) <= room {
        entries.push(entry);
    }
    let mut total: usize = entries.iter().map(size).sum();
    while total > room {
        total -= size(&entries.remove(0));
    }
}

/// Drops all but these keys' models, and gives the bytes that are left.
pub fn retain(keys: &[usize]) -> usize {
    let mut entries = entries();
    entries.retain(|own| keys.contains(&own.key));
    entries.iter().map(size).sum()
}
