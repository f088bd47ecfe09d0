//! The factors of a term, and their product, for both fitting and prediction.

use super::curve::{Curve, Evaluator};
use super::plain::Plain;
use crate::design::{Block, Scale, Scratch};
use crate::simd::{flat, flat_mut, Line, Simd, WIDTH};
use std::sync::Arc;

/// An oblique input is a projection of two variables, of mean 0.5 and sd 0.2. It is clamped here.
const MIN_OBLIQUE: f64 = -0.5;
const MAX_OBLIQUE: f64 = 1.5;

/// The second variable of an oblique factor, whose input is
/// `plane[0] * x[variable] + plane[1] * x[partner] + plane[2]`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Oblique {
    pub partner: usize,
    pub plane: [f64; 3],
    /// Whether the two are so correlated that they are clamped jointly to the training range.
    /// Clamping one alone would swamp their small difference.
    pub tied: bool,
}

/// The input of a factor on one of its variable's cycles: a cosine from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Turn {
    pub cycle: usize,
    /// The weights of the cosine and the sine of the place in the cycle.
    pub weights: [f64; 2],
}

impl Turn {
    /// Its peak is at this place, in turns.
    pub fn new(cycle: usize, peak: f64) -> Self {
        let (sin, cos) = (std::f64::consts::TAU * peak).sin_cos();
        Self {
            cycle,
            weights: [0.5 * cos, 0.5 * sin],
        }
    }
}

/// A curve of one numeric input.
#[derive(Debug, Clone, PartialEq)]
pub struct Numeric {
    pub variable: usize,
    pub oblique: Option<Oblique>,
    pub turn: Option<Turn>,
    pub scale: Scale,
    pub curve: Curve,
    /// The value where an input is missing; `None` reads the imputed input.
    pub missing: Option<f64>,
    /// Derived from `curve`.
    evaluator: Evaluator,
}

impl Numeric {
    /// `clamped` promises that every plain input lies in [0, 1].
    pub fn new(
        variable: usize,
        oblique: Option<Oblique>,
        scale: Scale,
        curve: Curve,
        missing: Option<f64>,
        clamped: bool,
    ) -> Self {
        let range = if oblique.is_some() {
            Some([MIN_OBLIQUE, MAX_OBLIQUE])
        } else {
            clamped.then_some([0.0, 1.0])
        };
        Self {
            variable,
            oblique,
            turn: None,
            scale,
            curve,
            missing,
            evaluator: curve.evaluator(range),
        }
    }

    /// The same factor on a cycle, if one is given. It may not be oblique.
    #[inline]
    pub fn on(self, turn: Option<Turn>) -> Self {
        Self { turn, ..self }
    }

    /// Each variable that it reads, and whether a monotone curve rises in it: 1, -1, or 0 if it is flat.
    #[inline]
    pub fn facings(&self) -> impl Iterator<Item = (usize, f64)> {
        let facing = self.curve.facing();
        let first = self.oblique.map_or(1.0, |own| own.plane[0].signum());
        let second = self
            .oblique
            .map(|own| (own.partner, facing * own.plane[1].signum()));
        std::iter::once((self.variable, facing * first)).chain(second)
    }

    #[inline]
    fn apply(
        &self,
        simd: Simd,
        block: &Block,
        scratch: &mut Scratch,
        out: &mut [Line],
        multiply: bool,
    ) {
        let mut x = block.column(self.variable, self.scale);
        if let Some(Oblique {
            partner,
            plane,
            tied,
        }) = self.oblique
        {
            let projected = &mut scratch.input[..out.len()];
            simd.project(
                [x, block.column(partner, self.scale)],
                plane,
                [MIN_OBLIQUE, MAX_OBLIQUE],
                projected,
            );
            if tied && self.scale == Scale::Raw {
                for (row, [a, b]) in block.clamp_pair([self.variable, partner]) {
                    flat_mut(projected)[row] =
                        (plane[0] * a + plane[1] * b + plane[2]).clamp(MIN_OBLIQUE, MAX_OBLIQUE);
                }
            }
            x = projected;
        } else if let Some(Turn { cycle, weights }) = self.turn {
            let (projected, plane) = (
                &mut scratch.input[..out.len()],
                [weights[0], weights[1], 0.5],
            );
            simd.project(
                block.circle(self.variable, cycle),
                plane,
                [0.0, 1.0],
                projected,
            );
            x = projected;
        }
        let Some(missing) = self.missing else {
            return self.evaluator.apply(simd, x, out, multiply);
        };
        let partner_gaps = self
            .oblique
            .map_or(&[][..], |oblique| block.gaps(oblique.partner));
        let gaps = block.gaps(self.variable).iter().chain(partner_gaps);
        scratch.held.clear();
        scratch.held.extend(gaps.clone().map(|&row| {
            if multiply {
                flat(out)[row] * missing
            } else {
                missing
            }
        }));
        self.evaluator.apply(simd, x, out, multiply);
        for (&row, &value) in gaps.zip(&scratch.held) {
            flat_mut(out)[row] = value;
        }
    }
}

// Factors are copied in the sampler's inner loop, where a box would allocate.
#[allow(clippy::large_enum_variant)]
#[derive(Debug, Clone, PartialEq)]
pub enum Factor {
    Numeric(Numeric),
    /// The indicator of a subset of a categorical variable's levels.
    Levels {
        variable: usize,
        members: Arc<[bool]>,
    },
    /// Only in the columns that the formula states, never in a sampled term.
    Plain(Plain),
}

impl Factor {
    /// The one or two variables that the factor reads.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        let (first, second) = match self {
            Self::Numeric(numeric) => (
                numeric.variable,
                numeric.oblique.map(|oblique| oblique.partner),
            ),
            Self::Levels { variable, .. } | Self::Plain(Plain { variable, .. }) => {
                (*variable, None)
            }
        };
        std::iter::once(first).chain(second)
    }
}

/// Writes the product of the factors at the block's rows to `out`, which has
/// the block's lines. Values past the last row are finite and mean nothing.
#[inline]
pub fn evaluate<'a>(
    simd: Simd,
    factors: impl IntoIterator<Item = &'a Factor>,
    block: &Block,
    scratch: &mut Scratch,
    out: &mut [Line],
) {
    if scratch.input.len() < out.len() {
        scratch.input.resize(out.len(), Line::default());
    }
    let mut multiply = false;
    for factor in factors {
        match factor {
            Factor::Numeric(numeric) => numeric.apply(simd, block, scratch, out, multiply),
            Factor::Levels { variable, members } => {
                if !multiply {
                    out.fill(Line([1.0; WIDTH]));
                }
                for (value, &level) in flat_mut(out).iter_mut().zip(block.levels(*variable)) {
                    let keep = u64::from(members[level as usize]).wrapping_neg();
                    *value = f64::from_bits(value.to_bits() & keep);
                }
            }
            Factor::Plain(plain) => {
                if !multiply {
                    out.fill(Line([1.0; WIDTH]));
                }
                plain.multiply(block, flat_mut(out));
            }
        }
        multiply = true;
    }
    if !multiply {
        out.fill(Line([1.0; WIDTH]));
    }
}
