//! Vector loops, compiled for each instruction set and chosen at run time.
//!
//! The hottest loop is `dots`: single-precision columns, summed in double precision. For 48 columns
//! of 2,048 rows on an AMD EPYC (Zen 5, AVX-512), other ways take these multiples of its time:
//! a plain loop 15; `wide` 1.8, which picks its instructions at compile time, 3.5; `faer` 0.24 on
//! double-precision columns 1.4; and an unrolled loop under the dispatch of `pulp` 0.22, 2.0 with
//! AVX-512 and 1.2 with AVX2, where ours takes 1.2 too. `pulp` has no generic widening load, and
//! all three crates need a later Rust than our 1.71.

#[cfg(avx2)]
mod avx2;
#[cfg(avx512)]
mod avx512;
mod columns;
mod covariance;
mod decay;
mod dense;
mod lanes;
mod limits;
mod line;
mod logistic;
mod piecewise;
mod strips;
#[cfg(test)]
mod tests;
pub mod timing;

use crate::error::{Error, Result};
pub use covariance::{Polynomial, POWERS};
pub use decay::Decay;
pub use line::{flat, flat_mut, lines, narrowed, padded, Line, NarrowLine, WIDTH};
pub use logistic::Margins;
pub use piecewise::Piecewise;
pub use strips::{strip_start, NarrowStrip, Strip, Tile, STRIP};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Instructions {
    Portable,
    #[cfg(avx2)]
    Avx2,
    #[cfg(avx512)]
    Avx512,
}

/// Proof that this CPU has an instruction set: only detection makes one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Simd(Instructions);

impl Simd {
    /// Every instruction set that runs here, the fastest last.
    pub fn available() -> Vec<Self> {
        let found = [
            (Instructions::Portable, true),
            #[cfg(avx2)]
            (
                Instructions::Avx2,
                is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
            ),
            #[cfg(avx512)]
            (Instructions::Avx512, is_x86_feature_detected!("avx512f")),
        ];
        found
            .into_iter()
            .filter(|entry| entry.1)
            .map(|entry| Self(entry.0))
            .collect()
    }

    /// The instruction set that `MLABS_KERNEL` names, or else the fastest.
    pub fn detect() -> Result<Self> {
        let wanted = std::env::var("MLABS_KERNEL").unwrap_or_default();
        let fits = |simd: &Self| wanted.is_empty() || simd.name() == wanted;
        Self::available().into_iter().rfind(fits).ok_or_else(|| {
            Error::Input(format!(
                "MLABS_KERNEL is \"{wanted}\", which does not run on this CPU; unset it"
            ))
        })
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Instructions::Portable => "portable",
            #[cfg(avx2)]
            Instructions::Avx2 => "avx2",
            #[cfg(avx512)]
            Instructions::Avx512 => "avx512",
        }
    }
}

/// Makes each generic loop a method that runs on this CPU's instructions.
macro_rules! dispatch {
    ($($(#[$doc:meta])* $module:ident::$name:ident($($arg:ident: $type:ty),*) $(-> $out:ty)?;)*) => {
        impl Simd {$(
            $(#[$doc])*
            #[inline]
            pub fn $name(self, $($arg: $type),*) $(-> $out)? {
                #[inline(never)]
                fn portable($($arg: $type),*) $(-> $out)? {
                    $module::$name::<lanes::Portable>($($arg),*)
                }
                #[cfg(avx2)]
                #[target_feature(enable = "avx2,fma")]
                unsafe fn with_avx2($($arg: $type),*) $(-> $out)? {
                    $module::$name::<avx2::Avx2>($($arg),*)
                }
                #[cfg(avx512)]
                #[target_feature(enable = "avx512f")]
                unsafe fn with_avx512($($arg: $type),*) $(-> $out)? {
                    $module::$name::<avx512::Avx512>($($arg),*)
                }
                // SAFETY: a `Simd` exists only if its instructions were detected.
                match self.0 {
                    Instructions::Portable => portable($($arg),*),
                    #[cfg(avx2)]
                    Instructions::Avx2 => unsafe { with_avx2($($arg),*) },
                    #[cfg(avx512)]
                    Instructions::Avx512 => unsafe { with_avx512($($arg),*) },
                }
            }
        )*}
    };
}

dispatch! {
    /// Writes the curve's values at `x` to `out`, or multiplies `out` by them.
    piecewise::piecewise(curve: &Piecewise, x: &[Line], out: &mut [Line], multiply: bool);
    /// The same, for a curve that decays.
    decay::decay(curve: &Decay, x: &[Line], out: &mut [Line], multiply: bool);
    /// `out = plane[0] x[0] + plane[1] x[1] + plane[2]`, kept within the limits.
    columns::project(x: [&[Line]; 2], plane: [f64; 3], limits: [f64; 2], out: &mut [Line]);
    /// The inner product of the vector with each column.
    columns::dots(vector: &[Line], columns: &[Vec<NarrowLine>], out: &mut [f64]);
    /// Rounds `values` into the column b, leaves Wb in their place, and gives b'Wb and b'Wz.
    columns::seal(values: &mut [Line], column: &mut [NarrowLine], weights: &[Line], response: &[Line]) -> [f64; 2];
    /// Rounds `values` into the column, and in place.
    columns::narrow(values: &mut [Line], column: &mut [NarrowLine]);
    /// The column times the weights, row by row.
    columns::weigh(column: &[NarrowLine], weights: &[Line], out: &mut [Line]);
    /// The sum of the columns times their coefficients.
    columns::combine(columns: &[Vec<NarrowLine>], coefficients: &[f64], out: &mut [Line]);
    /// Writes the margins after steps along two columns, and gives minus their log likelihood. It
    /// stops, and gives infinity, once that is over `most`.
    logistic::logistic_loss(margins: Margins, steps: [(f64, &[NarrowLine]); 2], most: f64, out: &mut [Line]) -> f64;
    /// `sums = log(exp(sums) + exp(values))`, value by value.
    logistic::add_logs(values: &[f64], sums: &mut [f64]);
    /// Multiply-adds alone, for [`timing`].
    limits::multiply_adds(start: &[Line; limits::CHAINS], factor: f64, rounds: usize) -> f64;
    /// Reads alone, for [`timing`].
    limits::read(values: &[Line]) -> f64;
    dense::dot(a: &[Line], b: &[Line]) -> f64;
    /// `out += scale * x`.
    dense::add_scaled(scale: f64, x: &[Line], out: &mut [Line]);
    /// `out *= x`, value by value.
    dense::multiply(x: &[Line], out: &mut [Line]);
    /// `out = matrix * vector`, for a matrix that is the product of two, value by value.
    dense::times_product(matrices: [&[Line]; 2], vector: &[f64], out: &mut [Line]);
    /// `out = matrix * vector`.
    dense::times(matrix: &[Line], stride: usize, vector: &[f64], out: &mut [Line]);
    /// `matrix * vector` for each vector in turn. A short vector ends in zeros.
dense::times_many(matrix: &[Line], stride: usize, vectors: &[&[f64]], out: &mut [Line]);
/// `out = matrix' * vector`.
    dense::transposed_times(matrix: &[Line], stride: usize, vector: &[Line], out: &mut [f64]);
    /// `matrix -= left * right'`.
    dense::subtract_outer(matrix: &mut [Line], stride: usize, left: &[Line], right: &[f64]);
/// `out[t] += left[k][t] * right[k]`, summed over k.
strips::add_outer(left: &[Strip], right: &[Strip], out: &mut Tile);
/// Turns a lower triangle into its Cholesky factor, with reciprocals on the diagonal.
strips::cholesky(triangle: &mut [Strip]);
/// Multiplies 16 vectors by the inverse of a Cholesky factor, or of its leading rows.
strips::solve(triangle: &[Strip], vectors: &mut [Strip]);
/// The same for the Cholesky factor's transpose.
strips::solve_transposed(triangle: &[Strip], vectors: &mut [Strip]);
/// The sum of `weights[j] * column[rows[j]]`.
strips::gather(weights: &[NarrowStrip], rows: &[u32], column: &[f32]) -> Strip;
/// Adds the inner product of `weights[j]` and the values to `column[rows[j]]`.
strips::scatter(weights: &[NarrowStrip], rows: &[u32], values: &Strip, column: &mut [f64]);
/// `out[t]` is the squared distance of the `left` point t from each `right` point.
covariance::distances(left: &[Strip], right: &[Strip], out: &mut [Strip]);
/// Turns each squared distance r^2 into P(r) exp(-r).
covariance::covariances(polynomial: &Polynomial, values: &mut [Strip]);
/// Adds the gradients of the weighted sum of the points' covariances: in each of
/// P's coefficients, and in the logarithm of each coordinate's squared scale.
covariance::add_gradients(polynomial: &Polynomial, points: [&[Strip]; 2], weights: &Tile, in_powers: &mut [Line; POWERS], in_scales: &mut [Line]);
/// For each frequency, in turns, the cosine and the sine at the points.
covariance::waves(frequencies: &[f64], points: &[Strip], out: &mut [Strip]);
}
