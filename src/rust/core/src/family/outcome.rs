//! From draws of the link to predictions of the response.

use super::math::normal;
use crate::error::{intact, require, Error, Result};
use crate::quantile::quantile;
use crate::whole::CeilDiv;
use std::sync::OnceLock;

/// The fewest new responses from which a prediction interval is read.
const LEAST_SAMPLES: usize = 2000;

/// In each method `link` holds one row's draws, offset included, predictor by predictor.
pub trait Outcome: Sync {
    /// Whether the link and response scales are the same.
    fn is_identity(&self) -> bool {
        false
    }

    /// Removes what the likelihood does not identify.
    fn to_link(&self, _link: &mut [f64]) {}

    fn to_response(&self, link: &mut [f64]);

    /// Two quantiles of a new response. `weight` is its precision or its
    /// number of trials; families whose weights count rows ignore it.
    fn predictive_interval(
        &self,
        link: &[f64],
        weight: f64,
        probs: [f64; 2],
        scratch: &mut Vec<f64>,
    ) -> Result<[f64; 2]>;
}

/// The stored draws of a family's parameters.
pub(super) struct Draws<'a> {
    parameters: &'a [(String, Vec<f64>)],
    pub count: usize,
}

impl<'a> Draws<'a> {
    pub fn new(parameters: &'a [(String, Vec<f64>)], count: usize) -> Result<Self> {
        intact(count > 0, "it has no draws")?;
        Ok(Self { parameters, count })
    }

    pub fn positive(&self, name: &str) -> Result<Vec<f64>> {
        let found = self.parameters.iter().find(|(key, _)| key == name);
        found
            .map(|(_, values)| values.clone())
            .filter(|values| values.len() == self.count)
            .filter(|values| values.iter().all(|v| v.is_finite() && *v > 0.0))
            .ok_or_else(|| Error::Damaged(format!("its draws of {name} are not valid")))
    }
}

/// Stands in for random noise, so that intervals are repeatable and change
/// smoothly from row to row. Each draw is paired with one or more fixed
/// noises, whose probability levels together cover (0, 1) evenly.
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
    pub fn interval(
        &self,
        locations: impl ExactSizeIterator<Item = f64>,
        respond: impl Fn(f64, &T) -> f64,
        probs: [f64; 2],
        reading: Reading,
        scratch: &mut Vec<f64>,
    ) -> Result<[f64; 2]> {
        intact(locations.len() == self.draws, "its draws differ in number")?;
        let repeats = LEAST_SAMPLES.ceil_div(self.draws);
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
pub(super) struct Additive(pub Strata<f64>);

impl Additive {
    pub fn normal(draws: &Draws) -> Result<Self> {
        let sigma = draws.positive("sigma")?;
        Ok(Self(Strata::new(draws.count, move |draw, [level, _]| {
            sigma[draw] * normal::quantile(level)
        })))
    }
}

impl Outcome for Additive {
    fn is_identity(&self) -> bool {
        true
    }

    fn to_response(&self, _link: &mut [f64]) {}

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
        self.0
            .interval(link, respond, probs, Reading::Interpolated, scratch)
    }
}
