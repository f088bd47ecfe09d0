//! From predictors in the user's units to the scaled columns that the factors of a term read.

mod block;
mod data;
mod donors;
mod encoding;
mod shape;
mod table;
mod variable;

pub use block::{edge::Exit, Block, Encoder, Scratch};
pub use data::{Data, BLOCK_ROWS};
pub use donors::{Donors, DONORS};
pub use encoding::{evenly_spaced, Encoding};
pub use shape::{Clock, Cycle, KnownShape};
pub use table::{OwnedTable, Table};
pub use variable::{Evening, Scale, Variable, Warp};
