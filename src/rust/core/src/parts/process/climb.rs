//! Climbs the posterior of the covariance by Adam's steps, in the logarithms of
//! its variances and relevances.

use super::covariance::{matern, Covariance, ORDERS};
use super::evidence::Evidence;
use crate::random::Rng;
use rand::seq::SliceRandom;

/// How much of its running mean gradient, and of the mean square, a step keeps.
const MEMORIES: [f64; 2] = [0.7, 0.9];
/// Gradients beyond this are drawn in: far from the top they are so steep
/// that their memory would stall later steps.
const STEEP: f64 = 10.0;
/// The rows that it takes to learn one relevance.
const ROWS_PER_RELEVANCE: usize = 8;
const LARGEST_CROWD: usize = 128;
/// The likelihood hardly feels a relevance of less Fisher information than this.
const FAINT: f64 = 0.3;
/// A feature is idle below this share of the mean relevance, and the crowd below this share of the sum.
const IDLE_SHARES: [f64; 2] = [0.1, 0.05];

#[derive(Default)]
pub(super) struct Climber {
    moments: Vec<[f64; 2]>,
    information: Vec<f64>,
    /// The features that move as one, as the rows are too few to tell them apart.
    crowd: Vec<usize>,
    steps: i32,
}

impl Climber {
    /// `usage` counts the terms' uses of each feature's variable. The least used form the crowd.
    pub fn new(usage: &[f64], rows: usize) -> Self {
        let room = (rows / ROWS_PER_RELEVANCE).max(8);
        let mut order = Vec::from_iter(0..usage.len());
        order.sort_by(|&a, &b| usage[b].total_cmp(&usage[a]));
        let apart = if usage.len() <= room {
            usage.len()
        } else {
            room.min(order.partition_point(|&f| usage[f] > 0.0))
        };
        Self {
            moments: vec![[0.0; 2]; ORDERS.len() + usage.len()],
            information: vec![0.0; usage.len()],
            crowd: order.split_off(apart),
            steps: 0,
        }
    }

    /// Lets a random sample stand for a large crowd, as every feature adds to the cost.
    pub fn thin_crowd(&mut self, covariance: &mut Covariance, rng: &mut Rng) {
        let factor = self.crowd.len() as f64 / LARGEST_CROWD as f64;
        if factor > 1.0 {
            self.crowd.shuffle(rng);
            self.crowd
                .split_off(LARGEST_CROWD)
                .iter()
                .for_each(|&f| covariance.relevances[f] = 0.0);
            self.crowd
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
        let shared: f64 = self.crowd.iter().map(|&f| evidence.in_relevances[f]).sum();
        for &f in &self.crowd {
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
            let [mean, square] = [0, 1].map(|k| {
                moments[k] += (1.0 - MEMORIES[k]) * (gradient.powi(k as i32 + 1) - moments[k]);
                moments[k] / (1.0 - MEMORIES[k].powi(self.steps))
            });
            *value *= (rate * mean / (square.sqrt() + 1e-3)).exp();
        }
        for (mean, new) in self.information.iter_mut().zip(&evidence.information) {
            *mean += (1.0 - MEMORIES[0]) * (new - *mean);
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
            relevances[f] < IDLE_SHARES[0] * total / used as f64 && self.information[f] < FAINT
        };
        let mut idle: Vec<bool> = (0..relevances.len()).map(is_idle).collect();
        let crowd_is_idle =
            self.crowd.iter().map(|&f| relevances[f]).sum::<f64>() < IDLE_SHARES[1] * total;
        self.crowd.iter().for_each(|&f| idle[f] = crowd_is_idle);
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
            .map(|information| information / (information + FAINT))
            .sum()
    }
}
