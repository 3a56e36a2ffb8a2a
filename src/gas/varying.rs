//! A gas whose heat capacity rises in proportion to its temperature. The tests solve in it.

use super::thermodynamics::Thermodynamics;
use crate::numbers::Real;

/// cₚ/R = `cold` + `slope` θ.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct VaryingGas {
    pub cold: f64,
    pub slope: f64,
}

impl VaryingGas {
    /// cₚ/R.
    fn capacity<T: Real>(self, temperature: T) -> T {
        temperature * self.slope + self.cold
    }

    /// The root θ of `linear` θ + `slope` θ²/2 = `value`.
    #[inline(never)]
    fn root<T: Real>(self, linear: T, value: T) -> T {
        value * 2.0 / (linear + (linear.squared() + value * (2.0 * self.slope)).sqrt())
    }

    /// θ and γ − 1.
    #[inline(never)]
    fn at<T: Real>(self, enthalpy: T) -> (T, T) {
        let temperature = self.root(T::constant(self.cold), enthalpy);
        (temperature, (self.capacity(temperature) - 1.0).recip())
    }
}

impl Thermodynamics for VaryingGas {
    fn pressure<T: Real>(self, density: T, energy: T) -> T {
        density * self.root(T::constant(self.cold - 1.0), energy / density)
    }

    fn energy<T: Real>(self, density: T, pressure: T) -> T {
        pressure * (self.capacity(pressure / density * 0.5) - 1.0)
    }

    fn stiffness<T: Real>(self, density: T, pressure: T) -> T {
        pressure + pressure / (self.capacity(pressure / density) - 1.0)
    }

    fn sound_squared<T: Real>(self, enthalpy: T) -> T {
        let (temperature, excess) = self.at(enthalpy);
        temperature * (excess + 1.0)
    }

    fn pressure_change<T: Real>(self, enthalpy: T, density_change: T, energy_change: T) -> T {
        let (temperature, excess) = self.at(enthalpy);
        temperature * density_change + excess * (energy_change - (enthalpy - temperature) * density_change)
    }

    fn over_heat_ratio<T: Real>(self, enthalpy: T, value: T) -> T {
        value / (self.at(enthalpy).1 + 1.0)
    }

    fn warmed<T: Real>(self, temperature: T, gain: T) -> T {
        temperature + self.root(self.capacity(temperature), gain)
    }

    fn pressure_ratio<T: Real>(self, from: T, to: T) -> T {
        // `Real` has no exponential, so this is a power of Padé's approximation to it.
        let small = (to - from) * (self.slope / 4096.0);
        let even = small.squared() * (1.0 / 3.0) + 1.0;
        (to / from).pow(self.cold) * ((even + small) / (even - small)).pow(2048.0)
    }

    #[inline(never)]
    fn critical_sound_squared<T: Real>(self, total_enthalpy: T) -> T {
        (0..24).fold(T::zeroed(), |square, _| self.sound_squared(total_enthalpy - square * 0.5))
    }

    fn greatest_heat_ratio(self) -> f64 {
        self.cold / (self.cold - 1.0)
    }

    fn with_speed_unit(self, unit: f64) -> Self {
        VaryingGas { slope: self.slope * unit * unit, ..self }
    }
}
