//! The prior of the process's covariance.
//!
//! The standard deviation is half-Cauchy, and the Matérn functions' shares of the variance are
//! Dirichlet. The sum of the relevances is log-normal, and the features' shares of it are
//! Dirichlet. Gradients are those of the density of the logarithms.

use super::covariance::Covariance;

const VARIANCE_CONCENTRATION: f64 = 0.1;
/// The Dirichlet concentration of one feature's relevance, and the most of all together.
const RELEVANCE_CONCENTRATION: f64 = 0.5;
const MOST_CONCENTRATION: f64 = 20.0;
/// The median of the relevances' sum, and the standard deviation of its logarithm.
const RELEVANCE_MEDIAN: f64 = 4.0;
const RELEVANCE_LOG_SD: f64 = 1.5;

#[derive(Debug, Clone, Copy)]
pub struct ProcessPrior {
    /// Of the standard deviation.
    pub scale: f64,
    /// Where that is truncated. Separable classes would let it grow without end.
    pub most: f64,
    /// Whether adaptation may drop the process.
    pub optional: bool,
    /// The standard deviation with which it starts if classes prove separable; 0 if there are none.
    pub start: f64,
    /// For a response without noise: the noise variance that the process is to leave.
    pub nugget: Option<f64>,
}

/// The gradients of a symmetric Dirichlet prior on the shares, plus a gradient in their total.
fn gradients_of(
    values: &[f64],
    concentration: f64,
    in_total: f64,
) -> impl Iterator<Item = f64> + '_ {
    let (total, count) = (
        values.iter().sum::<f64>(),
        values.iter().filter(|&&value| value > 0.0).count() as f64,
    );
    values
        .iter()
        .map(move |value| concentration + (in_total - concentration * count) * value / total)
}

impl ProcessPrior {
    pub fn is_valid(self) -> bool {
        self.scale > 0.0
            && self.most > 0.0
            && (self.scale * self.most).is_finite()
            && (0.0..1e6).contains(&self.start)
            && self.nugget.map_or(true, |own| own > 0.0 && own < 1.0)
    }

    /// Of the logarithm of the process's variance, up to a constant and the truncation.
    pub fn log_density(self, variance: f64) -> f64 {
        0.5 * variance.ln() - (variance / (self.scale * self.scale)).ln_1p()
    }

    /// In each variance and then each relevance, where the variances may be multiples of
    /// a noise variance `unit`. The noise is then given what the data cannot tell from noise.
    pub fn gradients(self, covariance: &Covariance, unit: Option<f64>) -> Vec<f64> {
        let Covariance {
            variances,
            relevances,
        } = covariance;
        let ratio = unit.unwrap_or(1.0) * covariance.variance() / (self.scale * self.scale);
        let for_noise = unit.map_or(0.0, |_| 0.5 - 0.5 / (1.0 + covariance.variance()));
        let in_total =
            -(relevances.iter().sum::<f64>() / RELEVANCE_MEDIAN).ln() / RELEVANCE_LOG_SD.powi(2);
        let in_variance = match self.nugget {
            Some(_) => 0.0,
            None => 0.5 - ratio / (1.0 + ratio) - 2.0 * for_noise,
        };
        gradients_of(variances, VARIANCE_CONCENTRATION, in_variance)
            .chain(gradients_of(
                relevances,
                RELEVANCE_CONCENTRATION.min(MOST_CONCENTRATION / relevances.len() as f64),
                in_total,
            ))
            .collect()
    }
}
