//! Roe's matrix |f′·n|, held as five numbers.

use super::{Gas, RoeState, join};
use crate::numbers::{Real, dot, each};
use bytemuck::Zeroable;

/// A multiple of the identity, plus a part of rank two for the acoustic waves.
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
    /// |f′·n| for a unit `n`, with each |λ| smoothed to √(λ² + `floor_squared`).
    ///
    /// The acoustic waves see only the share `push_share` of the jump in normal velocity. It is 1
    /// in Roe's scheme; about the Mach number keeps slow flow accurate.
    #[inline(always)]
    pub fn roe_matrix<T: Real>(
        self,
        state: &RoeState<T, D>,
        n: &[T; D],
        floor_squared: T,
        push_share: T,
    ) -> RoeMatrix<T> {
        let (c, vn) = (self.sound_squared(state).sqrt(), dot(&state.velocity, n));
        let [convective, fast, slow]: [T; 3] =
            each!(k => ([vn, vn + c, vn - c][k].squared() + floor_squared).sqrt());
        let slowness = c.recip();
        let (mean, skew) = ((fast + slow) * 0.5, (fast - slow) * 0.5 * slowness);
        RoeMatrix {
            convective,
            acoustic: [
                [(mean - convective) * slowness.squared(), skew * push_share],
                [skew, mean * push_share - convective],
            ],
        }
    }

    /// The matrix `waves` times `jump`.
    #[inline(always)]
    pub fn dissipate<T: Real>(
        self,
        waves: &RoeMatrix<T>,
        state: &RoeState<T, D>,
        n: &[T; D],
        jump: &[T; M],
    ) -> [T; M] {
        let (v, vn) = (&state.velocity, dot(&state.velocity, n));
        let strengths = [self.pressure_change(state, jump), dot(&self.momentum(jump), n) - vn * jump[0]];
        let (carried, pushed) = (dot(&waves.acoustic[0], &strengths), dot(&waves.acoustic[1], &strengths));
        let acoustic: [T; M] = join::<T, D, M>(
            carried,
            each!(d => carried.mul_add(v[d], pushed * n[d])),
            carried.mul_add(state.enthalpy, pushed * vn),
        );
        each!(k => waves.convective.mul_add(jump[k], acoustic[k]))
    }
}
