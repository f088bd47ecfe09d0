//! The priors of the families' parameters, and the standardisation of their predictors.

/// The priors of the families' parameters.
#[derive(Debug, Clone)]
pub struct Settings {
    pub noise: NoisePrior,
    /// How many predictors have a prior, for a family that can take any number.
    pub predictors: usize,
    /// For each predictor, in place of the response's own; or empty. A link with
    /// no units takes only the center.
    pub standardisations: Vec<Standardisation>,
    /// The prior of Student's degrees of freedom, before truncation to 2 or more.
    pub df: GammaPrior,
    /// The prior of the negative binomial's `1 / sqrt(size)` and the beta's `1 / sqrt(precision)`.
    pub dispersion: GammaPrior,
    /// The prior of each distance between neighbouring ordinal cut points.
    pub gaps: GammaPrior,
    /// The prior standard deviation of the beta family's log odds of an exact 0, and of a 1.
    pub ends_sd: f64,
}

impl Settings {
    pub fn new(noise: NoisePrior) -> Self {
        Self {
            noise,
            predictors: 1,
            standardisations: Vec::new(),
            df: GammaPrior {
                shape: 2.0,
                rate: 0.1,
            },
            dispersion: GammaPrior {
                shape: 1.0,
                rate: 1.0,
            },
            gaps: GammaPrior {
                shape: 1.0,
                rate: 0.2,
            },
            ends_sd: 10.0,
        }
    }

    pub(super) fn standardisation(
        &self,
        predictor: usize,
        own: Standardisation,
    ) -> Standardisation {
        self.standardisations.get(predictor).copied().unwrap_or(own)
    }

    /// The standardisation of a link that has no units: a shift, with a scale of 1.
    pub(super) fn centered_at(&self, predictor: usize, center: f64) -> Standardisation {
        let given = self.standardisations.get(predictor);
        Standardisation {
            center: given.map_or(center, |given| given.center),
            scale: 1.0,
            half_range: None,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct GammaPrior {
    pub shape: f64,
    pub rate: f64,
}

impl GammaPrior {
    /// The log density of the variable's logarithm, up to a constant.
    pub(super) fn log_density_of_log(&self, log_value: f64) -> f64 {
        self.shape * log_value - self.rate * log_value.exp()
    }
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
