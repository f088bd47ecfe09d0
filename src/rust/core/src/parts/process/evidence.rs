//! The marginal likelihood of a residual under a covariance, and its gradients.
//!
//! A block's share is the density of its set less that of its neighbours. With B the last
//! rows of the set's inverse factor, u = B'B r and a the neighbours' own solution, its gradient
//! along a change D in the covariance is the sum of (u u' + u a' + a u' - B'B) * D / 2.

use super::conditioning::Conditioning;
use super::local::{Local, Noisy};
use crate::simd::{flat, flat_mut, Line, Polynomial, Strip, Tile, POWERS, STRIP};

/// The vectors that make a block's gradient: the rows of B, then u and a.
const VECTORS: usize = STRIP + 2;

/// Of some blocks, scaled up to all the rows.
#[derive(Debug, Clone, Default)]
pub(super) struct Evidence {
    /// The log likelihood, less that of noise alone.
    pub gain: f64,
    /// The gain that its smaller errors alone are worth. Rows that are merely more
    /// alike than the noise allows raise the likelihood, and improve no prediction.
    pub useful_gain: f64,
    /// Up to a constant that depends on the noise alone.
    pub log_likelihood: f64,
    /// The likeliest factor of the whole covariance, or 1 if it has none.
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
}

/// Sums over the blocks' members.
#[derive(Default)]
struct Sums {
    rows: f64,
    /// Of the whitened residuals, and of those that are only weighted.
    squares: [f64; 2],
    /// Of the weighted residuals' sizes, with and without what earlier rows predict taken out.
    errors: [f64; 2],
    /// The log determinant of noise alone, less that with the process, halved.
    volume: f64,
}

fn solve(of: &Noisy, set: &[u32], residual: &[f64], local: &mut Local, sums: &mut Sums) -> Solved {
    let (simd, mut weights) = (of.simd, Vec::new());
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
        sums.rows += 1.0;
        sums.squares[0] += white[k] * white[k];
        sums.squares[1] += value * value / noise;
        let shrinkage = flat(&weights[neighbours + k])[k] * noise.sqrt();
        sums.errors[0] += (white[k] / shrinkage).abs();
        sums.errors[1] += value.abs() / noise.sqrt();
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
    }
}

/// Adds one block's gradients.
fn add_gradients(
    of: &Noisy,
    block: &Solved,
    unit: f64,
    in_powers: &mut [Line; POWERS],
    in_scales: &mut [Line],
) {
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
                in_powers,
                in_scales,
            );
        }
    }
}

impl Evidence {
    /// With `profiled`, the whole covariance has an unknown factor, which takes its likeliest value.
    pub fn new(
        of: &Noisy,
        conditioning: &Conditioning,
        blocks: &[usize],
        residual: &[f64],
        features: usize,
        profiled: bool,
    ) -> Self {
        let (mut local, mut sums) = (Local::default(), Sums::default());
        let solved: Vec<Solved> = blocks
            .iter()
            .map(|&block| solve(of, conditioning.set(block), residual, &mut local, &mut sums))
            .collect();
        let (scale, [with, without]) = (
            conditioning.rows as f64 / sums.rows,
            sums.squares.map(|sum| sum + 1e-200),
        );
        let fit = |squares: f64| {
            -0.5 * scale
                * if profiled {
                    sums.rows * (squares / sums.rows).ln()
                } else {
                    squares
                }
        };
        let (unit, log_likelihood) = (
            if profiled { with / sums.rows } else { 1.0 },
            scale * sums.volume + fit(with),
        );
        let mut evidence = Self {
            gain: log_likelihood - fit(without),
            useful_gain: scale
                * sums.rows
                * ((sums.errors[1] + 1e-100) / (sums.errors[0] + 1e-100)).ln(),
            log_likelihood,
            unit,
            in_powers: [0.0; POWERS],
            in_relevances: vec![0.0; features],
            information: vec![0.0; features],
        };
        let (mut in_powers, mut own) = ([Line::default(); POWERS], vec![0.0; features]);
        for block in &solved {
            let mut in_scales = vec![Line::default(); of.points.dimension()];
            add_gradients(of, block, unit, &mut in_powers, &mut in_scales);
            of.points
                .features
                .iter()
                .zip(&in_scales)
                .for_each(|(&f, line)| own[f] += line.0.iter().sum::<f64>());
            for &f in &of.points.features {
                let gradient = std::mem::take(&mut own[f]);
                evidence.in_relevances[f] += scale * gradient;
                evidence.information[f] += scale * gradient * gradient;
            }
        }
        evidence.in_powers = in_powers.map(|line| scale * line.0.iter().sum::<f64>());
        evidence
    }
}
