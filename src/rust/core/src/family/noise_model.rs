//! What adaptation reads from, and sets in, a family that can learn its noise.

use std::array::from_fn;

/// The normal components of the noise's mixture: a core, a shoulder and a tail.
pub const COMPONENTS: usize = 3;

/// The count, sum and sum of squares of the errors that each component holds.
pub type Tally = [[f64; 3]; COMPONENTS];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum NoiseKind {
    /// Constant and normal.
    Normal,
    /// The spread and mixture are drawn from the mean's errors, but the mean takes the noise to be
    /// normal. Only adaptation uses this.
    OnTrial,
    /// A mixture of normals, with a spread that differs by row.
    Mixture,
    /// The same, but the mean is fitted by quasi-likelihood.
    Skewed,
}

/// What is estimated of the mixture, and then held fixed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shape {
    pub shares: [f64; COMPONENTS],
    /// The components' means, before their average is taken off.
    pub shifts: [f64; COMPONENTS],
}

impl Shape {
    pub const NORMAL: Self = Self {
        shares: [0.6, 0.3, 0.1],
        shifts: [0.0; COMPONENTS],
    };
}

/// Of one chain's present draw.
pub struct NoiseFinding {
    /// In log likelihood, over the constant normal noise that suits the errors best.
    pub gain: f64,
    /// The precision-weighted mean of the components, in units of their width.
    pub asymmetry: f64,
    /// Of the last noise update.
    pub tally: Tally,
    /// The square of the noise's scale, as a share of the response's variance.
    pub variance: f64,
}

pub fn add_tallies(a: Tally, b: Tally) -> Tally {
    from_fn(|k| from_fn(|moment| a[k][moment] + b[k][moment]))
}

pub trait NoiseModel {
    fn chosen(&self) -> (NoiseKind, Shape);

    fn finding(&self, fitted: &[Vec<f64>]) -> NoiseFinding;

    /// In the user's units, the mean of each of the first `rows`, and its standard deviation at a
    /// weight of 1.
    fn moments(&self, fitted: &[Vec<f64>], rows: usize) -> Vec<[f64; 2]>;

    /// The spread's trend is to read these `means` of the rows, which lack their offsets.
    fn choose(&mut self, kind: NoiseKind, shape: Shape, means: &[f64]);
}
