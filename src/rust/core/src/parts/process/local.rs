//! The exact Cholesky factor of the covariance of some rows, noise included.

use super::points::Points;
use crate::regression::LEAST_WEIGHT;
use crate::simd::{flat, flat_mut, strip_start, Polynomial, Simd, Strip, STRIP};
use crate::whole::CeilDiv;

/// This share of the process's variance is added to the noise, to outweigh rounding.
const JITTER: f64 = 1e-12;

/// The covariance of the process plus noise at the sites.
#[derive(Clone, Copy)]
pub(super) struct Noisy<'a> {
    pub simd: Simd,
    pub points: &'a Points,
    pub polynomial: Polynomial,
    /// The noise variance of each site.
    pub noise: &'a [f64],
}

/// The rows are filled up to whole strips with others that are independent of them.
#[derive(Default)]
pub(super) struct Local {
    /// As [`Points::gather`] leaves them.
    pub points: Vec<Strip>,
    pub factor: Vec<Strip>,
    rows: usize,
}

/// No weights means that all are 1.
pub(super) fn noise_of(weights: &[f64], rows: usize) -> Vec<f64> {
    (0..rows)
        .map(|row| {
            weights
                .get(row)
                .map_or(1.0, |weight| weight.max(LEAST_WEIGHT).recip())
        })
        .collect()
}

impl Local {
    pub fn factorise(&mut self, of: &Noisy, rows: &[u32]) {
        let (bands, dimension) = (rows.len().ceil_div(STRIP), of.points.dimension());
        of.points.gather(rows, &mut self.points);
        self.factor.resize(strip_start(bands), Strip::default());
        self.rows = rows.len();
        for (band, own) in self.points.chunks(dimension).enumerate() {
            let strips = &mut self.factor[strip_start(band)..strip_start(band + 1)];
            for (others, tile) in self.points.chunks(dimension).zip(strips.chunks_mut(STRIP)) {
                of.simd.distances(others, own, tile);
            }
            of.simd.covariances(&of.polynomial, strips);
            for lane in 0..STRIP {
                let place = band * STRIP + lane;
                if let Some(&row) = rows.get(place) {
                    flat_mut(&mut strips[place])[lane] +=
                        of.noise[row as usize] + JITTER * of.polynomial[0];
                } else {
                    strips
                        .iter_mut()
                        .for_each(|strip| flat_mut(strip)[lane] = 0.0);
                    flat_mut(&mut strips[place])[lane] = 1.0;
                }
            }
        }
        of.simd.cholesky(&mut self.factor);
    }

    pub fn padded_rows(&self) -> usize {
        self.rows.ceil_div(STRIP) * STRIP
    }

    /// The rows of the inverse factor in one band: the weight of each earlier row in each of them.
    pub fn inverse_band(&self, simd: Simd, band: usize, out: &mut Vec<Strip>) {
        out.clear();
        out.resize((band + 1) * STRIP, Strip::default());
        for place in band * STRIP..self.rows.min(out.len()) {
            flat_mut(&mut out[place])[place % STRIP] = 1.0;
        }
        simd.solve_transposed(&self.factor, out);
    }

    /// The same for the last band, whose rows are a block's members.
    pub fn last_inverse_band(&self, simd: Simd, out: &mut Vec<Strip>) {
        self.inverse_band(simd, self.padded_rows() / STRIP - 1, out);
    }

    /// Multiplies 16 vectors by the inverse of the covariance.
    pub fn divide(&self, simd: Simd, vectors: &mut [Strip]) {
        simd.solve(&self.factor, vectors);
        simd.solve_transposed(&self.factor, vectors);
    }

    /// The diagonal of the inverse of the covariance.
    pub fn precisions(&self, simd: Simd) -> Vec<f64> {
        let (mut sums, mut weights) = (vec![0.0; self.padded_rows()], Vec::new());
        for band in 0..sums.len() / STRIP {
            self.inverse_band(simd, band, &mut weights);
            for (sum, strip) in sums.iter_mut().zip(&weights) {
                *sum += flat(strip)
                    .iter()
                    .map(|weight| weight * weight)
                    .sum::<f64>();
            }
        }
        sums
    }
}
