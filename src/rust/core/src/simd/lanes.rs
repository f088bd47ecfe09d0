//! The vector operations that vector loops are written in, and their portable form.

use super::line::{Line, NarrowLine, WIDTH};
use std::array::from_fn;
use std::f64::consts::{LN_2, LOG2_E};

/// 1.5 * 2^52. Adding it to a double rounds that to a whole number, held in the lowest bits.
pub(super) const ROUNDER: f64 = (3u64 << 51) as f64;
/// Floor on the argument of `exp`, which keeps products of a few clear of slow subnormal numbers.
const MIN_EXPONENT: f64 = -60.0;
const EXP_SERIES: [f64; 13] = [
    1.0,
    1.0,
    1.0 / 2.0,
    1.0 / 6.0,
    1.0 / 24.0,
    1.0 / 120.0,
    1.0 / 720.0,
    1.0 / 5040.0,
    1.0 / 40320.0,
    1.0 / 362880.0,
    1.0 / 3628800.0,
    1.0 / 39916800.0,
    1.0 / 479001600.0,
];

/// One [`Line`] in registers.
pub(super) trait Lanes: Copy {
    /// Whether the registers hold 16 lines of sums, with room to spare.
    const MANY_REGISTERS: bool = false;
    /// Whether a fused multiply-add is one instruction, and not a slow library call.
    const FUSED: bool = true;

    fn splat(value: f64) -> Self;
    fn load(line: &Line) -> Self;
    fn store(self, line: &mut Line);
    fn widen(line: &NarrowLine) -> Self;
    fn narrow(self, line: &mut NarrowLine);
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn div(self, other: Self) -> Self;
    fn sqrt(self) -> Self;
    /// The numbers whose exponent fields are these numbers' lowest bits.
    fn bits_as_exponent(self) -> Self;
    /// `self * factor + addend`.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// `then` in the lanes where `self >= bound`, `otherwise` in the rest.
    fn at_least(self, bound: Self, then: Self, otherwise: Self) -> Self;
    fn sum(self) -> f64;

    /// The polynomial with these coefficients, the constant first.
    #[inline(always)]
    fn polynomial<const N: usize>(self, coefficients: &[f64; N]) -> Self {
        let mut value = Self::splat(coefficients[N - 1]);
        for k in (0..N - 1).rev() {
            value = value.mul_add(self, Self::splat(coefficients[k]));
        }
        value
    }

    /// The exponential of arguments up to 0, which are clamped below at [`MIN_EXPONENT`].
    #[inline(always)]
    fn exp(self) -> Self {
        let (least, shift) = (Self::splat(MIN_EXPONENT), Self::splat(ROUNDER + 1023.0));
        let x = self.at_least(least, self, least);
        let biased = x.mul_add(Self::splat(LOG2_E), shift);
        let rest = biased.sub(shift).mul_add(Self::splat(-LN_2), x);
        rest.polynomial(&EXP_SERIES).mul(biased.bits_as_exponent())
    }
}

/// Plain arrays, which compile to the target's baseline vectors: NEON on
/// 64-bit ARM, SSE2 on x86-64.
#[derive(Clone, Copy)]
pub(super) struct Portable([f64; WIDTH]);

impl Lanes for Portable {
    const FUSED: bool = cfg!(target_arch = "aarch64");

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value; WIDTH])
    }
    #[inline(always)]
    fn load(line: &Line) -> Self {
        Self(line.0)
    }
    #[inline(always)]
    fn store(self, line: &mut Line) {
        line.0 = self.0;
    }
    #[inline(always)]
    fn widen(line: &NarrowLine) -> Self {
        Self(from_fn(|i| f64::from(line.0[i])))
    }
    #[inline(always)]
    fn narrow(self, line: &mut NarrowLine) {
        line.0 = from_fn(|i| self.0[i] as f32);
    }
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i] + other.0[i]))
    }
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i] / other.0[i]))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(from_fn(|i| self.0[i].sqrt()))
    }
    #[inline(always)]
    fn bits_as_exponent(self) -> Self {
        Self(from_fn(|i| f64::from_bits(self.0[i].to_bits() << 52)))
    }
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i] - other.0[i]))
    }
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i] * other.0[i]))
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        if Self::FUSED {
            Self(from_fn(|i| self.0[i].mul_add(factor.0[i], addend.0[i])))
        } else {
            Self(from_fn(|i| self.0[i] * factor.0[i] + addend.0[i]))
        }
    }
    #[inline(always)]
    fn at_least(self, bound: Self, then: Self, otherwise: Self) -> Self {
        Self(from_fn(|i| {
            // A mask, as a plain `if` compiles to branches.
            let mask = u64::from(self.0[i] >= bound.0[i]).wrapping_neg();
            f64::from_bits(then.0[i].to_bits() & mask | otherwise.0[i].to_bits() & !mask)
        }))
    }
    #[inline(always)]
    fn sum(self) -> f64 {
        let v = self.0;
        ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]))
    }
}
