//! What follows from one state: its pressure, its flux, and their derivatives.

use super::model::GasModel;
use crate::numbers::{Dual, Real, dot, each};

#[derive(Clone, Copy, Debug)]
pub struct Gas<const D: usize, const M: usize> {
    pub model: GasModel,
}

/// A state with its thermodynamics evaluated.
#[derive(Clone, Copy)]
pub struct GasState<T, const D: usize, const M: usize> {
    pub u: [T; M],
    pub velocity: [T; D],
    pub pressure: T,
}

impl<T: Real, const D: usize, const M: usize> GasState<T, D, M> {
    /// f(u)·n.
    #[inline(always)]
    pub fn flux(&self, n: &[T; D]) -> [T; M] {
        let (u, vn, p) = (&self.u, dot(&self.velocity, n), self.pressure);
        join::<T, D, M>(u[0] * vn, each!(d => u[1 + d].mul_add(vn, p * n[d])), (u[M - 1] + p) * vn)
    }

    /// w = (ρ, ρv, ρH). Diffusion of w, unlike that of u, keeps a uniform total enthalpy.
    #[inline(always)]
    pub fn enthalpy_form(&self) -> [T; M] {
        each!(k => if k == M - 1 { self.u[k] + self.pressure } else { self.u[k] })
    }
}

/// The derivatives of a hot gas's pressure. Both numbers are γ − 1 in an ideal gas, and any mean of them is positive.
#[derive(Clone, Copy, Debug)]
pub struct PressureSlopes<T> {
    /// c² over the static enthalpy h. The pressure's derivative by ρ is h times this less `by_energy`.
    pub sound: T,
    /// By ρe.
    pub by_energy: T,
}

/// All that the flux Jacobian depends on: that of one state, or the Roe mean of two.
#[derive(Clone, Copy, Debug)]
pub struct RoeState<T, const D: usize> {
    pub velocity: [T; D],
    /// The total enthalpy per unit mass.
    pub enthalpy: T,
    /// `None` in an ideal gas.
    pub slopes: Option<PressureSlopes<T>>,
}

impl<T: Real, const D: usize> RoeState<T, D> {
    /// From a parameter vector. The sum of two gives their Roe mean.
    #[inline(always)]
    pub fn of<const M: usize>(z: &[T; M], slopes: Option<PressureSlopes<T>>) -> Self {
        let factor = z[0].recip();
        RoeState { velocity: each!(d => z[1 + d] * factor), enthalpy: z[M - 1] * factor, slopes }
    }

    #[inline(always)]
    pub fn static_enthalpy(&self) -> T {
        self.enthalpy - dot(&self.velocity, &self.velocity) * 0.5
    }

    /// This state of `z`, with its change when `z` changes by `dz`. The `slopes` bring their own.
    #[inline(always)]
    pub fn moving<const M: usize>(
        &self,
        [z, dz]: [&[T; M]; 2],
        slopes: Option<PressureSlopes<Dual<T, 1>>>,
    ) -> RoeState<Dual<T, 1>, D> {
        let (factor, density_fall) = (z[0].recip(), -dz[0]);
        let velocity_change = each!(d => self.velocity[d].mul_add(density_fall, dz[1 + d]) * factor);
        let enthalpy_change = self.enthalpy.mul_add(density_fall, dz[M - 1]) * factor;
        RoeState {
            velocity: Dual::moving(&self.velocity, &velocity_change),
            enthalpy: Dual { value: self.enthalpy, slope: [enthalpy_change] },
            slopes,
        }
    }
}

/// A state-shaped array from its three parts.
#[inline(always)]
pub fn join<T: Real, const D: usize, const M: usize>(mass: T, momentum: [T; D], energy: T) -> [T; M] {
    let mut u = [mass; M];
    u[1..=D].copy_from_slice(&momentum);
    u[M - 1] = energy;
    u
}

impl<const D: usize, const M: usize> Gas<D, M> {
    pub const fn new(model: GasModel) -> Self {
        const { assert!(M == D + 2) };
        Gas { model }
    }

    #[inline(always)]
    pub fn at<T: Real>(self, u: &[T; M]) -> GasState<T, D, M> {
        GasState {
            u: *u,
            velocity: self.velocity(u),
            pressure: self.model.pressure(u[0], self.internal_energy(u)),
        }
    }

    /// ρe.
    #[inline(always)]
    pub fn internal_energy<T: Real>(self, u: &[T; M]) -> T {
        u[M - 1] - dot(&self.momentum(u), &self.velocity(u)) * 0.5
    }

    /// ρ²e, which needs no division.
    #[inline(always)]
    pub fn density_times_energy<T: Real>(self, u: &[T; M]) -> T {
        u[0] * u[M - 1] - dot(&self.momentum(u), &self.momentum(u)) * 0.5
    }

    /// The change of ρe when a state of this `velocity` changes by `du`.
    #[inline(always)]
    pub fn energy_change<T: Real>(self, velocity: &[T; D], du: &[T; M]) -> T {
        (dot(velocity, velocity) * 0.5).mul_add(du[0], du[M - 1]) - dot(velocity, &self.momentum(du))
    }

    #[inline(always)]
    pub fn state<T: Real>(self, density: T, velocity: [T; D], pressure: T) -> [T; M] {
        self.with_energy(density, velocity, self.model.energy(density, pressure))
    }

    /// From ρ, v and ρe.
    #[inline(always)]
    pub fn with_energy<T: Real>(self, density: T, velocity: [T; D], energy: T) -> [T; M] {
        let total = energy + density * dot(&velocity, &velocity) * 0.5;
        join::<T, D, M>(density, each!(d => density * velocity[d]), total)
    }

    #[inline(always)]
    pub fn momentum<T: Real>(self, u: &[T; M]) -> [T; D] {
        each!(d => u[1 + d])
    }

    #[inline(always)]
    pub fn velocity<T: Real>(self, u: &[T; M]) -> [T; D] {
        let volume = u[0].recip();
        each!(d => u[1 + d] * volume)
    }

    #[inline(always)]
    pub fn pressure<T: Real>(self, u: &[T; M]) -> T {
        self.at(u).pressure
    }

    /// The total pressure and the total temperature.
    pub fn at_rest(self, u: &[f64; M]) -> [f64; 2] {
        let velocity = self.velocity(u);
        self.model.at_rest([u[0], self.internal_energy(u)], 0.5 * dot(&velocity, &velocity))
    }

    pub fn total_pressure(self, u: &[f64; M]) -> f64 {
        self.at_rest(u)[0]
    }

    /// f(u)·n.
    #[inline(always)]
    pub fn flux<T: Real>(self, u: &[T; M], n: &[T; D]) -> [T; M] {
        self.at(u).flux(n)
    }

    /// The change of [`GasState::enthalpy_form`] when the state changes by `du`.
    #[inline(always)]
    pub fn enthalpy_form_change<T: Real>(self, state: &RoeState<T, D>, du: &[T; M]) -> [T; M] {
        each!(k => if k == M - 1 { du[k] + self.pressure_change(state, du) } else { du[k] })
    }

    #[inline(always)]
    pub fn sound_squared<T: Real>(self, state: &RoeState<T, D>) -> T {
        match state.slopes {
            None => state.static_enthalpy() * (self.model.gamma - 1.0),
            Some(slopes) => state.static_enthalpy() * slopes.sound,
        }
    }

    /// From the changes of ρ and of ρe.
    #[inline(always)]
    fn pressure_response<T: Real>(self, state: &RoeState<T, D>, density_change: T, energy_change: T) -> T {
        match state.slopes {
            None => energy_change * (self.model.gamma - 1.0),
            Some(PressureSlopes { sound, by_energy }) => by_energy
                .mul_add(energy_change, (sound - by_energy) * state.static_enthalpy() * density_change),
        }
    }

    /// The change of pressure when the state changes by `du`.
    #[inline(always)]
    pub fn pressure_change<T: Real>(self, state: &RoeState<T, D>, du: &[T; M]) -> T {
        self.pressure_response(state, du[0], self.energy_change(&state.velocity, du))
    }

    /// The factor that turns [`Self::pressure_change`] by a change of (ρ, ρv, ρH) into the true one, applied to `value`.
    #[inline(always)]
    pub fn for_enthalpy_form<T: Real>(self, state: &RoeState<T, D>, value: T) -> T {
        match state.slopes {
            None => value * (1.0 / self.model.gamma),
            Some(slopes) => value / (slopes.by_energy + 1.0),
        }
    }

    /// The derivative of the pressure by the state.
    #[inline(always)]
    pub fn pressure_by_state<T: Real>(self, state: &RoeState<T, D>) -> [T; M] {
        let (v, one) = (&state.velocity, T::constant(1.0));
        let by_energy = self.pressure_response(state, T::zeroed(), one);
        let by_density = self.pressure_response(state, one, dot(v, v) * 0.5);
        join::<T, D, M>(by_density, each!(d => v[d] * -by_energy), by_energy)
    }

    /// (f′·n) du. It is written by hand, and tested against dual numbers.
    #[inline(always)]
    pub fn flux_change<T: Real>(self, state: &RoeState<T, D>, n: &[T; D], du: &[T; M]) -> [T; M] {
        let (v, dp) = (&state.velocity, self.pressure_change(state, du));
        let (vn, mass) = (dot(v, n), dot(&self.momentum(du), n));
        let normal_change = mass - vn * du[0];
        join::<T, D, M>(
            mass,
            each!(d => vn * du[1 + d] + v[d] * normal_change + dp * n[d]),
            vn * (du[M - 1] + dp) + state.enthalpy * normal_change,
        )
    }
}
