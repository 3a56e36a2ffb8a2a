//! The thermodynamics of the gas: closed forms for the ideal gas, and otherwise a table.
//!
//! A pair of a density and a pressure names a state. The temperature θ is T times the cold gas's constant, so it is
//! p/ρ unless the gas has reacted. Enthalpy is per unit mass, and is 0 at absolute zero.

use super::hot::Property::{self, *};
use super::hot::{GasTable, TabulatedGas};
use crate::numbers::{Dual, Real, lifted};

/// It is a value and no type parameter, so that the solver is compiled once for all gases.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GasModel {
    /// That of the ideal gas, or of a hot one when it is cold.
    pub(super) gamma: f64,
    pub(super) hot: Option<TabulatedGas>,
}

impl TabulatedGas {
    #[inline(always)]
    fn at<T: Real>(&self, given: [Property; 2], values: [T; 2], wanted: [Property; 2]) -> [T; 2] {
        lifted(values, |values| self.convert(given, values, wanted, [1.0; 2]))
    }

    #[inline(always)]
    fn one<T: Real>(&self, given: [Property; 2], values: [T; 2], wanted: Property) -> T {
        self.at(given, values, [wanted, Energy])[0]
    }
}

impl GasModel {
    pub const fn ideal(gamma: f64) -> Self {
        GasModel { gamma, hot: None }
    }

    /// In SI units.
    pub fn tabulated(table: &'static GasTable) -> Self {
        GasModel { gamma: table.cold_heat_ratio, hot: Some(TabulatedGas::new(table)) }
    }

    /// This gas, for densities and speeds that are measured in these units.
    pub fn with_units(self, density: f64, speed: f64) -> Self {
        GasModel { hot: self.hot.map(|hot| hot.with_units(density, speed)), ..self }
    }

    #[inline(always)]
    pub fn table(self) -> Option<&'static GasTable> {
        Some(self.hot?.table)
    }

    /// γ, if the gas is ideal.
    pub fn heat_ratio(self) -> Option<f64> {
        self.hot.is_none().then_some(self.gamma)
    }

    /// The ideal gas that a hot one is when cold. It serves for estimates.
    #[inline(always)]
    pub fn cold(self) -> Self {
        Self::ideal(self.gamma)
    }

    /// The ideal gas that has this state's speed of sound, and so follows its isentrope to first order.
    pub fn tangent_at(self, [density, pressure]: [f64; 2]) -> Self {
        if self.hot.is_some() { Self::ideal(self.stiffness(density, pressure) / pressure) } else { self }
    }

    /// From ρ and ρe.
    #[inline(always)]
    pub fn pressure<T: Real>(self, density: T, energy: T) -> T {
        let Some(hot) = &self.hot else { return energy * (self.gamma - 1.0) };
        lifted([density, energy], |point| match T::HAS_SLOPES {
            true => [hot.entry(point)[0]],
            false => [Dual::fixed(hot.pressure(point))],
        })[0]
    }

    /// ρe.
    #[inline(always)]
    pub fn energy<T: Real>(self, density: T, pressure: T) -> T {
        let cold = pressure * (1.0 / (self.gamma - 1.0));
        let Some(hot) = &self.hot else { return cold };
        pressure.if_positive(density * hot.one([Density, Pressure], [density, pressure], Energy), cold)
    }

    /// ρc².
    pub fn stiffness(self, density: f64, pressure: f64) -> f64 {
        self.hot.map_or(pressure * self.gamma, |hot| {
            hot.entry([density, self.energy(density, pressure)])[1].value
        })
    }

    pub fn sound_speed(self, [density, pressure]: [f64; 2]) -> f64 {
        match self.hot {
            None => (pressure / density * self.gamma).sqrt(),
            Some(_) => (self.stiffness(density, pressure) / density).sqrt(),
        }
    }

    pub fn enthalpy<T: Real>(self, [density, pressure]: [T; 2]) -> T {
        let work = pressure / density;
        match &self.hot {
            None => self.energy(density, work) + work,
            Some(hot) => hot.one([Density, Pressure], [density, pressure], Enthalpy),
        }
    }

    pub fn temperature<T: Real>(self, state @ [density, pressure]: [T; 2]) -> T {
        self.hot.map_or(pressure / density, |hot| hot.one([Density, Pressure], state, Temperature))
    }

    /// A hot gas's temperature in the user's units, from ρ and e, where this is the unit of speed.
    pub fn kelvins(self, state: [f64; 2], speed: f64) -> Option<f64> {
        let hot = self.hot?;
        Some(
            hot.convert([Density, Energy], state, [Temperature, Energy], state)[0].value * speed * speed
                / hot.table.cold_gas_constant,
        )
    }

    pub fn at_density_and_temperature(self, given @ [density, temperature]: [f64; 2]) -> [f64; 2] {
        [
            density,
            self.hot.map_or(density * temperature, |hot| hot.one([Density, Temperature], given, Pressure)),
        ]
    }

    pub fn at_pressure_and_temperature<T: Real>(self, given @ [pressure, temperature]: [T; 2]) -> [T; 2] {
        [
            self.hot.map_or(pressure / temperature, |hot| hot.one([Pressure, Temperature], given, Density)),
            pressure,
        ]
    }

    pub fn at_pressure_and_enthalpy<T: Real>(self, given @ [pressure, enthalpy]: [T; 2]) -> [T; 2] {
        let cold = pressure / self.cold_warming(enthalpy);
        [self.hot.map_or(cold, |hot| hot.one([Pressure, Enthalpy], given, Density)), pressure]
    }

    /// The state at the same entropy, after the enthalpy has risen by `gain`.
    pub fn isentropic<T: Real>(self, state @ [density, pressure]: [T; 2], gain: T) -> [T; 2] {
        let Some(hot) = &self.hot else {
            let from = pressure / density;
            let to = from + self.cold_warming(gain);
            let pressure = (to / from).pow(self.gamma / (self.gamma - 1.0)) * pressure;
            return [pressure / to, pressure];
        };
        let [enthalpy, entropy] = hot.at([Density, Pressure], state, [Enthalpy, Entropy]);
        hot.at([Enthalpy, Entropy], [enthalpy + gain, entropy], [Density, Pressure])
    }

    /// The total pressure and temperature of gas with this ρ and ρe, and this `kinetic` energy in a unit mass.
    pub fn at_rest(self, [density, energy]: [f64; 2], kinetic: f64) -> [f64; 2] {
        let Some(hot) = &self.hot else {
            let at_rest = self.isentropic([density, self.pressure(density, energy)], kinetic);
            return [at_rest[1], self.temperature(at_rest)];
        };
        let state = [density, energy / density];
        let [enthalpy, entropy] = hot.convert([Density, Energy], state, [Enthalpy, Entropy], state);
        let total = [enthalpy.value + kinetic, entropy.value];
        hot.convert([Enthalpy, Entropy], total, [Pressure, Temperature], state).map(|found| found.value)
    }

    /// The pressure at the nose of a blunt body in a stream of this `speed`. In an ideal gas it is Rayleigh's.
    pub fn pitot_pressure(self, state @ [density, pressure]: [f64; 2], speed: f64) -> f64 {
        let mach = speed / self.sound_speed(state);
        if self.hot.is_none() {
            return pressure * self.pitot_ratio(mach);
        }
        // The ratio of the speeds across the normal shock. From 0, the iteration rises to it.
        let (mut ratio, mut behind, enthalpy) = (f64::from(mach <= 1.0), state, self.enthalpy(state));
        for _ in 0..SHOCK_ITERATIONS {
            let rises =
                [density * (1.0 - ratio), 0.5 * (1.0 - ratio * ratio)].map(|rise| rise * speed * speed);
            behind = self.at_pressure_and_enthalpy([pressure + rises[0], enthalpy + rises[1]]);
            ratio = (density / behind[0]).min(1.0);
        }
        self.isentropic(behind, 0.5 * (ratio * speed).squared())[1]
    }
}

/// Each gains the less, the weaker the shock is. But a weak shock also loses little total pressure.
const SHOCK_ITERATIONS: usize = 200;
