//! The part of the process that is finer than the spacing of the rows.
//!
//! Near copies of rows can show that there is next to no noise. A rough process then takes what new
//! rows will show as noise. That serves predictions near those rows, so the process keeps it, but it
//! is reported as noise.

use super::covariance::Covariance;
use super::local::{noise_of, Local};
use super::vecchia::Vecchia;
use crate::design::evenly_spaced;
use crate::quantile::quantile;

/// The blocks that are read, from the later two thirds, which have close neighbours.
const BLOCKS: usize = 16;
/// Within a block's set, a site nearer to another than this share of the median distance is a copy.
const COPY_DISTANCE: f64 = 0.07;
/// The unpredictable variance starts to count at the first multiple of the noise's, and counts in
/// full from the second. Below that, it is the uncertainty that noise leaves of any function.
const COUNTS_FROM: [f64; 2] = [1.25, 2.0];
/// Over twice the distance, a random walk's semivariogram grows by 2 and a smooth function's by 4.
/// Variation counts in full up to the first growth, and not at all from the second.
const ROUGH_GROWTH: [f64; 2] = [2.1, 2.4];

/// Half the variance of the difference between two points at this distance.
fn semivariogram(covariance: &Covariance, distance: f64) -> f64 {
    let powers = covariance.polynomial(1.0).into_iter().rev();
    let polynomial = powers.fold(0.0, |sum, coefficient| sum * distance + coefficient);
    covariance.variance() - polynomial * (-distance).exp()
}

/// At the distance where the semivariogram reaches `variance`: from 0 for smooth to 1 for rough.
fn roughness(covariance: &Covariance, variance: f64) -> f64 {
    let mut distances = (-120..30).map(|step| 1.2_f64.powi(step));
    let Some(distance) = distances.find(|&at| semivariogram(covariance, at) >= variance) else {
        return 1.0;
    };
    let growth = semivariogram(covariance, 2.0 * distance) / semivariogram(covariance, distance);
    ((ROUGH_GROWTH[1] - growth) / (ROUGH_GROWTH[1] - ROUGH_GROWTH[0])).clamp(0.0, 1.0)
}

impl Vecchia {
    /// A block's set from its last member back, with one site for each clump of near copies.
    fn without_copies(&self, block: usize) -> Vec<u32> {
        let set = self.conditioning.set(block);
        let distance = |a: u32, b: u32| {
            let pairs = self.points.point(a).zip(self.points.point(b));
            pairs.map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
        };
        let pairs = set.iter().zip(set.iter().cycle().skip(set.len() / 3));
        let mut distances = Vec::from_iter(pairs.map(|(&a, &b)| distance(a, b)));
        let (least, mut kept) = (COPY_DISTANCE * quantile(&mut distances, 0.5), Vec::new());
        for &site in set.iter().rev() {
            if kept.iter().all(|&other| distance(site, other) > least) {
                kept.push(site);
            }
        }
        kept
    }

    /// The variance that is to be reported as noise, in the covariance's units. A row's noise
    /// variance is `unit` over its weight. Mostly it is exactly 0.
    pub fn fine_variance(&self, weights: &[f64], unit: f64) -> f64 {
        let mut noise = noise_of(weights, self.sites.of_row.len());
        noise.iter_mut().for_each(|noise| *noise *= unit);
        let (noise, mut sizes) = (self.sites.rotation(&noise).noise, Vec::new());
        sizes.resize(noise.len(), 0.0);
        for &site in &self.sites.of_row {
            sizes[site as usize] += 1.0;
        }
        let (of, first) = (self.noisy(1.0, &noise), self.blocks() / 3);
        let (mut local, mut rows, mut unknown, mut own) = (Local::default(), 0.0, 0.0, 0.0);
        for block in evenly_spaced(self.blocks() - first, BLOCKS) {
            let sites = self.without_copies(first + block);
            local.factorise(&of, &sites);
            let members = self.conditioning.members(first + block);
            for (site, precision) in sites.iter().zip(local.precisions(of.simd)) {
                if members.contains(site) {
                    // What the other sites, and then the site's other rows, leave of one row.
                    let (size, noise) = (sizes[*site as usize], noise[*site as usize]);
                    let variance = (precision.recip() - noise).max(f64::MIN_POSITIVE);
                    unknown += size / (variance.recip() + (size - 1.0) / (size * noise));
                    (rows, own) = (rows + size, own + size * size * noise);
                }
            }
        }
        let [from, to] = COUNTS_FROM;
        let share = ((unknown / own - from) / (to - from)).clamp(0.0, 1.0);
        let variance = share * roughness(&self.covariance, unknown / rows) * unknown / rows;
        if variance.is_finite() {
            variance
        } else {
            0.0
        }
    }
}
