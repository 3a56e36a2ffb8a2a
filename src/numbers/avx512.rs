//! Two batches of edges in one vector of AVX-512.

use super::avx::Avx;
use super::edge_lanes::{EdgeLanes, JoinedBatches};
use super::lanes::operators;
use super::{Batched, Lanes, Real, each};
use bytemuck::Zeroable;
use std::arch::x86_64::*;

/// Whether this processor runs [`Avx512`].
#[inline(always)]
pub fn is_supported() -> bool {
    super::avx::is_supported() && is_x86_feature_detected!("avx512vl") && is_x86_feature_detected!("avx512dq")
}

/// Only `dispatch_edges!` may name this type, which it does if [`is_supported`].
#[derive(Clone, Copy, Zeroable)]
pub struct Avx512(__m512d);

macro_rules! avx512 {
    ($instructions:expr) => {
        // SAFETY: an `Avx512` exists only if `is_supported`.
        Avx512(unsafe { $instructions })
    };
}

operators!(Avx512, |a, b|
    Add add avx512!(_mm512_add_pd(a.0, b.0)),
    Sub sub avx512!(_mm512_sub_pd(a.0, b.0)),
    Mul mul avx512!(_mm512_mul_pd(a.0, b.0)),
    Div div avx512!(_mm512_div_pd(a.0, b.0))
);

impl Avx512 {
    #[inline(always)]
    fn of_halves(first: Avx, second: Avx) -> Self {
        avx512!(_mm512_insertf64x4::<1>(_mm512_castpd256_pd512(first.0), second.0))
    }

    #[inline(always)]
    fn positive_lanes(self) -> __mmask8 {
        // SAFETY: as for `avx512!`.
        unsafe { _mm512_cmp_pd_mask::<_CMP_GT_OQ>(self.0, _mm512_setzero_pd()) }
    }
}

impl Real for Avx512 {
    const WIDTH: usize = 2 * Avx::WIDTH;

    fn lanes(self) -> Lanes {
        unreachable!("only the table of a gas takes lanes apart, and no edge reads it")
    }

    fn of_lanes(_: &Lanes) -> Self {
        unreachable!("only the table of a gas fills lanes, and no edge reads it")
    }

    #[inline(always)]
    fn constant(value: f64) -> Self {
        avx512!(_mm512_set1_pd(value))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        avx512!(_mm512_sqrt_pd(self.0))
    }

    #[inline(always)]
    fn pow(self, exponent: f64) -> Self {
        Self::of_halves(self.batch(0).pow(exponent), self.batch(1).pow(exponent))
    }

    #[inline(always)]
    fn if_positive(self, then: Self, otherwise: Self) -> Self {
        avx512!(_mm512_mask_blend_pd(self.positive_lanes(), otherwise.0, then.0))
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        avx512!(_mm512_fmadd_pd(self.0, factor.0, term.0))
    }
}

impl EdgeLanes for Avx512 {
    const BATCHES: usize = 2;

    #[inline(always)]
    fn of_batches(first: usize, lanes: impl Fn(usize) -> Lanes) -> Self {
        Self::of_halves(Avx::load(&lanes(first)), Avx::load(&lanes(first + 1)))
    }
}

impl JoinedBatches<Avx> for Avx512 {
    #[inline(always)]
    fn joined<const N: usize>(vectors: impl Fn(usize) -> [Avx; N]) -> [Self; N] {
        let (first, second) = (vectors(0), vectors(1));
        each!(k => Self::of_halves(first[k], second[k]))
    }

    #[inline(always)]
    fn batch(self, which: usize) -> Avx {
        // SAFETY: as for `avx512!`.
        Avx(unsafe {
            if which == 0 { _mm512_castpd512_pd256(self.0) } else { _mm512_extractf64x4_pd::<1>(self.0) }
        })
    }

    #[inline(always)]
    fn is_positive_anywhere(self) -> bool {
        self.positive_lanes() != 0
    }
}
