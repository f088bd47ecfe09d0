//! What a family hands to the regression.

/// `response[i]` is normal about f(x_i) with variance `noise_variance / weights[i]`.
#[derive(Debug, Clone)]
pub struct Working {
    pub response: Vec<f64>,
    /// Empty if all are 1.
    pub weights: Vec<f64>,
    pub noise_variance: f64,
}

/// What a family's update rewrites besides the noise variance.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Latents {
    None,
    Response,
    ResponseAndWeights,
}

impl Working {
    #[inline]
    pub fn weight(&self, row: usize) -> f64 {
        self.weights.get(row).copied().unwrap_or(1.0)
    }
}
