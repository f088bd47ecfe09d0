//! Stored draws of the predictors, and what is computed from them.

mod beyond;
mod changes;
mod draws;
mod effects;
mod halton;
mod importance;
mod model;
mod predict;
mod samples;
mod saved;
mod shapley;
mod summary;
mod trend;

pub use changes::Change;
pub use effects::EffectsRequest;
pub use importance::{Importance, ImportanceRequest, Index};
pub use model::Model;
pub use saved::{Run, Saved};
pub use shapley::{Shapley, ShapleyRequest};
pub use summary::{Interval, Request, Summary};
