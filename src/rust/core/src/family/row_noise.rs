//! What the sampler asks of a family whose noise differs by row.

use crate::random::Rng;
use crate::regression::Working;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// Constant and normal.
    Plain,
    /// Learned from the mean's errors, while the mean still takes it to be plain.
    OnTrial,
    Learned,
}

pub trait RowNoise {
    fn phase(&self) -> Phase;

    /// Whether the mean's working response follows its errors, and not the latent variables.
    fn is_skewed(&self) -> bool;

    /// Adapts to the present draw, and may change phase, when this share of a warm-up is done.
    fn review(&mut self, fitted: &[Vec<f64>], done: f64);

    /// Draws fresh latent variables, and then the parameters but for the noise's scale. Some
    /// may be estimated while `warming`, and stand still afterwards.
    fn draw(&mut self, fitted: &[Vec<f64>], warming: bool, rng: &mut Rng);

    /// The mean's working response and weights, given those.
    fn write_working(&self, fitted: &[Vec<f64>], working: &mut Working);
}
