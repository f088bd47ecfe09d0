//! The posterior predictive distribution, given the stored draws.

use super::noise::Shape;
use super::parameters::{is_positive, Draws};
use crate::error::{intact, require, Result};
use crate::quantile::quantile;
use crate::random::Rng;
use crate::whole::CeilDiv;
use std::sync::OnceLock;

/// The fewest new responses from which a prediction interval is read.
const MIN_SAMPLES: usize = 2000;

/// One row of a [`super::Response`].
#[derive(Debug, Clone, Copy)]
pub struct Observation {
    pub y: f64,
    pub upper: f64,
    pub entry: f64,
    pub weight: f64,
}

/// In each method `link` holds one row's draws, offset included, predictor by
/// predictor. The `weight` of a new response is its precision or its number of
/// trials; families whose weights count rows ignore it.
pub trait Outcome: Sync {
    /// The log density of a response under each draw.
    fn log_densities(&self, link: &[f64], seen: Observation) -> Vec<f64>;

    /// The distribution function at a response under each draw, where it has a closed form.
    fn chances_below(&self, _link: &[f64], _seen: Observation) -> Option<Vec<f64>> {
        None
    }

    /// A new response for each draw.
    fn simulate(&self, link: &[f64], weight: f64, rng: &mut Rng) -> Vec<f64>;

    /// Turns a row's fitted values into the means of new responses, where they differ.
    fn to_expected(&self, _fitted: &mut [f64]) {}

    /// Two quantiles of a new response.
    fn predictive_interval(
        &self,
        link: &[f64],
        weight: f64,
        probs: [f64; 2],
        scratch: &mut Vec<f64>,
    ) -> Result<[f64; 2]>;
}

/// A Latin hypercube in place of random noise, so that intervals are repeatable and smooth from row
/// to row. Each draw is paired with one or more fixed noise values.
pub(super) struct Strata<T> {
    draws: usize,
    noise_at: Box<dyn Fn(usize, [f64; 2]) -> T + Sync>,
    /// Filled when the first interval is asked for.
    noises: OnceLock<Vec<T>>,
}

impl<T> Strata<T> {
    /// `noise_at` takes a draw's index and two independent probability levels.
    pub fn new(draws: usize, noise_at: impl Fn(usize, [f64; 2]) -> T + Sync + 'static) -> Self {
        Self {
            draws,
            noise_at: Box::new(noise_at),
            noises: OnceLock::new(),
        }
    }

    /// Quantiles of `respond(location, noise)`, given one location for each draw.
    pub fn interval<L: Copy>(
        &self,
        locations: impl ExactSizeIterator<Item = L>,
        respond: impl Fn(L, &T) -> f64,
        probs: [f64; 2],
        reading: Reading,
        scratch: &mut Vec<f64>,
    ) -> Result<[f64; 2]> {
        intact(locations.len() == self.draws, "its draws differ in number")?;
        let repeats = MIN_SAMPLES.ceil_div(self.draws);
        let samples = (repeats * self.draws) as f64;
        require(
            probs.iter().all(|p| p.min(1.0 - p) * samples > 0.499),
            "`level` is too near 1 for a prediction interval from this many draws",
        )?;
        let noises = self.noises.get_or_init(|| self.tabulate(repeats));
        scratch.clear();
        for (location, noises) in locations.zip(noises.chunks(repeats)) {
            scratch.extend(noises.iter().map(|noise| respond(location, noise)));
        }
        // The sample of rank k stands at probability (k + 1/2) / samples.
        Ok(probs.map(|p| {
            let rank = p * samples - 0.5;
            match reading {
                Reading::Interpolated => quantile(scratch, rank / (samples - 1.0)),
                Reading::Nearest => {
                    let rank = (rank.round() as usize).min(scratch.len() - 1);
                    *scratch.select_nth_unstable_by(rank, f64::total_cmp).1
                }
            }
        }))
    }

    fn tabulate(&self, repeats: usize) -> Vec<T> {
        let samples = repeats * self.draws;
        let first = even_levels(samples, 0.5 * (5f64.sqrt() - 1.0));
        let second = even_levels(samples, 2f64.sqrt() - 1.0);
        (0..samples)
            .map(|i| (self.noise_at)(i / repeats, [first[i], second[i]]))
            .collect()
    }
}

/// How a quantile that falls between two samples is read.
#[derive(Clone, Copy)]
pub(super) enum Reading {
    Interpolated,
    /// For a discrete response.
    Nearest,
}

/// The middles of equal strata of (0, 1), in the order that an irrational stride visits them.
fn even_levels(count: usize, stride: f64) -> Vec<f64> {
    let position = |i: usize| ((i as f64 + 0.5) * stride).fract();
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| position(a).total_cmp(&position(b)));
    let mut levels = vec![0.0; count];
    for (rank, i) in order.into_iter().enumerate() {
        levels[i] = (rank as f64 + 0.5) / count as f64;
    }
    levels
}

/// A response that is the link plus noise, which shrinks with the root of the weight.
pub(super) struct Additive<S> {
    /// Each draw's scale and shape.
    pub noises: Vec<(f64, S)>,
    strata: Strata<f64>,
}

impl<S: Shape> Additive<S> {
    /// `shapes` has one for each draw, or more.
    pub fn new(draws: &Draws, shapes: impl IntoIterator<Item = S>) -> Result<Self> {
        let sigma = draws.number("sigma", is_positive)?;
        let noises: Vec<_> = sigma.into_iter().zip(shapes).collect();
        let own = noises.clone();
        let noise_at =
            move |draw: usize, [level, _]: [f64; 2]| own[draw].0 * own[draw].1.quantile(level);
        Ok(Self {
            noises,
            strata: Strata::new(draws.count, noise_at),
        })
    }
}

impl<S: Shape> Outcome for Additive<S> {
    fn log_densities(&self, link: &[f64], seen: Observation) -> Vec<f64> {
        let root = seen.weight.sqrt();
        let density = |(mean, (sigma, shape)): (&f64, &(f64, S))| {
            let scale = sigma / root;
            shape.log_density(((seen.y - mean) / scale).powi(2)) - scale.ln()
        };
        link.iter().zip(&self.noises).map(density).collect()
    }

    fn chances_below(&self, link: &[f64], seen: Observation) -> Option<Vec<f64>> {
        let chance = |(mean, (sigma, shape)): (&f64, &(f64, S))| {
            shape.cdf((seen.y - mean) * seen.weight.sqrt() / sigma)
        };
        Some(link.iter().zip(&self.noises).map(chance).collect())
    }

    fn simulate(&self, link: &[f64], weight: f64, rng: &mut Rng) -> Vec<f64> {
        let (root, draws) = (weight.sqrt(), link.iter().zip(&self.noises));
        draws
            .map(|(mean, (sigma, shape))| mean + sigma / root * shape.draw(rng))
            .collect()
    }

    fn predictive_interval(
        &self,
        link: &[f64],
        weight: f64,
        probs: [f64; 2],
        scratch: &mut Vec<f64>,
    ) -> Result<[f64; 2]> {
        require(weight > 0.0, "a prediction interval needs positive weights")?;
        let spread = weight.sqrt().recip();
        let respond = |mean: f64, noise: &f64| mean + spread * noise;
        let link = link.iter().copied();
        self.strata
            .interval(link, respond, probs, Reading::Interpolated, scratch)
    }
}
