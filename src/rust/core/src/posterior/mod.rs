//! Stored draws of the predictors, and what is computed from them.

mod beyond;
mod draws;
mod effects;
mod halton;
mod importance;
mod model;
mod predict;
mod samples;
mod summary;

pub use effects::EffectsRequest;
pub use importance::{Importance, ImportanceRequest, Index};
pub use model::{Model, Run, Saved};
pub use summary::{Interval, Request, Summary};
