//! [`Lanes`] in one AVX-512 register.
//!
//! SAFETY, for every block here: the type is named only by the dispatcher,
//! after it has detected AVX-512, and lines are aligned to their size.

// The build script compiles this file only where the intrinsics are stable.
#![allow(clippy::incompatible_msrv)]

use super::lanes::Lanes;
use super::line::{Line, NarrowLine};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub(super) struct Avx512(__m512d);

impl Lanes for Avx512 {
    const MANY_REGISTERS: bool = true;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        unsafe { Self(_mm512_set1_pd(value)) }
    }
    #[inline(always)]
    fn load(line: &Line) -> Self {
        unsafe { Self(_mm512_load_pd(line.0.as_ptr())) }
    }
    #[inline(always)]
    fn store(self, line: &mut Line) {
        unsafe { _mm512_store_pd(line.0.as_mut_ptr(), self.0) }
    }
    #[inline(always)]
    fn widen(line: &NarrowLine) -> Self {
        unsafe { Self(_mm512_cvtps_pd(_mm256_load_ps(line.0.as_ptr()))) }
    }
    #[inline(always)]
    fn narrow(self, line: &mut NarrowLine) {
        unsafe { _mm256_store_ps(line.0.as_mut_ptr(), _mm512_cvtpd_ps(self.0)) }
    }
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        unsafe { Self(_mm512_add_pd(self.0, other.0)) }
    }
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        unsafe { Self(_mm512_div_pd(self.0, other.0)) }
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        unsafe { Self(_mm512_sqrt_pd(self.0)) }
    }
    #[inline(always)]
    fn bits_as_exponent(self) -> Self {
        unsafe {
            Self(_mm512_castsi512_pd(_mm512_slli_epi64::<52>(
                _mm512_castpd_si512(self.0),
            )))
        }
    }
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        unsafe { Self(_mm512_sub_pd(self.0, other.0)) }
    }
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        unsafe { Self(_mm512_mul_pd(self.0, other.0)) }
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        unsafe { Self(_mm512_fmadd_pd(self.0, factor.0, addend.0)) }
    }
    #[inline(always)]
    fn at_least(self, bound: Self, then: Self, otherwise: Self) -> Self {
        unsafe {
            let mask = _mm512_cmp_pd_mask::<_CMP_GE_OQ>(self.0, bound.0);
            Self(_mm512_mask_blend_pd(mask, otherwise.0, then.0))
        }
    }
    #[inline(always)]
    fn sum(self) -> f64 {
        unsafe { _mm512_reduce_add_pd(self.0) }
    }
}
