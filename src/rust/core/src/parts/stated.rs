//! The parts that the formula states, and that are therefore always in the model.

use super::groups::Grouping;
use super::linear::LinearColumns;

/// The scales of one predictor's priors, in its standardised units.
#[derive(Debug, Clone, Copy)]
pub struct Scales {
    /// The standard deviation of a named column's coefficient, and of a control's.
    pub linear: [f64; 2],
    /// The mean of a standard deviation between groups.
    pub groups: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Stated {
    pub linear: LinearColumns,
    /// Those with the most levels first.
    pub groupings: Vec<Grouping>,
    /// One for each predictor that has these parts. They are the first.
    pub scales: Vec<Scales>,
}
