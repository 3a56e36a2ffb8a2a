//! One state with its thermodynamics, so that a hot gas's table is read once for all that follows from it.

use super::galilean::relative;
use super::state::{Gas, GasState, PressureSlopes, RoeState, join};
use crate::numbers::{Dual, Real, Simd, dot, each, lifted, norm};

/// What a hot gas's table gives at one state. No observer's motion changes it.
#[derive(Clone, Copy)]
pub struct TableEntry<T> {
    pub pressure: T,
    /// ρc².
    pub stiffness: T,
    pub slopes: PressureSlopes<T>,
}

impl<T> TableEntry<T> {
    /// From its numbers in the order of the fields, as they are stored.
    #[inline(always)]
    pub fn of([pressure, stiffness, sound, by_energy]: [T; 4]) -> Self {
        TableEntry { pressure, stiffness, slopes: PressureSlopes { sound, by_energy } }
    }
}

#[derive(Clone, Copy)]
pub struct LocalGas<T, const D: usize, const M: usize> {
    pub gas: Gas<D, M>,
    pub u: [T; M],
    /// `None` in an ideal gas.
    pub entry: Option<TableEntry<T>>,
}

impl<const D: usize, const M: usize> Gas<D, M> {
    /// It reads the table.
    #[inline(always)]
    pub fn local<T: Real>(self, u: &[T; M]) -> LocalGas<T, D, M> {
        let Some(hot) = &self.model.hot else { return LocalGas { gas: self, u: *u, entry: None } };
        let numbers = lifted([u[0], self.internal_energy(u)], |state| hot.entry(state));
        LocalGas { gas: self, u: *u, entry: Some(TableEntry::of(numbers)) }
    }

    /// The numbers of a [`TableEntry`] in each lane, with their derivatives by ρ and by ρe. `None` in an ideal gas.
    #[inline(always)]
    pub fn table_entries<V: Simd>(self, u: &[V; M]) -> Option<[Dual<V, 2>; 4]> {
        Some(self.model.hot.as_ref()?.entries([u[0], self.internal_energy(u)]))
    }

    #[inline(always)]
    pub fn sound_speed<T: Real>(self, u: &[T; M]) -> T {
        self.local(u).sound_speed()
    }

    #[inline(always)]
    pub fn mach_squared<T: Real>(self, u: &[T; M]) -> T {
        self.local(u).mach_squared()
    }

    /// |v| + c.
    #[inline(always)]
    pub fn max_wave_speed(self, u: &[f64; M]) -> f64 {
        self.local(u).max_wave_speed()
    }

    pub fn mach(self, u: &[f64; M]) -> f64 {
        norm(&self.velocity(u)) / self.sound_speed(u)
    }
}

impl<T: Real, const D: usize, const M: usize> LocalGas<T, D, M> {
    /// As an observer of this velocity sees it.
    #[inline(always)]
    pub fn relative(self, observer: Option<[T; D]>) -> Self {
        LocalGas { u: relative(self.u, observer), ..self }
    }

    #[inline(always)]
    pub fn pressure(&self) -> T {
        match self.entry {
            None => self.gas.model.cold().pressure(self.u[0], self.gas.internal_energy(&self.u)),
            Some(entry) => entry.pressure,
        }
    }

    /// ρc².
    #[inline(always)]
    pub fn stiffness(&self) -> T {
        match self.entry {
            None => self.pressure() * self.gas.model.gamma,
            Some(entry) => entry.stiffness,
        }
    }

    #[inline(always)]
    pub fn velocity(&self) -> [T; D] {
        self.gas.velocity(&self.u)
    }

    #[inline(always)]
    pub fn state(&self) -> GasState<T, D, M> {
        GasState { u: self.u, velocity: self.velocity(), pressure: self.pressure() }
    }

    #[inline(always)]
    pub fn sound_speed(&self) -> T {
        match self.entry {
            None => (self.pressure() * self.u[0].recip() * self.gas.model.gamma).sqrt(),
            Some(entry) => (entry.stiffness / self.u[0]).sqrt(),
        }
    }

    /// |v| + c.
    #[inline(always)]
    pub fn max_wave_speed(&self) -> T {
        dot(&self.velocity(), &self.velocity()).sqrt() + self.sound_speed()
    }

    #[inline(always)]
    pub fn roe_state(&self) -> RoeState<T, D> {
        let enthalpy = (self.u[M - 1] + self.pressure()) * self.u[0].recip();
        RoeState { velocity: self.velocity(), enthalpy, slopes: PressureSlopes::of(self.entry) }
    }

    /// Roe's parameter vector √ρ (1, v, H).
    #[inline(always)]
    pub fn roe_vector(&self) -> [T; M] {
        let (u, root) = (&self.u, self.u[0].sqrt());
        let factor = root * u[0].recip();
        join::<T, D, M>(root, each!(d => u[1 + d] * factor), (u[M - 1] + self.pressure()) * factor)
    }

    /// ρp, which needs no division.
    #[inline(always)]
    pub fn density_times_pressure(&self) -> T {
        match self.entry {
            None => self.gas.density_times_energy(&self.u) * (self.gas.model.gamma - 1.0),
            Some(entry) => self.u[0] * entry.pressure,
        }
    }

    /// (ρc)².
    #[inline(always)]
    pub fn impedance_squared(&self) -> T {
        match self.entry {
            None => self.density_times_pressure() * self.gas.model.gamma,
            Some(entry) => self.u[0] * entry.stiffness,
        }
    }

    #[inline(always)]
    pub fn mach_squared(&self) -> T {
        dot(&self.gas.momentum(&self.u), &self.gas.momentum(&self.u)) / self.impedance_squared()
    }

    /// It is exact in an ideal gas. In a hot one it needs no isentrope, and is right to the fourth power of the Mach number.
    #[inline(always)]
    pub fn rough_total_pressure(&self) -> T {
        let (GasState { velocity, pressure, .. }, model) = (self.state(), self.gas.model);
        let ratio =
            |pressure: T| model.stagnation_ratio(pressure * self.u[0].recip(), dot(&velocity, &velocity));
        match self.entry {
            None => pressure * ratio(pressure),
            Some(entry) => {
                // At this pressure, the cold gas would have the same speed of sound.
                let matched = entry.stiffness * model.gamma.recip();
                pressure + matched * (ratio(matched) - 1.0)
            }
        }
    }
}

impl<T: Real> PressureSlopes<T> {
    #[inline(always)]
    pub fn of(entry: Option<TableEntry<T>>) -> Option<Self> {
        Some(entry?.slopes)
    }
}
