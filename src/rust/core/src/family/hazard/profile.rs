//! The way in which effects change over the intervals: a sum of cosine waves, with a mean of 0.
//!
//! The slowest wave rises, and its coefficient is 1. That of wave m is normal with a standard
//! deviation of 1 / m, so the profile can become a step, a hump or an early effect that fades.

use super::baseline::Ingredient;
use crate::fault::log_ratio;
use crate::random::Rng;
use crate::slice;
use std::f64::consts::{PI, SQRT_2};

const MOST_WAVES: usize = 7;

pub(crate) struct Profile {
    /// Of each wave from the second, over their prior standard deviations.
    pub coefficients: Vec<f64>,
    /// In each interval.
    pub values: Vec<f64>,
    /// Each times its prior standard deviation.
    waves: Vec<Vec<f64>>,
}

impl Profile {
    pub fn new(intervals: usize) -> Self {
        let wave = |m: usize| {
            let angle = |k: usize| PI * m as f64 * (k as f64 + 0.5) / intervals as f64;
            Vec::from_iter((0..intervals).map(|k| -SQRT_2 * angle(k).cos() / m as f64))
        };
        let waves = Vec::from_iter((1..=(intervals - 1).clamp(1, MOST_WAVES)).map(wave));
        Self {
            coefficients: vec![0.0; waves.len() - 1],
            values: waves[0].clone(),
            waves,
        }
    }

    pub fn set(&mut self, coefficients: &[f64]) {
        self.coefficients = coefficients.to_vec();
        for (k, value) in self.values.iter_mut().enumerate() {
            let others = self.waves[1..].iter().zip(coefficients);
            *value = self.waves[0][k] + others.map(|(wave, own)| own * wave[k]).sum::<f64>();
        }
    }

    /// `log_likelihood` is that of one interval at one value.
    pub(super) fn update(&mut self, log_likelihood: impl Fn(usize, f64) -> f64, rng: &mut Rng) {
        let mut coefficients = self.coefficients.clone();
        for m in 0..coefficients.len() {
            let (start, wave) = (coefficients[m], &self.waves[m + 1]);
            let density = |own: f64| {
                let values = self.values.iter().zip(wave).enumerate();
                let all = values.map(|(k, (u, wave))| log_likelihood(k, u + (own - start) * wave));
                log_ratio(Ingredient::Profile, all.sum(), 1.0) - 0.5 * own * own
            };
            coefficients[m] = slice::step(rng, start, 5.0, density);
            self.set(&coefficients);
        }
    }
}
