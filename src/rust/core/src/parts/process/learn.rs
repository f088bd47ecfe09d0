//! Climbs the posterior of the covariance, in the logarithms of its variances and relevances.

use super::conditioning::Conditioning;
use super::covariance::{matern, Covariance, ORDERS};
use super::evidence::Evidence;
use super::knob;
use super::local::Noisy;
use super::points::Points;
use crate::random::Rng;
use crate::simd::Simd;

/// A step reads at most this many blocks, drawn at random.
const BATCH: usize = 48;
/// The most that the process's variance can be, in units of the noise's.
const MOST_VARIANCE: f64 = 1e11;

/// What the process is to explain.
pub(super) struct Target {
    pub residual: Vec<f64>,
    /// The noise variance of each row.
    pub noise: Vec<f64>,
    /// Whether the noise, and the process with it, has an unknown scale.
    pub profiled: bool,
}

/// Adam's running means of each slope and of its square.
#[derive(Clone)]
pub(super) struct Climber {
    moments: Vec<[f64; 2]>,
    information: Vec<f64>,
    /// The features that share one relevance.
    tied: Vec<usize>,
    steps: i32,
    /// Of the half-Cauchy prior on the process's standard deviation.
    pub scale: f64,
}

/// Equal shares of the variance, and of the distance but for the variables that the terms use.
pub(super) fn start(usage: impl Iterator<Item = f64> + Clone, variance: f64) -> Covariance {
    let (count, total) = (
        usage.clone().count() as f64,
        usage.clone().sum::<f64>() + 1.0,
    );
    let shares: Vec<f64> = usage
        .map(|uses| knob("EVEN", 0.5) / count + uses / total)
        .collect();
    let total: f64 = shares.iter().sum();
    Covariance {
        variances: [0.03, 0.1, 0.27, 0.3, 0.3].map(|share| share * variance),
        relevances: shares
            .iter()
            .map(|share| knob("AI", 8.0) * share / total)
            .collect(),
    }
}

/// The features that must share one relevance, as the rows are too few to tell them apart:
/// all but those that the terms use most.
pub(super) fn crowd(usage: &[f64], rows: usize) -> Vec<usize> {
    let room = (rows / knob("RPF", 8.0) as usize).max(8);
    if usage.len() <= room {
        return Vec::new();
    }
    let mut order = Vec::from_iter(0..usage.len());
    order.sort_by(|&a, &b| usage[b].total_cmp(&usage[a]));
    order.split_off(room.min(order.partition_point(|&f| usage[f] > 0.0)))
}

/// The slopes of a symmetric Dirichlet prior on the values' shares.
fn toward_equal(values: &[f64], concentration: f64) -> impl Iterator<Item = f64> + '_ {
    let (total, count) = (
        values.iter().sum::<f64>(),
        values.iter().filter(|&&value| value > 0.0).count() as f64,
    );
    values
        .iter()
        .map(move |value| concentration * (1.0 - count * value / total))
}

impl Climber {
    pub fn new(features: usize, tied: Vec<usize>, scale: f64) -> Self {
        Self {
            moments: vec![[0.0; 2]; ORDERS.len() + features],
            information: vec![0.0; features],
            tied,
            steps: 0,
            scale,
        }
    }

    fn prior_slopes(&self, covariance: &Covariance, unit: f64) -> Vec<f64> {
        let (variance, relevances) = (covariance.variance(), &covariance.relevances);
        let ratio = unit * variance / (self.scale * self.scale);
        let in_variance = knob("UP", 0.5) - ratio / (1.0 + ratio);
        let variances =
            toward_equal(&covariance.variances, knob("AV", 0.1)).zip(covariance.variances);
        let total: f64 = relevances.iter().sum();
        let in_total = -(total / knob("A0", 4.0)).ln() / knob("ASD", 1.5).powi(2);
        let concentration = knob("AR", 0.5).min(knob("ART", 20.0) / relevances.len() as f64);
        let relevances = toward_equal(relevances, concentration).zip(relevances);
        variances
            .map(|(slope, own)| slope + in_variance * own / variance)
            .chain(relevances.map(|(slope, own)| slope + in_total * own / total))
            .collect()
    }

    /// One step of about `rate` in each logarithm. Gives the evidence before it.
    pub fn step(
        &mut self,
        covariance: &mut Covariance,
        space: (Simd, &mut Points, &Conditioning),
        target: &Target,
        rate: f64,
        rng: &mut Rng,
    ) -> Evidence {
        let (simd, points, conditioning) = space;
        let blocks = rand::seq::index::sample(
            rng,
            conditioning.blocks(),
            (knob("BATCH", BATCH as f64) as usize).min(conditioning.blocks()),
        )
        .into_vec();
        let of = Noisy {
            simd,
            points,
            polynomial: covariance.polynomial(1.0),
            noise: &target.noise,
        };
        let mut evidence = Evidence::new(
            &of,
            conditioning,
            &blocks,
            &target.residual,
            self.information.len(),
            target.profiled,
        );
        let shared: f64 = self.tied.iter().map(|&f| evidence.in_relevances[f]).sum();
        self.tied
            .iter()
            .for_each(|&f| (evidence.in_relevances[f], evidence.information[f]) = (shared, 0.0));
        let in_variance = |(&order, variance): (&usize, f64)| {
            variance
                * matern(order)
                    .iter()
                    .zip(evidence.in_powers)
                    .map(|(own, slope)| own * slope)
                    .sum::<f64>()
        };
        let slopes = ORDERS
            .iter()
            .zip(covariance.variances)
            .map(in_variance)
            .chain(evidence.in_relevances.iter().copied());
        let slopes = slopes
            .zip(self.prior_slopes(covariance, evidence.unit))
            .map(|(data, prior)| data + prior);
        self.steps += 1;
        let memories = [knob("B1", 0.7), knob("B2", 0.9)];
        let values = covariance
            .variances
            .iter_mut()
            .chain(&mut covariance.relevances);
        for ((value, slope), moments) in values
            .zip(slopes)
            .zip(&mut self.moments)
            .filter(|entry| entry.0 .1.is_finite())
        {
            // Far from the top, slopes are so steep that their memory would stall later steps.
            let slope = (slope / knob("CLIP", 10.0)).asinh();
            let [mean, square] = [0, 1].map(|k| {
                moments[k] += (1.0 - memories[k]) * (slope.powi(k as i32 + 1) - moments[k]);
                moments[k] / (1.0 - memories[k].powi(self.steps))
            });
            *value *= (rate * mean / (square.sqrt() + knob("EPS", 1e-3))).exp();
        }
        let least_noise = target.noise.iter().sum::<f64>() / target.noise.len() as f64;
        let excess = (covariance.variance() / (MOST_VARIANCE * least_noise)).max(1.0);
        covariance
            .variances
            .iter_mut()
            .for_each(|variance| *variance /= excess);
        self.information
            .iter_mut()
            .zip(&evidence.information)
            .for_each(|(mean, new)| *mean += 0.3 * (new - *mean));
        points.rescale(&covariance.relevances);
        evidence
    }

    /// Switches off the features that have next to no relevance, and whose relevance
    /// the likelihood hardly feels. True if there were any.
    pub fn prune(&self, covariance: &mut Covariance) -> bool {
        let relevances = &mut covariance.relevances;
        let (total, used) = (
            relevances.iter().sum::<f64>(),
            relevances
                .iter()
                .filter(|&&relevance| relevance > 0.0)
                .count(),
        );
        let (share, least) = (knob("PS", 0.1), knob("PI", 0.3));
        let mut idle: Vec<bool> = relevances
            .iter()
            .zip(&self.information)
            .map(|(&relevance, &information)| {
                relevance < share * total / used as f64 && information < least
            })
            .collect();
        let crowd_is_idle =
            self.tied.iter().map(|&f| relevances[f]).sum::<f64>() < knob("PT", 0.05) * total;
        self.tied.iter().for_each(|&f| idle[f] = crowd_is_idle);
        let dropped = relevances
            .iter_mut()
            .zip(idle)
            .filter(|(relevance, idle)| *idle && **relevance > 0.0);
        dropped.map(|(relevance, _)| *relevance = 0.0).count() > 0
    }

    /// How many of the relevances the data has pinned down.
    pub fn freedom(&self, covariance: &Covariance) -> f64 {
        let used = self
            .information
            .iter()
            .zip(&covariance.relevances)
            .filter(|entry| *entry.1 > 0.0);
        used.map(|(information, _)| information / (information + 0.3))
            .sum()
    }
}
