//! The moments of the training predictors, which the prior of an oblique factor needs.

use crate::design::{Block, Encoder, Encoding, Scale, Variable};
use crate::parts::terms::basis::Oblique;
use crate::simd::{flat, Simd};

/// Floor on a variance, for a constant variable or the difference of two identical ones.
const MIN_VARIANCE: f64 = 1e-8;
/// The standard deviation of an oblique input.
const OBLIQUE_SD: f64 = 0.2;
/// The absolute correlation above which a pair is [`Oblique::tied`].
const TIED_CORRELATION: f64 = 0.9;

pub struct Geometry<'a> {
    pub variables: &'a [Variable],
    pub simd: Simd,
    reference: Block,
    /// The mean and standard deviation of each variable, by scale.
    moments: Vec<[[f64; 2]; 2]>,
}

impl<'a> Geometry<'a> {
    pub fn new(encoding: &'a Encoding, simd: Simd) -> Self {
        let table = encoding.reference();
        let rows: Vec<usize> = (0..table.rows()).collect();
        let reference = Encoder::new(encoding, None, true).block(table, &rows);
        let count = rows.len() as f64;
        let moments_of = |v: usize, scale: Scale| {
            let column = reference.column(v, scale);
            let mean = flat(column).iter().sum::<f64>() / count;
            [
                mean,
                (simd.dot(column, column) / count - mean * mean)
                    .max(MIN_VARIANCE)
                    .sqrt(),
            ]
        };
        let moments = (0..table.columns())
            .map(|v| [moments_of(v, Scale::Raw), moments_of(v, Scale::Even)])
            .collect();
        Self {
            variables: &encoding.variables,
            simd,
            reference,
            moments,
        }
    }

    /// The plane that projects two numeric variables onto a direction. The
    /// angle is taken after whitening the pair, so that the small difference
    /// of two close variables is as likely as their sum.
    pub fn oblique(&self, pair: [usize; 2], scale: Scale, angle: f64) -> Oblique {
        let [[mean_a, sd_a], [mean_b, sd_b]] = pair.map(|v| self.moments[v][scale as usize]);
        let [a, b] = pair.map(|v| self.reference.column(v, scale));
        let covariance = self.simd.dot(a, b) / self.reference.rows() as f64 - mean_a * mean_b;
        let correlation = covariance / (sd_a * sd_b);
        let (sin, cos) = angle.sin_cos();
        let sum = OBLIQUE_SD * cos / (2.0 + 2.0 * correlation).max(MIN_VARIANCE).sqrt();
        let difference = OBLIQUE_SD * sin / (2.0 - 2.0 * correlation).max(MIN_VARIANCE).sqrt();
        let (along_a, along_b) = ((sum + difference) / sd_a, (sum - difference) / sd_b);
        Oblique {
            partner: pair[1],
            plane: [along_a, along_b, 0.5 - along_a * mean_a - along_b * mean_b],
            // A joint clamp moves one variable as the other changes, which no monotone f may do.
            tied: correlation.abs() > TIED_CORRELATION
                && !pair.iter().any(|&v| self.variables[v].shape.is_monotone()),
        }
    }
}
