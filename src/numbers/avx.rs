//! Lanes on AVX2 with fused multiply–add.

use super::lanes::{MANTISSA_SHIFT, operators};
use super::{Batched, LANES, Lanes, Real, Simd, Singles, each};
use bytemuck::{Zeroable, cast};
use std::arch::x86_64::*;

/// 2⁵². From here on, a number's last bits are its units.
const WHOLE_NUMBERS: f64 = (1_u64 << 52) as f64;

/// Whether this processor runs [`Avx`].
#[inline(always)]
pub fn is_supported() -> bool {
    is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")
}

/// Gives a closure the type of one that is called once. A `let` could neither do that nor mark it for inlining.
#[inline(always)]
pub fn once<R, F: FnOnce() -> R>(kernel: F) -> F {
    kernel
}

/// Only `dispatch!` may name this type, which it does if [`is_supported`].
#[derive(Clone, Copy, Zeroable)]
pub struct Avx(pub(super) __m256d);

macro_rules! avx {
    ($instructions:expr) => {
        // SAFETY: an `Avx` exists only if `is_supported`, and each load reads one whole array.
        Avx(unsafe { $instructions })
    };
}

operators!(Avx, |a, b|
    Add add avx!(_mm256_add_pd(a.0, b.0)),
    Sub sub avx!(_mm256_sub_pd(a.0, b.0)),
    Mul mul avx!(_mm256_mul_pd(a.0, b.0)),
    Div div avx!(_mm256_div_pd(a.0, b.0))
);

impl Real for Avx {
    const WIDTH: usize = LANES;

    #[inline(always)]
    fn lanes(self) -> Lanes {
        self.store()
    }

    #[inline(always)]
    fn of_lanes(lanes: &Lanes) -> Self {
        Self::load(lanes)
    }

    #[inline(always)]
    fn constant(value: f64) -> Self {
        avx!(_mm256_set1_pd(value))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        avx!(_mm256_sqrt_pd(self.0))
    }

    #[inline(always)]
    fn pow(self, exponent: f64) -> Self {
        let mut bits = exponent as u32;
        if f64::from(bits) != exponent {
            return Self::load(&each!(k => self.store()[k].pow(exponent)));
        }
        let (mut power, mut square) = (Self::constant(1.0), self);
        while bits > 0 {
            power = if bits & 1 == 1 { power * square } else { power };
            (square, bits) = (square * square, bits >> 1);
        }
        power
    }

    #[inline(always)]
    fn if_positive(self, then: Self, otherwise: Self) -> Self {
        avx!(_mm256_blendv_pd(otherwise.0, then.0, _mm256_cmp_pd::<_CMP_GT_OQ>(self.0, _mm256_setzero_pd())))
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        avx!(_mm256_fmadd_pd(self.0, factor.0, term.0))
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        avx!(_mm256_andnot_pd(_mm256_set1_pd(-0.0), self.0))
    }

    #[inline(always)]
    fn at_least(self, floor: Self) -> Self {
        avx!(_mm256_max_pd(self.0, floor.0))
    }

    #[inline(always)]
    fn at_most(self, ceiling: Self) -> Self {
        avx!(_mm256_min_pd(ceiling.0, self.0))
    }
}

impl Batched for Avx {
    #[inline(always)]
    fn load(lanes: &Lanes) -> Self {
        avx!(_mm256_loadu_pd(lanes.as_ptr()))
    }
}

/// A value of this type exists only if [`is_supported`].
#[derive(Clone, Copy, Zeroable)]
pub struct AvxSingles(__m256);

impl Singles for AvxSingles {
    #[inline(always)]
    fn load(entries: &[f32; 8]) -> Self {
        AvxSingles(cast(*entries))
    }

    #[inline(always)]
    fn store(self) -> [f32; 8] {
        cast(self.0)
    }

    #[inline(always)]
    fn plus(self, factor: f32, other: Self) -> Self {
        // SAFETY: as for `avx!`.
        AvxSingles(unsafe { _mm256_fmadd_ps(other.0, _mm256_set1_ps(factor), self.0) })
    }
}

impl Simd for Avx {
    type Singles = AvxSingles;

    #[inline(always)]
    fn scalar_mul_add(a: f64, factor: f64, term: f64) -> f64 {
        f64::mul_add(a, factor, term)
    }

    #[inline(always)]
    fn store(self) -> Lanes {
        cast(self.0)
    }

    #[inline(always)]
    fn load_single(lanes: &[f32; LANES]) -> Self {
        avx!(_mm256_cvtps_pd(_mm_loadu_ps(lanes.as_ptr())))
    }

    #[inline(always)]
    fn store_single(self) -> [f32; LANES] {
        // SAFETY: as for `avx!`.
        cast(unsafe { _mm256_cvtpd_ps(self.0) })
    }

    #[inline(always)]
    fn transposed([a, b, c, d]: [Self; LANES]) -> [Self; LANES] {
        let (even_ab, odd_ab) = (avx!(_mm256_unpacklo_pd(a.0, b.0)), avx!(_mm256_unpackhi_pd(a.0, b.0)));
        let (even_cd, odd_cd) = (avx!(_mm256_unpacklo_pd(c.0, d.0)), avx!(_mm256_unpackhi_pd(c.0, d.0)));
        [
            avx!(_mm256_permute2f128_pd::<0x20>(even_ab.0, even_cd.0)),
            avx!(_mm256_permute2f128_pd::<0x20>(odd_ab.0, odd_cd.0)),
            avx!(_mm256_permute2f128_pd::<0x31>(even_ab.0, even_cd.0)),
            avx!(_mm256_permute2f128_pd::<0x31>(odd_ab.0, odd_cd.0)),
        ]
    }

    #[inline(always)]
    fn first_halves(self, other: Self) -> Self {
        avx!(_mm256_permute2f128_pd::<0x20>(self.0, other.0))
    }

    #[inline(always)]
    fn any_positive(self) -> bool {
        // SAFETY: as for `avx!`.
        unsafe { _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_GT_OQ>(self.0, _mm256_setzero_pd())) != 0 }
    }

    #[inline(always)]
    fn split_exponent(self) -> (Self, Self) {
        let shifted = avx!(cast(_mm256_add_epi64(cast(self.0), _mm256_set1_epi64x(MANTISSA_SHIFT as i64))));
        let biased = avx!(cast(_mm256_srli_epi64::<52>(cast(shifted.0))));
        let exponent = avx!(_mm256_or_pd(biased.0, _mm256_set1_pd(WHOLE_NUMBERS))) - (WHOLE_NUMBERS + 1023.0);
        let fraction = avx!(_mm256_and_pd(shifted.0, cast(_mm256_set1_epi64x((1 << 52) - 1))));
        let root_half = (1.0_f64.to_bits() - MANTISSA_SHIFT) as i64;
        (avx!(cast(_mm256_add_epi64(cast(fraction.0), _mm256_set1_epi64x(root_half)))), exponent)
    }

    #[inline(always)]
    fn nearest_power_of_two(self) -> (Self, Self) {
        let biased = self + (WHOLE_NUMBERS + 1023.0);
        (biased - (WHOLE_NUMBERS + 1023.0), avx!(cast(_mm256_slli_epi64::<52>(cast(biased.0)))))
    }
}
