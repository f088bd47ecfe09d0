//! Climbs the posterior of the covariance by Adam (Kingma and Ba, 2015), in the logarithms of
//! its variances and relevances.

use crate::parts::process::covariance::{matern, Covariance, ORDERS};
use crate::parts::process::evidence::Evidence;
use crate::random::Rng;
use rand::seq::SliceRandom;

/// The decay rates of the moving averages of the gradient and of its square.
const MEAN_DECAY: f64 = 0.7;
const SQUARE_DECAY: f64 = 0.9;
/// Gradients beyond this are compressed: far from the mode they are so steep
/// that their average would stall later steps.
const STEEP: f64 = 10.0;
/// The rows that it takes to learn one relevance.
const ROWS_PER_RELEVANCE: usize = 8;
/// A variable is used if the chains have more factors of it than this, on average.
const LEAST_USE: f64 = 0.3;
/// The most features with tied relevances that are kept.
const MOST_TIED: usize = 128;
/// The likelihood hardly feels a relevance of less Fisher information than this.
const NEGLIGIBLE_INFORMATION: f64 = 0.3;
/// A feature is idle below this share of the mean relevance.
const IDLE_SHARE: f64 = 0.1;
/// The tied features are idle below this share of the sum.
const IDLE_TIED_SHARE: f64 = 0.05;

pub(super) struct Adam {
    moments: Vec<[f64; 2]>,
    information: Vec<f64>,
    /// The features that move as one, as the rows are too few to tell them apart.
    tied: Vec<usize>,
    steps: i32,
}

impl Adam {
    /// `usage` counts the terms' uses of each feature's variable. The least used are tied.
    pub fn new(usage: &[f64], rows: usize) -> Self {
        let room = (rows / ROWS_PER_RELEVANCE).max(8);
        let mut order = Vec::from_iter(0..usage.len());
        order.sort_by(|&a, &b| usage[b].total_cmp(&usage[a]));
        let apart = if usage.len() <= room {
            usage.len()
        } else {
            room.min(order.partition_point(|&f| usage[f] > LEAST_USE))
        };
        Self {
            moments: vec![[0.0; 2]; ORDERS.len() + usage.len()],
            information: vec![0.0; usage.len()],
            tied: order.split_off(apart),
            steps: 0,
        }
    }

    /// Lets a random sample stand for many tied features, as every feature adds to the cost.
    pub fn thin_tied(&mut self, covariance: &mut Covariance, rng: &mut Rng) {
        let factor = self.tied.len() as f64 / MOST_TIED as f64;
        if factor > 1.0 {
            self.tied.shuffle(rng);
            self.tied
                .split_off(MOST_TIED)
                .iter()
                .for_each(|&f| covariance.relevances[f] = 0.0);
            self.tied
                .iter()
                .for_each(|&f| covariance.relevances[f] *= factor);
        }
    }

    /// One step of at most about `rate` in each logarithm.
    pub fn step(
        &mut self,
        covariance: &mut Covariance,
        evidence: &mut Evidence,
        prior_gradients: &[f64],
        rate: f64,
    ) {
        let shared: f64 = self.tied.iter().map(|&f| evidence.in_relevances[f]).sum();
        for &f in &self.tied {
            (evidence.in_relevances[f], evidence.information[f]) = (shared, 0.0);
        }
        let in_variance = |(&order, variance): (&usize, f64)| {
            variance
                * matern(order)
                    .iter()
                    .zip(evidence.in_powers)
                    .map(|(own, gradient)| own * gradient)
                    .sum::<f64>()
        };
        let gradients = ORDERS
            .iter()
            .zip(covariance.variances)
            .map(in_variance)
            .chain(evidence.in_relevances.iter().copied());
        let gradients = gradients
            .zip(prior_gradients)
            .map(|(data, prior)| ((data + prior) / STEEP).asinh());
        self.steps += 1;
        let values = covariance
            .variances
            .iter_mut()
            .chain(&mut covariance.relevances);
        for ((gradient, value), moments) in gradients.zip(values).zip(&mut self.moments) {
            let gradient = if gradient.is_finite() { gradient } else { 0.0 };
            let [mean, square] = [(0, MEAN_DECAY), (1, SQUARE_DECAY)].map(|(k, decay)| {
                moments[k] += (1.0 - decay) * (gradient.powi(k as i32 + 1) - moments[k]);
                moments[k] / (1.0 - decay.powi(self.steps))
            });
            *value *= (rate * mean / (square.sqrt() + 1e-3)).exp();
        }
        for (mean, new) in self.information.iter_mut().zip(&evidence.information) {
            *mean += (1.0 - MEAN_DECAY) * (new - *mean);
        }
    }

    /// Switches off the features that have next to no relevance, and whose relevance the likelihood hardly feels.
    pub fn prune(&self, covariance: &mut Covariance) {
        let relevances = &mut covariance.relevances;
        let (total, used) = (
            relevances.iter().sum::<f64>(),
            relevances
                .iter()
                .filter(|&&relevance| relevance > 0.0)
                .count(),
        );
        let is_idle = |f: usize| {
            relevances[f] < IDLE_SHARE * total / used as f64
                && self.information[f] < NEGLIGIBLE_INFORMATION
        };
        let mut idle: Vec<bool> = (0..relevances.len()).map(is_idle).collect();
        let tied_are_idle =
            self.tied.iter().map(|&f| relevances[f]).sum::<f64>() < IDLE_TIED_SHARE * total;
        self.tied.iter().for_each(|&f| idle[f] = tied_are_idle);
        relevances
            .iter_mut()
            .zip(idle)
            .filter(|entry| entry.1)
            .for_each(|entry| *entry.0 = 0.0);
    }

    /// About how many of the relevances the data has pinned down.
    pub fn freedom(&self) -> f64 {
        self.information
            .iter()
            .map(|information| information / (information + NEGLIGIBLE_INFORMATION))
            .sum()
    }
}
