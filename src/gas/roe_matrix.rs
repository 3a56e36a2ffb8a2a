//! Roe's matrix |f′·n|, held as five numbers.

use super::state::{Gas, RoeState, join};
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

    /// f′·n in the form of Roe's matrix, for an `n` of any length.
    #[inline(always)]
    pub fn flux_jacobian<const D: usize>(state: &RoeState<T, D>, n: &[T; D]) -> Self {
        let (zero, one) = (T::zeroed(), T::constant(1.0));
        RoeMatrix { convective: dot(&state.velocity, n), acoustic: [[zero, one], [one, zero]] }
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
    /// The two factors scale the diffusion of pressure and of normal velocity. Both are 1 in Roe's scheme. In slow flow
    /// they are 1/s and s, about the Mach number, which keeps the flow accurate and the pressure smooth.
    #[inline(always)]
    pub fn roe_matrix<T: Real>(
        self,
        state: &RoeState<T, D>,
        n: &[T; D],
        floor_squared: T,
        [pressure_factor, velocity_factor]: [T; 2],
    ) -> RoeMatrix<T> {
        let (c, vn) = (self.sound_squared(state).sqrt(), dot(&state.velocity, n));
        let [convective, fast, slow]: [T; 3] =
            each!(k => ([vn, vn + c, vn - c][k].squared() + floor_squared).sqrt());
        let inverse_c = c.recip();
        let (mean, skew) = ((fast + slow) * 0.5, (fast - slow) * 0.5 * inverse_c);
        RoeMatrix {
            convective,
            acoustic: [
                [(mean * pressure_factor - convective) * inverse_c.squared(), skew * velocity_factor],
                [skew, mean * velocity_factor - convective],
            ],
        }
    }

    /// The jump of pressure that the mean `state` gives to a `jump` of u or, if it `keeps_enthalpy`, of w.
    ///
    /// It is exact in an ideal gas. In a hot one its error is of third order in the jump.
    #[inline(always)]
    pub fn pressure_jump<T: Real>(self, state: &RoeState<T, D>, keeps_enthalpy: bool, jump: &[T; M]) -> T {
        let change = self.pressure_change(state, jump);
        if keeps_enthalpy { self.for_enthalpy_form(state, change) } else { change }
    }

    /// `matrix` times a `jump` of u or, if it `keeps_enthalpy`, of w = (ρ, ρv, ρH).
    ///
    /// Where H is uniform, the energy flux of the second form is H times its mass flux. It is still Roe's flux wherever
    /// all waves run one way. In a hot gas that needs the `missed` part of the jump of pressure.
    #[inline(always)]
    pub fn dissipate<T: Real>(
        self,
        matrix: &RoeMatrix<T>,
        (state, n): (&RoeState<T, D>, &[T; D]),
        keeps_enthalpy: bool,
        (jump, missed): (&[T; M], Option<T>),
    ) -> [T; M] {
        let (vn, mut pressure_jump) =
            (dot(&state.velocity, n), self.pressure_jump(state, keeps_enthalpy, jump));
        if let Some(missed) = missed {
            pressure_jump = pressure_jump + missed;
        }
        let strengths = [pressure_jump, dot(&self.momentum(jump), n) - vn * jump[0]];
        let [scaling, normal_part] = each!(part => dot(&matrix.acoustic[part], &strengths));
        let energy = match keeps_enthalpy {
            true => scaling * state.enthalpy,
            false => scaling.mul_add(state.enthalpy, normal_part * vn),
        };
        let momentum = each!(d => scaling.mul_add(state.velocity[d], normal_part * n[d]));
        let acoustic = join::<T, D, M>(scaling, momentum, energy);
        each!(k => matrix.convective.mul_add(jump[k], acoustic[k]))
    }

    /// The derivative by u of [`Self::dissipate`].
    #[inline(always)]
    pub fn columns<T: Real>(
        self,
        RoeMatrix { convective, acoustic }: RoeMatrix<T>,
        (state, n): (&RoeState<T, D>, &[T; D]),
        keeps_enthalpy: bool,
    ) -> [[T; M]; M] {
        let (pressure, vn) = (self.pressure_by_state(state), dot(&state.velocity, n));
        let normal = join::<T, D, M>(-vn, *n, T::zeroed());
        let [scaling, normal_part]: [[T; M]; 2] =
            each!(part => each!(k => dot(&acoustic[part], &[pressure[k], normal[k]])));
        let work: [T; M] = match keeps_enthalpy {
            true => each!(k => convective * pressure[k]),
            false => each!(k => vn * normal_part[k]),
        };
        each!(k => {
            let momentum = each!(d => scaling[k].mul_add(state.velocity[d], normal_part[k] * n[d]));
            let mut column = join::<T, D, M>(scaling[k], momentum, scaling[k].mul_add(state.enthalpy, work[k]));
            column[k] = column[k] + convective;
            column
        })
    }

    /// The transpose of [`Self::dissipate`].
    #[inline(always)]
    pub fn dissipate_transposed<T: Real>(
        self,
        matrix: &RoeMatrix<T>,
        (state, n): (&RoeState<T, D>, &[T; D]),
        keeps_enthalpy: bool,
        by_flux: &[T; M],
    ) -> [T; M] {
        let (by_momentum, by_energy, vn) = (self.momentum(by_flux), by_flux[M - 1], dot(&state.velocity, n));
        let by_parts = [
            by_flux[0] + dot(&by_momentum, &state.velocity) + by_energy * state.enthalpy,
            dot(&by_momentum, n) + by_energy * vn * f64::from(!keeps_enthalpy),
        ];
        let [by_pressure, by_normal]: [T; 2] =
            each!(k => dot(&by_parts, &[matrix.acoustic[0][k], matrix.acoustic[1][k]]));
        let by_pressure =
            if keeps_enthalpy { self.for_enthalpy_form(state, by_pressure) } else { by_pressure };
        let pressure = self.pressure_by_state(state);
        let normal = join::<T, D, M>(-vn * by_normal, each!(d => n[d] * by_normal), T::zeroed());
        each!(k => matrix.convective.mul_add(by_flux[k], by_pressure.mul_add(pressure[k], normal[k])))
    }
}
