//! Roe's matrix |f′·n|, held as five numbers.

use super::ideal::{Gas, RoeState, join};
use crate::numbers::{Real, dot, each};
use bytemuck::Zeroable;

/// A multiple of the identity, plus a part of rank two for the acoustic matrix.
#[derive(Clone, Copy, Debug, Zeroable)]
pub struct RoeMatrix<T> {
    pub convective: T,
    /// From (Δp, ρΔvₙ) to the amounts of (1, v, H) and of (0, n, vₙ).
    pub acoustic: [[T; 2]; 2],
}

impl<T: Real> RoeMatrix<T> {
    #[inline(always)]
    pub fn scalar(speed: T) -> Self {
        RoeMatrix { convective: speed, acoustic: [[T::zeroed(); 2]; 2] }
    }
}

impl<T> RoeMatrix<T> {
    #[inline(always)]
    pub fn map<U: Zeroable>(&self, convert: impl Fn(&T) -> U) -> RoeMatrix<U> {
        RoeMatrix {
            convective: convert(&self.convective),
            acoustic: each!(r => each!(c => convert(&self.acoustic[r][c]))),
        }
    }
}

impl<const D: usize, const M: usize> Gas<D, M> {
    /// |f′·n| for a unit `n`, with an entropy fix that smooths each |λ| to √(λ² + `floor_squared`).
    ///
    /// The jump in normal velocity enters the acoustic waves times `low_mach_factor`. That is 1 in Roe's
    /// scheme, and about the Mach number in the low-Mach correction, which keeps slow flow accurate.
    #[inline(always)]
    pub fn roe_matrix<T: Real>(
        self,
        state: &RoeState<T, D>,
        n: &[T; D],
        floor_squared: T,
        low_mach_factor: T,
    ) -> RoeMatrix<T> {
        let (c, vn) = (self.sound_squared(state).sqrt(), dot(&state.velocity, n));
        let [convective, fast, slow]: [T; 3] =
            each!(k => ([vn, vn + c, vn - c][k].squared() + floor_squared).sqrt());
        let inverse_c = c.recip();
        let (mean, skew) = ((fast + slow) * 0.5, (fast - slow) * 0.5 * inverse_c);
        RoeMatrix {
            convective,
            acoustic: [
                [(mean - convective) * inverse_c.squared(), skew * low_mach_factor],
                [skew, mean * low_mach_factor - convective],
            ],
        }
    }

    /// `matrix` times `jump`.
    #[inline(always)]
    pub fn dissipate<T: Real>(
        self,
        matrix: &RoeMatrix<T>,
        state: &RoeState<T, D>,
        n: &[T; D],
        jump: &[T; M],
    ) -> [T; M] {
        let (v, vn) = (&state.velocity, dot(&state.velocity, n));
        let strengths = [self.pressure_change(state, jump), dot(&self.momentum(jump), n) - vn * jump[0]];
        let (scaling, normal_part) =
            (dot(&matrix.acoustic[0], &strengths), dot(&matrix.acoustic[1], &strengths));
        let acoustic: [T; M] = join::<T, D, M>(
            scaling,
            each!(d => scaling.mul_add(v[d], normal_part * n[d])),
            scaling.mul_add(state.enthalpy, normal_part * vn),
        );
        each!(k => matrix.convective.mul_add(jump[k], acoustic[k]))
    }
}
