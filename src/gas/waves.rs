//! Roe's matrix |f′·n|, held as five numbers.

use super::{Gas, Motion, join};
use crate::numbers::{Real, dot, each};
use bytemuck::Zeroable;

/// A multiple of the identity, plus a part of rank two for the acoustic waves.
#[derive(Clone, Copy, Debug, Zeroable)]
pub struct Waves<T> {
    pub convective: T,
    /// From (Δp, ρΔvₙ) to the amounts of (1, v, H) and of (0, n, vₙ).
    pub acoustic: [[T; 2]; 2],
}

impl<T: Real> Waves<T> {
    #[inline(always)]
    pub fn scalar(speed: T) -> Self {
        Waves { convective: speed, acoustic: [[T::zeroed(); 2]; 2] }
    }
}

impl<T> Waves<T> {
    #[inline(always)]
    pub fn map<U: Zeroable>(&self, convert: impl Fn(&T) -> U) -> Waves<U> {
        Waves {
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
    pub fn waves<T: Real>(
        self,
        motion: &Motion<T, D>,
        n: &[T; D],
        floor_squared: T,
        push_share: T,
    ) -> Waves<T> {
        let (c, vn) = (self.sound_squared(motion).sqrt(), dot(&motion.velocity, n));
        let [convective, fast, slow]: [T; 3] =
            each!(k => ([vn, vn + c, vn - c][k].squared() + floor_squared).sqrt());
        let slowness = c.recip();
        let (mean, skew) = ((fast + slow) * 0.5, (fast - slow) * 0.5 * slowness);
        Waves {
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
        waves: &Waves<T>,
        motion: &Motion<T, D>,
        n: &[T; D],
        jump: &[T; M],
    ) -> [T; M] {
        let (v, vn) = (&motion.velocity, dot(&motion.velocity, n));
        let strengths = [self.pressure_change(motion, jump), dot(&self.momentum(jump), n) - vn * jump[0]];
        let (carried, pushed) = (dot(&waves.acoustic[0], &strengths), dot(&waves.acoustic[1], &strengths));
        let acoustic: [T; M] = join::<T, D, M>(
            carried,
            each!(d => carried.times_plus(v[d], pushed * n[d])),
            carried.times_plus(motion.enthalpy, pushed * vn),
        );
        each!(k => waves.convective.times_plus(jump[k], acoustic[k]))
    }
}
