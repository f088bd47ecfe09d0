//! The marginal likelihood of a residual under a covariance, and its gradients.
//!
//! A block's share is the density of its set less that of its neighbours. With B the last
//! rows of the set's inverse factor, u = B'B r and a the neighbours' own solution, its gradient
//! along a change D in the covariance is the sum of (u u' + u a' + a u' - B'B) * D / 2.

use super::conditioning::each;
use super::local::{noise_of, Local, Noisy};
use super::sites::Sites;
use super::vecchia::Vecchia;
use crate::error::Result;
use crate::regression::LEAST_WEIGHT;
use crate::simd::{flat, flat_mut, Line, Polynomial, Strip, Tile, POWERS, STRIP};
use crate::threads::Progress;

/// The vectors that make a block's gradient: the rows of B, then u and a.
const VECTORS: usize = STRIP + 2;

/// What the process is to explain, by site.
pub(crate) struct Residual {
    means: Vec<f64>,
    /// The noise variance of each mean.
    pub noise: Vec<f64>,
    /// The standardised contrasts within sites: their sum of squares, and their sum of sizes.
    squares: f64,
    sizes: f64,
}

impl Residual {
    /// A row's noise variance is `unit` over its weight.
    pub fn new(sites: &Sites, mut values: Vec<f64>, weights: &[f64], unit: f64) -> Self {
        let mut noise = noise_of(weights, values.len());
        // A row of negligible weight is given more, so its residual must shrink to match.
        for (value, weight) in values.iter_mut().zip(weights) {
            *value *= (weight / LEAST_WEIGHT).min(1.0).sqrt();
        }
        noise.iter_mut().for_each(|noise| *noise *= unit);
        let rotation = sites.rotation(&noise);
        rotation.apply(&mut values);
        let contrasts = values.split_off(sites.count());
        Self {
            means: values,
            noise: rotation.noise,
            squares: contrasts.iter().map(|value| value * value).sum(),
            sizes: contrasts.iter().map(|value| value.abs()).sum(),
        }
    }
}

/// Of some blocks, scaled up to all the rows.
#[derive(Debug, Clone, Default)]
pub(crate) struct Evidence {
    /// The log likelihood, less that of noise alone.
    pub gain: f64,
    /// The gain that its smaller errors alone are worth. Rows that are merely more
    /// alike than the noise allows raise the likelihood, and improve no prediction.
    pub useful_gain: f64,
    /// Up to a constant that depends on the noise alone.
    pub log_likelihood: f64,
    /// The likeliest multiplier of the whole covariance, or 1 if it has none.
    pub unit: f64,
    pub in_powers: Polynomial,
    /// In the logarithm of each feature's relevance.
    pub in_relevances: Vec<f64>,
    /// The sums of the blocks' squared gradients, which estimate the Fisher information.
    pub information: Vec<f64>,
}

struct Solved {
    points: Vec<Strip>,
    /// For each band of the set, its stretch of the vectors.
    vectors: Vec<[Strip; VECTORS]>,
    sums: Sums,
}

/// Sums over a block's members.
#[derive(Default)]
struct Sums {
    sites: f64,
    /// The sums of squares of the whitened residuals, and of those that are only weighted.
    white_squares: f64,
    squares: f64,
    /// The sums of the weighted residuals' sizes, after and before earlier sites predict them.
    error_sizes: f64,
    sizes: f64,
    /// The log determinant of noise alone, less that with the process, halved.
    volume: f64,
}

fn solve(of: &Noisy, set: &[u32], residual: &[f64], local: &mut Local) -> Solved {
    let (simd, mut weights, mut sums) = (of.simd, Vec::new(), Sums::default());
    local.factorise(of, set);
    local.last_inverse_band(simd, &mut weights);
    let (neighbours, mut solution) = (weights.len() - STRIP, vec![Strip::default(); weights.len()]);
    solution
        .iter_mut()
        .zip(set)
        .for_each(|(strip, &row)| strip[0].0[0] = residual[row as usize]);
    simd.solve(&local.factor, &mut solution);
    let white: [f64; STRIP] =
        std::array::from_fn(|k| std::mem::take(&mut solution[neighbours + k][0].0[0]));
    simd.solve_transposed(&local.factor, &mut solution[..neighbours]);
    for (k, &row) in set[neighbours..].iter().enumerate() {
        let (noise, value) = (of.noise[row as usize], residual[row as usize]);
        sums.sites += 1.0;
        sums.white_squares += white[k] * white[k];
        sums.squares += value * value / noise;
        let shrinkage = flat(&weights[neighbours + k])[k] * noise.sqrt();
        sums.error_sizes += (white[k] / shrinkage).abs();
        sums.sizes += value.abs() / noise.sqrt();
        sums.volume += shrinkage.ln();
    }
    let mut vectors = vec![[Strip::default(); VECTORS]; weights.len() / STRIP];
    for (place, (weights, solution)) in weights.iter().zip(&solution).enumerate() {
        let shift = flat(weights)
            .iter()
            .zip(white)
            .map(|(weight, white)| weight * white)
            .sum();
        let values = flat(weights)
            .iter()
            .copied()
            .chain([shift, solution[0].0[0]]);
        vectors[place / STRIP]
            .iter_mut()
            .zip(values)
            .for_each(|(strip, value)| flat_mut(strip)[place % STRIP] = value);
    }
    Solved {
        points: local.points.clone(),
        vectors,
        sums,
    }
}

/// One block's gradients, in the polynomial's coefficients and in the coordinates' log relevances.
fn gradients(of: &Noisy, block: &Solved, unit: f64) -> ([Line; POWERS], Vec<Line>) {
    let mut in_powers = [Line::default(); POWERS];
    let mut in_scales = vec![Line::default(); of.points.dimension()];
    let points =
        |band: usize| &block.points[band * of.points.dimension()..][..of.points.dimension()];
    for (band, own) in block.vectors.iter().enumerate() {
        let mut partners = [Strip::default(); VECTORS];
        for (partner, own) in partners.iter_mut().zip(&own[..STRIP]) {
            of.simd.add_scaled(-1.0, own, partner);
        }
        for (to, from) in [(STRIP, STRIP), (STRIP, STRIP + 1), (STRIP + 1, STRIP)] {
            of.simd
                .add_scaled(unit.recip(), &own[from], &mut partners[to]);
        }
        for (other, vectors) in block.vectors[..=band].iter().enumerate() {
            let mut weights = Tile::default();
            of.simd.add_outer(vectors, &partners, &mut weights);
            // A tile off the diagonal stands for its mirror image too.
            if other == band {
                weights
                    .iter_mut()
                    .flat_map(|strip| flat_mut(strip))
                    .for_each(|weight| *weight *= 0.5);
            }
            of.simd.add_gradients(
                &of.polynomial,
                [points(other), points(band)],
                &weights,
                &mut in_powers,
                &mut in_scales,
            );
        }
    }
    (in_powers, in_scales)
}

impl Evidence {
    /// The blocks take the residuals in turn. With `profiled`, the whole covariance has an unknown
    /// multiplier, which takes its likeliest value.
    pub fn new(
        vecchia: &Vecchia,
        blocks: &[usize],
        residuals: &[Residual],
        profiled: bool,
        threads: usize,
        progress: &Progress,
    ) -> Result<Self> {
        let solved = each(
            blocks.len(),
            threads,
            progress,
            Local::default,
            |local, i| {
                let (set, own) = (
                    vecchia.conditioning.set(blocks[i]),
                    &residuals[i % residuals.len()],
                );
                solve(&vecchia.noisy(1.0, &own.noise), set, &own.means, local)
            },
        )?;
        let sum = |of: fn(&Sums) -> f64| solved.iter().map(|own| of(&own.sums)).sum::<f64>();
        let scale = vecchia.sites.count() as f64 / sum(|sums| sums.sites);
        let total = |between: fn(&Sums) -> f64, within: fn(&Residual) -> f64| {
            let within = residuals.iter().map(within).sum::<f64>() / residuals.len() as f64;
            scale * sum(between) + within + 1e-200
        };
        let rows = vecchia.sites.of_row.len() as f64;
        let fit = |squares: f64| match profiled {
            true => -0.5 * rows * (squares / rows).ln(),
            false => -0.5 * squares,
        };
        let squares = total(|sums| sums.white_squares, |own| own.squares);
        let log_likelihood = scale * sum(|sums| sums.volume) + fit(squares);
        let sizes = total(|sums| sums.sizes, |own| own.sizes);
        let (unit, features) = (
            if profiled { squares / rows } else { 1.0 },
            vecchia.covariance.relevances.len(),
        );
        let mut evidence = Self {
            gain: log_likelihood - fit(total(|sums| sums.squares, |own| own.squares)),
            useful_gain: rows * (sizes / total(|sums| sums.error_sizes, |own| own.sizes)).ln(),
            log_likelihood,
            unit,
            in_powers: [0.0; POWERS],
            in_relevances: vec![0.0; features],
            information: vec![0.0; features],
        };
        let (of, mut own) = (vecchia.noisy(1.0, &[]), vec![0.0; features]);
        let of_block = |(): &mut (), i: usize| gradients(&of, &solved[i], unit);
        for (in_powers, in_scales) in each(solved.len(), threads, progress, || (), of_block)? {
            for (sum, line) in evidence.in_powers.iter_mut().zip(in_powers) {
                *sum += scale * line.0.iter().sum::<f64>();
            }
            for (&f, line) in of.points.features.iter().zip(&in_scales) {
                own[f] += line.0.iter().sum::<f64>();
            }
            for &f in &of.points.features {
                let gradient = std::mem::take(&mut own[f]);
                evidence.in_relevances[f] += scale * gradient;
                evidence.information[f] += scale * gradient * gradient;
            }
        }
        Ok(evidence)
    }

    /// For so many independent residuals like these.
    pub fn repeat(&mut self, times: f64) {
        let sums = [
            &mut self.gain,
            &mut self.useful_gain,
            &mut self.log_likelihood,
        ];
        let gradients = self.in_powers.iter_mut().chain(&mut self.in_relevances);
        let all = sums
            .into_iter()
            .chain(gradients)
            .chain(&mut self.information);
        all.for_each(|value| *value *= times);
    }
}
