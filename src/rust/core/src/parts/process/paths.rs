//! Draws of the process, and of the sites' noise, from their priors. A seed fixes
//! them, so each is one function however its rows are batched.
//!
//! A path is a sum of waves. A Matérn function of smoothness v is the mean of
//! exp(-r^2 / 4g) over g from Gamma(v), so a frequency is normal with variance 1 / 2g. Data
//! leave only the fastest waves unknown, and plain sampling would seldom draw one. So log g is
//! spread evenly, and each wave is weighted by its density.
//!
//! The draws are centred, so that the posterior mean needs none of them.

use super::conditioning::stream;
use super::covariance::ORDERS;
use super::kept::Kept;
use crate::random::{self, Rng};
use crate::simd::{flat_mut, Simd, Strip, Tile, STRIP};
use crate::whole::CeilDiv;
use statrs::function::gamma::ln_gamma;
use std::f64::consts::TAU;

const FREQUENCIES: usize = 256;
pub(super) const WAVES: usize = 2 * FREQUENCIES;
/// The range of log g goes down until this share of the least variance that matters is left.
const NEGLECTED: f64 = 1e-3;
const MOST_LOG_G: f64 = 3.0;
/// The seed's streams, after those of the trees.
const WAVE_STREAM: u64 = 2;
const FIRST_SITE_STREAM: u64 = 3;

pub(super) struct Paths {
    seed: u32,
    units: Vec<f64>,
    /// The wanted draws, counted from the run's first.
    draws: Vec<usize>,
    /// In turns, one after another.
    frequencies: Vec<f64>,
    /// For each 16 of the draws, the coefficient of each wave.
    coefficients: Vec<Vec<Strip>>,
}

/// A normal value for each of the run's draws, in its unit, less their mean.
fn centred(units: &[f64], sd: f64, rng: &mut Rng) -> Vec<f64> {
    let mut values: Vec<f64> = units
        .iter()
        .map(|unit| sd * unit * random::normal(rng))
        .collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|value| *value -= mean);
    values
}

fn least_log_g(kept: &Kept) -> f64 {
    let weights = &kept.data.weights;
    let noise = if weights.is_empty() {
        1.0
    } else {
        weights.len() as f64 / weights.iter().sum::<f64>()
    };
    let left = NEGLECTED * kept.covariance.variance().min(noise);
    let own = |(&order, variance): (&usize, f64)| (left / variance).ln() / (order as f64 + 0.5);
    ORDERS
        .iter()
        .zip(kept.covariance.variances)
        .map(own)
        .fold(-2.0, f64::min)
        .max(-24.0)
}

impl Paths {
    pub fn new(kept: &Kept, dimension: usize, draws: &[usize]) -> Self {
        let (rng, least) = (&mut stream(kept.seed, WAVE_STREAM), least_log_g(kept));
        let (step, mut frequencies) = ((MOST_LOG_G - least) / FREQUENCIES as f64, Vec::new());
        let mut coefficients = vec![vec![Strip::default(); WAVES]; draws.len().ceil_div(STRIP)];
        for k in 0..FREQUENCIES {
            let log_g = least + step * (k as f64 + 0.5);
            let density = |(&order, variance): (&usize, f64)| {
                let shape = order as f64 + 0.5;
                variance * (shape * log_g - log_g.exp() - ln_gamma(shape)).exp()
            };
            let variance = step
                * ORDERS
                    .iter()
                    .zip(kept.covariance.variances)
                    .map(density)
                    .sum::<f64>();
            frequencies.extend(
                (0..dimension).map(|_| random::normal(rng) / (TAU * (2.0 * log_g.exp()).sqrt())),
            );
            for wave in [2 * k, 2 * k + 1] {
                let values = centred(&kept.units, variance.sqrt(), rng);
                for (place, &draw) in draws.iter().enumerate() {
                    flat_mut(&mut coefficients[place / STRIP][wave])[place % STRIP] = values[draw];
                }
            }
        }
        Self {
            seed: kept.seed,
            units: kept.units.clone(),
            draws: draws.to_vec(),
            frequencies,
            coefficients,
        }
    }

    pub fn bytes(&self) -> usize {
        8 * (self.frequencies.len() + self.units.len() + self.coefficients.len() * WAVES * STRIP)
    }

    /// Appends each wave at 16 points.
    pub fn append_waves(&self, simd: Simd, points: &[Strip], out: &mut Vec<Strip>) {
        let start = out.len();
        out.resize(start + WAVES, Strip::default());
        simd.waves(&self.frequencies, points, &mut out[start..]);
    }

    /// Adds the paths at those waves to a tile for each 16 draws, which has a strip for each point.
    pub fn add(&self, simd: Simd, waves: &[Strip], tiles: &mut [Tile]) {
        for (coefficients, tile) in self.coefficients.iter().zip(tiles) {
            simd.add_outer(waves, coefficients, tile);
        }
    }

    /// The noise of a site in each wanted draw.
    pub fn noise(&self, site: u32, variance: f64) -> impl Iterator<Item = f64> + '_ {
        let rng = &mut stream(self.seed, FIRST_SITE_STREAM + u64::from(site));
        let values = centred(&self.units, variance.sqrt(), rng);
        self.draws.iter().map(move |&draw| values[draw])
    }
}
