//! What follows from one state: its pressure, its flux, and their derivatives.

use super::model::GasModel;
use crate::numbers::{Real, dot, each, norm};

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

/// All that the flux Jacobian depends on: that of one state, or the Roe mean of two.
#[derive(Clone, Copy, Debug)]
pub struct RoeState<T, const D: usize> {
    pub velocity: [T; D],
    /// The total enthalpy per unit mass.
    pub enthalpy: T,
}

impl<T: Real, const D: usize> RoeState<T, D> {
    /// From a parameter vector. The sum of two gives their Roe mean.
    #[inline(always)]
    pub fn of<const M: usize>(z: &[T; M]) -> Self {
        let factor = z[0].recip();
        RoeState { velocity: each!(d => z[1 + d] * factor), enthalpy: z[M - 1] * factor }
    }

    #[inline(always)]
    pub fn static_enthalpy(&self) -> T {
        self.enthalpy - dot(&self.velocity, &self.velocity) * 0.5
    }

    /// The change of `self = RoeState::of(z)` when `z` changes by `dz`, in the order of `z[1..]`.
    #[inline(always)]
    pub fn change<const M: usize>(&self, z: &[T; M], dz: &[T; M]) -> Self {
        let (factor, density_fall) = (z[0].recip(), -dz[0]);
        RoeState {
            velocity: each!(d => self.velocity[d].mul_add(density_fall, dz[1 + d]) * factor),
            enthalpy: self.enthalpy.mul_add(density_fall, dz[M - 1]) * factor,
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
        let velocity = self.velocity(u);
        let pressure = self.model.pressure(u[0], u[M - 1] - dot(&self.momentum(u), &velocity) * 0.5);
        GasState { u: *u, velocity, pressure }
    }

    /// From the primitive state (ρ, v, p).
    #[inline(always)]
    pub fn at_primitive<T: Real>(self, w: &[T; M]) -> GasState<T, D, M> {
        let (velocity, pressure) = (each!(d => w[1 + d]), w[M - 1]);
        GasState { u: self.state(w[0], velocity, pressure), velocity, pressure }
    }

    #[inline(always)]
    pub fn state<T: Real>(self, density: T, velocity: [T; D], pressure: T) -> [T; M] {
        let energy = self.model.energy(density, pressure) + density * dot(&velocity, &velocity) * 0.5;
        join::<T, D, M>(density, each!(d => density * velocity[d]), energy)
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

    #[inline(always)]
    pub fn sound_speed<T: Real>(self, u: &[T; M]) -> T {
        self.model.sound_speed(self.pressure(u) * u[0].recip())
    }

    /// |v| + c.
    #[inline(always)]
    pub fn max_wave_speed(self, u: &[f64; M]) -> f64 {
        norm(&self.velocity(u)) + self.sound_speed(u)
    }

    pub fn mach(self, u: &[f64; M]) -> f64 {
        norm(&self.velocity(u)) / self.sound_speed(u)
    }

    #[inline(always)]
    pub fn total_pressure<T: Real>(self, u: &[T; M]) -> T {
        let GasState { velocity, pressure, .. } = self.at(u);
        pressure * self.model.stagnation_ratio(pressure * u[0].recip(), dot(&velocity, &velocity))
    }

    /// f(u)·n.
    #[inline(always)]
    pub fn flux<T: Real>(self, u: &[T; M], n: &[T; D]) -> [T; M] {
        self.at(u).flux(n)
    }

    #[inline(always)]
    pub fn roe_state<T: Real>(self, u: &[T; M]) -> RoeState<T, D> {
        RoeState { velocity: self.velocity(u), enthalpy: (u[M - 1] + self.pressure(u)) * u[0].recip() }
    }

    /// Roe's parameter vector √ρ (1, v, H).
    #[inline(always)]
    pub fn roe_vector<T: Real>(self, u: &[T; M]) -> [T; M] {
        let root = u[0].sqrt();
        let factor = root * u[0].recip();
        join::<T, D, M>(root, each!(d => u[1 + d] * factor), (u[M - 1] + self.pressure(u)) * factor)
    }

    /// The change of [`GasState::enthalpy_form`] when the state changes by `du`.
    #[inline(always)]
    pub fn enthalpy_form_change<T: Real>(self, state: &RoeState<T, D>, du: &[T; M]) -> [T; M] {
        each!(k => if k == M - 1 { du[k] + self.pressure_change(state, du) } else { du[k] })
    }

    /// ρp, which needs no division in an ideal gas.
    #[inline(always)]
    pub fn density_times_pressure<T: Real>(self, u: &[T; M]) -> T {
        self.model.pressure(u[0].squared(), u[0] * u[M - 1] - dot(&self.momentum(u), &self.momentum(u)) * 0.5)
    }

    /// (ρc)².
    #[inline(always)]
    pub fn impedance_squared<T: Real>(self, u: &[T; M]) -> T {
        self.model.stiffness(u[0].squared(), self.density_times_pressure(u))
    }

    #[inline(always)]
    pub fn mach_squared<T: Real>(self, u: &[T; M]) -> T {
        dot(&self.momentum(u), &self.momentum(u)) / self.impedance_squared(u)
    }

    #[inline(always)]
    pub fn sound_squared<T: Real>(self, state: &RoeState<T, D>) -> T {
        self.model.sound_squared(state.static_enthalpy())
    }

    /// The change of pressure when the state changes by `du`.
    #[inline(always)]
    pub fn pressure_change<T: Real>(self, state: &RoeState<T, D>, du: &[T; M]) -> T {
        let v = &state.velocity;
        let energy_change = (dot(v, v) * 0.5).mul_add(du[0], du[M - 1]) - dot(v, &self.momentum(du));
        self.model.pressure_change(state.static_enthalpy(), du[0], energy_change)
    }

    /// The derivative of the pressure by the state.
    #[inline(always)]
    pub fn pressure_by_state<T: Real>(self, state: &RoeState<T, D>) -> [T; M] {
        let (v, enthalpy, one) = (&state.velocity, state.static_enthalpy(), T::constant(1.0));
        let by_energy = self.model.pressure_change(enthalpy, T::zeroed(), one);
        join::<T, D, M>(
            self.model.pressure_change(enthalpy, one, dot(v, v) * 0.5),
            each!(d => v[d] * -by_energy),
            by_energy,
        )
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
