//! The prior of phi, the standard deviation of the coefficients.

use crate::random::{self, Rng};

/// Every value is on the standardised scale of f.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PhiPrior {
    Fixed(f64),
    /// Fixed at half the range of a continuous response.
    HalfRange,
    /// Truncated at `most`. Far larger coefficients serve only terms that cancel
    /// each other, which they stop doing away from the data.
    HalfCauchy {
        scale: f64,
        most: f64,
    },
    /// 1 / phi^2 is gamma.
    GammaPrecision {
        shape: f64,
        rate: f64,
    },
}

impl PhiPrior {
    pub fn is_valid(self) -> bool {
        let positive = |x: f64| x > 0.0 && x.is_finite();
        match self {
            Self::Fixed(x) => positive(x),
            Self::HalfCauchy { scale, most } => positive(scale) && most > scale,
            Self::HalfRange => true,
            Self::GammaPrecision { shape, rate } => positive(shape) && positive(rate),
        }
    }

    pub fn start(self, half_range: Option<f64>) -> f64 {
        match self {
            Self::Fixed(x) | Self::HalfCauchy { scale: x, .. } => x,
            Self::HalfRange => half_range.filter(|&x| x > 0.0).unwrap_or(1.0),
            Self::GammaPrecision { shape, rate } => (rate / shape).sqrt(),
        }
    }

    /// The log density of log phi, up to a constant; `None` if phi is fixed.
    pub fn log_density(self, phi: f64) -> Option<f64> {
        match self {
            Self::Fixed(_) | Self::HalfRange => None,
            Self::HalfCauchy { most, .. } if phi > most => Some(f64::NEG_INFINITY),
            Self::HalfCauchy { scale, .. } => Some((phi / (scale * scale + phi * phi)).ln()),
            Self::GammaPrecision { shape, rate } => {
                Some(-2.0 * shape * phi.ln() - rate / (phi * phi))
            }
        }
    }

    /// A Gibbs update given `count` coefficients and the sum of their squares.
    /// A half-Cauchy is a gamma precision of shape 1/2 whose rate is gamma too.
    /// Under truncation the draw is a proposal, accepted whenever it is in range.
    pub fn update(self, phi: f64, count: usize, squares: f64, rng: &mut Rng) -> f64 {
        let (shape, rate) = match self {
            Self::Fixed(_) | Self::HalfRange => return phi,
            Self::HalfCauchy { scale, .. } => (
                0.5,
                random::exponential(rng) / (scale.powi(-2) + phi.powi(-2)),
            ),
            Self::GammaPrecision { shape, rate } => (shape, rate),
        };
        let new = random::gamma(rng, shape + 0.5 * count as f64, rate + 0.5 * squares)
            .sqrt()
            .recip();
        match self {
            Self::HalfCauchy { most, .. } if new > most => phi,
            _ => new,
        }
    }
}
