//! Response families. Each reduces its likelihood to a weighted Gaussian
//! working response, which is all that the structural moves see.

use crate::random::Rng;

/// The observed response, in the user's units.
#[derive(Debug, Clone, Default)]
pub struct Response {
    pub family: String,
    /// The value, successes, class (from 0), count or lower time of each row.
    pub y: Vec<f64>,
    /// The upper time of each row of a survival response; otherwise empty.
    pub upper: Vec<f64>,
    /// One per row, or empty if all are 1.
    pub weights: Vec<f64>,
    /// One per row, or empty if all are 0.
    pub offset: Vec<f64>,
    /// The number of classes of a multinomial response; otherwise 0.
    pub classes: usize,
}

/// The prior of the standardised noise variance: inverse gamma with shape
/// `df / 2` and rate `df * variance / 2` (the paper's r and R).
#[derive(Debug, Clone, Copy)]
pub struct NoisePrior {
    pub df: f64,
    pub variance: f64,
}

/// The sampler's f is standardised: link = `center + scale * f + offset`.
#[derive(Debug, Clone, Copy)]
pub struct Standardisation {
    pub center: f64,
    pub scale: f64,
    /// Half the range of the standardised response, if it is continuous.
    pub half_range: Option<f64>,
}

/// `response[i]` is normal about f(x_i) with variance `noise_variance / weights[i]`.
#[derive(Debug, Clone)]
pub struct Working {
    pub response: Vec<f64>,
    /// Empty if all are 1.
    pub weights: Vec<f64>,
    pub noise_variance: f64,
}

/// What [`Family::update`] rewrites besides the noise variance.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Latents {
    None,
    Response,
    ResponseAndWeights,
}

/// One chain's view of the response. `fitted[k][i]` is function k at row i.
pub trait Family: Send {
    fn functions(&self) -> usize {
        1
    }

    fn standardisation(&self) -> Standardisation;

    fn latents(&self) -> Latents;

    /// A valid working response to start a function from, at f = 0.
    fn working(&self, function: usize) -> Working;

    /// Draws the family's parameters, then fresh latent variables, given f.
    /// The result may not depend on earlier latent variables, so the sampler
    /// is free to move f against [`Family::log_likelihood`] just before.
    fn update(
        &mut self,
        function: usize,
        fitted: &[Vec<f64>],
        working: &mut Working,
        rng: &mut Rng,
    );

    /// Of the observed response in the user's units, latents integrated out.
    fn log_likelihood(&self, fitted: &[Vec<f64>]) -> f64;

    /// Names and values in the user's units, such as `("sigma", 2.1)`.
    fn parameters(&self) -> Vec<(&'static str, f64)>;

    /// Takes back the values that [`Family::parameters`] gave.
    fn restore(&mut self, values: &[f64]) -> crate::error::Result<()>;
}
