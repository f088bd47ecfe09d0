//! The vector operations that vector loops are written in, and their portable form.

use super::line::{Line, NarrowLine, WIDTH};
use std::array::from_fn;

/// One [`Line`] in registers.
pub(super) trait Lanes: Copy {
    fn splat(value: f64) -> Self;
    fn load(line: &Line) -> Self;
    fn store(self, line: &mut Line);
    fn widen(line: &NarrowLine) -> Self;
    fn narrow(self, line: &mut NarrowLine);
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    /// `self * factor + addend`.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// `then` in the lanes where `self >= bound`, `otherwise` in the rest.
    fn at_least(self, bound: Self, then: Self, otherwise: Self) -> Self;
    fn sum(self) -> f64;
}

/// Plain arrays, which compile to the target's baseline vectors: NEON on
/// 64-bit ARM, SSE2 on x86-64.
#[derive(Clone, Copy)]
pub(super) struct Portable([f64; WIDTH]);

impl Lanes for Portable {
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
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i] - other.0[i]))
    }
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(from_fn(|i| self.0[i] * other.0[i]))
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        // A fused multiply-add is a slow library call where it is not baseline.
        if cfg!(target_arch = "aarch64") {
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
