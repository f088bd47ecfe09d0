//! All that is kept of format 1: the migration of its chains into records, and the
//! values of its background, which no chain draws any more.

pub mod background;
mod metric;
mod migrate;

pub use migrate::{migrate_run, migrate_state, OldRun, StateShape};
