//! The flux through each kind of boundary.

use super::ideal::{Gas, RoeState, join};
use crate::numbers::{Real, difference, dot, each, sum};
use crate::tuning::boundary::ENTROPY_FIX;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition<const D: usize, const M: usize> {
    /// A Dirichlet condition: the node holds this state.
    Inflow([f64; M]),
    Farfield([f64; M]),
    Outflow,
    Wall,
    PressureOutlet(f64),
    TotalInlet {
        pressure: f64,
        density: f64,
        direction: [f64; D],
    },
}

impl<const D: usize, const M: usize> Condition<D, M> {
    /// With a far field in place of a Dirichlet condition.
    pub fn weakened(self) -> Self {
        if let Condition::Inflow(state) = self { Condition::Farfield(state) } else { self }
    }

    /// As plain data, to send to another rank.
    pub fn packed(&self) -> (u8, [f64; M]) {
        match *self {
            Condition::Inflow(state) => (0, state),
            Condition::Farfield(state) => (1, state),
            Condition::Outflow => (2, [0.0; M]),
            Condition::Wall => (3, [0.0; M]),
            Condition::PressureOutlet(pressure) => (4, [pressure; M]),
            Condition::TotalInlet { pressure, density, direction } => {
                (5, join::<f64, D, M>(density, direction, pressure))
            }
        }
    }

    pub fn unpacked((kind, numbers): (u8, [f64; M])) -> Self {
        match kind {
            0 => Condition::Inflow(numbers),
            1 => Condition::Farfield(numbers),
            2 => Condition::Outflow,
            3 => Condition::Wall,
            4 => Condition::PressureOutlet(numbers[0]),
            _ => Condition::TotalInlet {
                density: numbers[0],
                direction: each!(d => numbers[1 + d]),
                pressure: numbers[M - 1],
            },
        }
    }
}

/// How a boundary flux matches the scheme's diffusion.
#[derive(Clone, Copy)]
pub struct Upwinding {
    pub keeps_enthalpy: bool,
    /// The factor on the speed of sound in the diffusion. It is below 1 in steady slow flow.
    pub acoustic_scale: f64,
}

impl<const D: usize, const M: usize> Gas<D, M> {
    /// Whether `u` crosses a boundary with the outward unit `normal` inward, faster than sound.
    pub fn enters_supersonically(self, u: &[f64; M], normal: &[f64; D]) -> bool {
        -dot(&self.velocity(u), normal) > self.sound_speed(u)
    }

    /// The flux out through a unit area with the unit normal `normal`.
    pub fn boundary_flux<T: Real>(
        self,
        condition: &Condition<D, M>,
        u: &[T; M],
        normal: &[f64; D],
        upwinding: Upwinding,
    ) -> [T; M] {
        let n = &normal.map(T::constant);
        let outside = match *condition {
            Condition::Inflow(_) | Condition::Outflow => return self.flux(u, n),
            Condition::Wall => {
                let pressure = self.wall_pressure(u, n, upwinding.acoustic_scale);
                return join::<T, D, M>(T::zeroed(), n.map(|n| n * pressure), T::zeroed());
            }
            Condition::Farfield(state) => state.map(T::constant),
            Condition::PressureOutlet(pressure) => self.outlet_state(u, n, pressure),
            Condition::TotalInlet { pressure, density, direction } => {
                self.inlet_state(u, pressure, density, &direction)
            }
        };
        self.upwind_flux(u, &outside, n, upwinding)
    }

    /// p + ρ c vₙ to first order, but positive however fast the gas leaves the wall.
    fn wall_pressure<T: Real>(self, u: &[T; M], n: &[T; D], acoustic_scale: f64) -> T {
        let half = dot(&self.velocity(u), n) / self.sound_speed(u) * (0.5 * self.gamma * acoustic_scale);
        self.pressure(u) * (half + (half.squared() + 1.0).sqrt()).squared()
    }

    /// Roe's flux.
    fn upwind_flux<T: Real>(
        self,
        inside: &[T; M],
        outside: &[T; M],
        n: &[T; D],
        upwinding: Upwinding,
    ) -> [T; M] {
        let mean = RoeState::of(&sum(&self.roe_vector(inside), &self.roe_vector(outside)));
        let floor_squared = self.sound_squared(&mean) * (ENTROPY_FIX * upwinding.acoustic_scale).squared();
        let matrix = self.roe_matrix(&mean, n, floor_squared, [T::constant(1.0); 2]);
        let dissipation = if upwinding.keeps_enthalpy {
            let jump = difference(&self.enthalpy_form(outside), &self.enthalpy_form(inside));
            self.dissipate_enthalpy(&matrix, &mean, n, &jump)
        } else {
            self.dissipate(&matrix, &mean, n, &difference(outside, inside))
        };
        let central = sum(&self.flux(inside, n), &self.flux(outside, n));
        each!(k => (central[k] - dissipation[k]) * 0.5)
    }

    /// The state at the back pressure that one wave joins to `u`.
    ///
    /// Upwinding then ignores it in supersonic flow, unless it is high enough to drive a shock in.
    pub fn outlet_state<T: Real>(self, u: &[T; M], n: &[T; D], back_pressure: f64) -> [T; M] {
        let (gamma, v, p) = (self.gamma, self.velocity(u), self.pressure(u));
        let mu = (gamma - 1.0) / (gamma + 1.0);
        // The exit chokes: a wave can expand the gas only until it leaves at the speed of sound.
        let mach = (dot(&v, n) / self.sound_speed(u)).at_least(T::zeroed()).at_most(T::constant(1.0));
        let sonic = p * (mach * mu + (1.0 - mu)).pow(2.0 * gamma / (gamma - 1.0));
        let pressure = sonic.at_least(T::constant(back_pressure));
        let density = u[0] * (pressure + p * mu) / (pressure * mu + p);
        let velocity_jump = (pressure - p) / (u[0] * (pressure + p * mu) * (0.5 * (gamma + 1.0))).sqrt();
        self.state(density, each!(d => v[d] - n[d] * velocity_jump), pressure)
    }

    /// The reservoir's gas, expanded without loss to the speed of `u`, and at most to that of sound.
    pub fn inlet_state<T: Real>(
        self,
        u: &[T; M],
        pressure: f64,
        density: f64,
        direction: &[f64; D],
    ) -> [T; M] {
        let (gamma, direction) = (self.gamma, direction.map(T::constant));
        let sound_squared = gamma * pressure / density;
        let sonic = T::constant((2.0 * sound_squared / (gamma + 1.0)).sqrt());
        let speed = dot(&self.velocity(u), &direction).at_least(T::zeroed()).at_most(sonic);
        let temperature_ratio = (speed.squared() * (0.5 * (gamma - 1.0) / sound_squared)).complement();
        let density_ratio = temperature_ratio.pow(1.0 / (gamma - 1.0));
        self.state(
            density_ratio * density,
            direction.map(|e| e * speed),
            density_ratio * temperature_ratio * pressure,
        )
    }
}
