//! [`Lanes`] in two AVX2 registers.
//!
//! SAFETY, for every block here: the type is named only by the dispatcher,
//! after it has detected AVX2 and FMA, and lines are aligned to their size.

use super::lanes::Lanes;
use super::line::{Line, NarrowLine};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub(super) struct Avx2(__m256d, __m256d);

/// Defines methods that apply one intrinsic to each of the two registers.
macro_rules! by_halves {
    ($($name:ident($($arg:ident),*) = $intrinsic:ident;)*) => {$(
        #[inline(always)]
        fn $name(self, $($arg: Self),*) -> Self {
            unsafe { Self($intrinsic(self.0, $($arg.0),*), $intrinsic(self.1, $($arg.1),*)) }
        }
    )*};
}

impl Lanes for Avx2 {
    by_halves! {
        add(other) = _mm256_add_pd;
        sub(other) = _mm256_sub_pd;
        mul(other) = _mm256_mul_pd;
        div(other) = _mm256_div_pd;
        sqrt() = _mm256_sqrt_pd;
        mul_add(factor, addend) = _mm256_fmadd_pd;
    }
    #[inline(always)]
    fn splat(value: f64) -> Self {
        unsafe { Self(_mm256_set1_pd(value), _mm256_set1_pd(value)) }
    }
    #[inline(always)]
    fn load(line: &Line) -> Self {
        let from = line.0.as_ptr();
        unsafe { Self(_mm256_load_pd(from), _mm256_load_pd(from.add(4))) }
    }
    #[inline(always)]
    fn store(self, line: &mut Line) {
        let to = line.0.as_mut_ptr();
        unsafe {
            _mm256_store_pd(to, self.0);
            _mm256_store_pd(to.add(4), self.1);
        }
    }
    #[inline(always)]
    fn widen(line: &NarrowLine) -> Self {
        let from = line.0.as_ptr();
        unsafe {
            Self(
                _mm256_cvtps_pd(_mm_load_ps(from)),
                _mm256_cvtps_pd(_mm_load_ps(from.add(4))),
            )
        }
    }
    #[inline(always)]
    fn narrow(self, line: &mut NarrowLine) {
        unsafe {
            let both = _mm256_set_m128(_mm256_cvtpd_ps(self.1), _mm256_cvtpd_ps(self.0));
            _mm256_store_ps(line.0.as_mut_ptr(), both);
        }
    }
    #[inline(always)]
    fn bits_as_exponent(self) -> Self {
        unsafe {
            Self(
                _mm256_castsi256_pd(_mm256_slli_epi64::<52>(_mm256_castpd_si256(self.0))),
                _mm256_castsi256_pd(_mm256_slli_epi64::<52>(_mm256_castpd_si256(self.1))),
            )
        }
    }
    #[inline(always)]
    fn at_least(self, bound: Self, then: Self, otherwise: Self) -> Self {
        unsafe {
            Self(
                _mm256_blendv_pd(
                    otherwise.0,
                    then.0,
                    _mm256_cmp_pd::<_CMP_GE_OQ>(self.0, bound.0),
                ),
                _mm256_blendv_pd(
                    otherwise.1,
                    then.1,
                    _mm256_cmp_pd::<_CMP_GE_OQ>(self.1, bound.1),
                ),
            )
        }
    }
    #[inline(always)]
    fn sum(self) -> f64 {
        unsafe {
            let four = _mm256_add_pd(self.0, self.1);
            let two = _mm_add_pd(
                _mm256_castpd256_pd128(four),
                _mm256_extractf128_pd::<1>(four),
            );
            _mm_cvtsd_f64(_mm_add_sd(two, _mm_unpackhi_pd(two, two)))
        }
    }
}
