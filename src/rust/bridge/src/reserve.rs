//! An allocator that survives a failed allocation, on which Rust would abort R.
//!
//! During a call it holds a block that it never touches, and that so costs only address
//! space. When the system refuses memory, it gives back some of the block, tries again, and
//! tells the core to stop at its next check.

use mlabs_core::error::{Error, Result};
use mlabs_core::memory;
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

const MEGABYTE: usize = 1 << 20;
/// The smallest reserve, in bytes. It covers the allocations that do not grow with the data.
const MIN_RESERVE: usize = 48 * MEGABYTE;
/// The reserve is rounded to this many bytes, so that the small steps of one call reuse it.
const GRANULARITY: usize = 8 * MEGABYTE;
/// The need, in bytes, above which the system is asked what is free. The reserve covers less.
const CHECK_THRESHOLD: f64 = 16e6;

extern "C" {
    fn R_gc();
    fn mlabs_take_pages(size: usize) -> *mut u8;
    fn mlabs_return_pages(start: *mut u8, size: usize, kept: usize);
}

/// The memory of some work, in bytes.
#[derive(Clone, Copy)]
pub struct Need {
    /// The bytes needed at the start. With less than this the work is refused.
    pub least: f64,
    /// The most that all its threads allocate between two checks.
    pub step: f64,
}

/// Memory straight from the system.
struct Block {
    address: usize,
    size: usize,
}

impl Block {
    const EMPTY: Self = Self {
        address: 0,
        size: 0,
    };

    fn new(bytes: usize) -> Option<Self> {
        let size = bytes.checked_add(MEGABYTE - 1)? / MEGABYTE * MEGABYTE;
        // SAFETY: any whole number of megabytes may be asked for.
        let address = unsafe { mlabs_take_pages(size) } as usize;
        (address != 0).then(|| Self { address, size })
    }

    /// Gives back more than `bytes`, or all that there is.
    fn shrink_by(&mut self, bytes: usize) {
        let kept = (self.size.saturating_sub(bytes) / MEGABYTE).saturating_sub(1) * MEGABYTE;
        if kept < self.size {
            // SAFETY: the pages are this block's, and nothing points into them.
            unsafe { mlabs_return_pages(self.address as *mut u8, self.size, kept) };
            self.size = kept;
        }
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        self.shrink_by(self.size);
    }
}

static RESERVE: Mutex<Block> = Mutex::new(Block::EMPTY);
/// Calls in progress. A handler of a condition can start one within another.
static DEPTH: AtomicUsize = AtomicUsize::new(0);

fn reserve() -> MutexGuard<'static, Block> {
    RESERVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives back a little at a time, or one thread's heap could claim it all.
#[cold]
fn draw_on_reserve(size: usize, attempt: impl Fn() -> *mut u8) -> *mut u8 {
    memory::set_exhausted(true);
    let mut reserve = reserve();
    loop {
        let pointer = attempt();
        if !pointer.is_null() || reserve.size == 0 {
            return pointer;
        }
        reserve.shrink_by(size);
    }
}

#[inline]
fn persist(size: usize, attempt: impl Fn() -> *mut u8) -> *mut u8 {
    match attempt() {
        pointer if pointer.is_null() => draw_on_reserve(size, attempt),
        pointer => pointer,
    }
}

struct Persistent;

#[global_allocator]
static ALLOCATOR: Persistent = Persistent;

// SAFETY: every request goes to `System` unchanged, and one that failed may be repeated.
unsafe impl GlobalAlloc for Persistent {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        persist(layout.size(), || System.alloc(layout))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        persist(layout.size(), || System.alloc_zeroed(layout))
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        persist(size, || System.realloc(pointer, layout, size))
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        System.dealloc(pointer, layout);
    }
}

/// One call from R. The reserve goes when the outermost ends.
pub struct Call(());

impl Call {
    pub fn begin() -> Self {
        DEPTH.fetch_add(1, Relaxed);
        Self(())
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        if DEPTH.fetch_sub(1, Relaxed) == 1 {
            *reserve() = Block::EMPTY;
            memory::set_exhausted(false);
        }
    }
}

fn try_to_provide(need: Need) -> Result<bool> {
    let asking = need.least > CHECK_THRESHOLD;
    if asking && memory::available()?.is_some_and(|left| need.least > left) {
        return Ok(false);
    }
    let wanted = (need.step as usize / GRANULARITY * GRANULARITY).saturating_add(MIN_RESERVE);
    let mut reserve = reserve();
    if DEPTH.load(Relaxed) == 1 && reserve.size != wanted {
        *reserve = Block::EMPTY;
        match Block::new(wanted) {
            Some(block) => *reserve = block,
            None => return Ok(false),
        }
    }
    Ok(!asking || Block::new(need.least as usize).is_some())
}

/// Refuses work that cannot have its memory, and otherwise sets its reserve aside.
/// Call it on R's thread, within a [`Call`].
pub fn provide(need: Need) -> Result<()> {
    memory::check()?;
    if try_to_provide(need)? {
        return Ok(());
    }
    crate::cache::retain(&[]);
    // SAFETY: on R's thread. It runs finalisers at top level, so it does not jump.
    unsafe { R_gc() };
    try_to_provide(need)?.then_some(()).ok_or(Error::Memory(
        Some(need.least as u64).filter(|&least| least as f64 > CHECK_THRESHOLD),
    ))
}
