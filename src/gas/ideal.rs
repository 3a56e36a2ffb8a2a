//! The equation of state, the flux and its derivative.

use crate::numbers::{Real, dot, each, norm};

#[derive(Clone, Copy, Debug)]
pub struct Gas<const D: usize, const M: usize> {
    pub gamma: f64,
}

/// All that the flux Jacobian depends on: that of one state, or the Roe mean of two.
#[derive(Clone, Copy, Debug)]
pub struct RoeState<T, const D: usize> {
    pub velocity: [T; D],
    /// Total, per unit mass.
    pub enthalpy: T,
}

impl<T: Real, const D: usize> RoeState<T, D> {
    /// From a parameter vector. The sum of two gives their Roe mean.
    #[inline(always)]
    pub fn of<const M: usize>(z: &[T; M]) -> Self {
        let factor = z[0].recip();
        RoeState { velocity: each!(d => z[1 + d] * factor), enthalpy: z[M - 1] * factor }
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
    pub fn new(gamma: f64) -> Self {
        const { assert!(M == D + 2) };
        Gas { gamma }
    }

    #[inline(always)]
    pub fn state<T: Real>(self, density: T, velocity: [T; D], pressure: T) -> [T; M] {
        let energy = pressure * (1.0 / (self.gamma - 1.0)) + density * dot(&velocity, &velocity) * 0.5;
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
        (u[M - 1] - dot(&self.momentum(u), &self.velocity(u)) * 0.5) * (self.gamma - 1.0)
    }

    #[inline(always)]
    pub fn sound_speed<T: Real>(self, u: &[T; M]) -> T {
        (self.pressure(u) * u[0].recip() * self.gamma).sqrt()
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
        let temperature_ratio = self.mach_squared(u) * (0.5 * (self.gamma - 1.0)) + 1.0;
        self.pressure(u) * temperature_ratio.pow(self.gamma / (self.gamma - 1.0))
    }

    /// The pressure at the nose of a blunt body over that of its stream. Above Mach 1 it is Rayleigh's.
    pub fn pitot_ratio(self, mach: f64) -> f64 {
        let (gamma, square) = (self.gamma, mach * mach);
        let jump = ((2.0 * gamma * square - gamma + 1.0) / (gamma + 1.0)).max(1.0);
        let heating =
            if mach > 1.0 { 0.5 * (gamma + 1.0) * square / jump } else { 1.0 + 0.5 * (gamma - 1.0) * square };
        jump * heating.powf(gamma / (gamma - 1.0))
    }

    /// f(u)·n.
    #[inline(always)]
    pub fn flux<T: Real>(self, u: &[T; M], n: &[T; D]) -> [T; M] {
        let (vn, p) = (dot(&self.velocity(u), n), self.pressure(u));
        join::<T, D, M>(u[0] * vn, each!(d => u[1 + d].mul_add(vn, p * n[d])), (u[M - 1] + p) * vn)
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

    /// w = (ρ, ρv, ρH). Diffusion of w, unlike that of u, keeps a uniform total enthalpy.
    #[inline(always)]
    pub fn enthalpy_form<T: Real>(self, u: &[T; M]) -> [T; M] {
        each!(k => if k == M - 1 { u[k] + self.pressure(u) } else { u[k] })
    }

    /// The change of w when the state changes by `du`.
    #[inline(always)]
    pub fn enthalpy_form_change<T: Real>(self, state: &RoeState<T, D>, du: &[T; M]) -> [T; M] {
        each!(k => if k == M - 1 { du[k] + self.pressure_change(state, du) } else { du[k] })
    }

    /// ρp, which is the square of the acoustic impedance ρc over γ.
    #[inline(always)]
    pub fn density_times_pressure<T: Real>(self, u: &[T; M]) -> T {
        (u[0] * u[M - 1] - dot(&self.momentum(u), &self.momentum(u)) * 0.5) * (self.gamma - 1.0)
    }

    #[inline(always)]
    pub fn mach_squared<T: Real>(self, u: &[T; M]) -> T {
        dot(&self.momentum(u), &self.momentum(u)) / (self.density_times_pressure(u) * self.gamma)
    }

    #[inline(always)]
    pub fn sound_squared<T: Real>(self, state: &RoeState<T, D>) -> T {
        (state.enthalpy - dot(&state.velocity, &state.velocity) * 0.5) * (self.gamma - 1.0)
    }

    /// The change of pressure when the state changes by `du`.
    #[inline(always)]
    pub fn pressure_change<T: Real>(self, state: &RoeState<T, D>, du: &[T; M]) -> T {
        let v = &state.velocity;
        ((dot(v, v) * 0.5).mul_add(du[0], du[M - 1]) - dot(v, &self.momentum(du))) * (self.gamma - 1.0)
    }

    /// The derivative of the pressure by the state.
    #[inline(always)]
    pub fn pressure_by_state<T: Real>(self, state: &RoeState<T, D>) -> [T; M] {
        let (v, factor) = (&state.velocity, self.gamma - 1.0);
        join::<T, D, M>(dot(v, v) * (0.5 * factor), each!(d => v[d] * -factor), T::constant(factor))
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
