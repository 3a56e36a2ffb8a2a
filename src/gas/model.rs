//! The choice among the models of the gas, and the exact relations that hold for all of them.

use super::ideal::IdealGas;
use super::thermodynamics::Thermodynamics;
use crate::numbers::Real;
use serde::Serialize;

/// It is an enum and no type parameter, so that the solver is compiled once for all models.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum GasModel {
    Ideal(IdealGas),
    #[cfg(test)]
    Varying(super::varying::VaryingGas),
}

macro_rules! with_model {
    ($choice:expr, $model:ident => $body:expr) => {
        match $choice {
            GasModel::Ideal($model) => $body,
            #[cfg(test)]
            GasModel::Varying($model) => $body,
        }
    };
}

/// Passes each of these functions of [`Thermodynamics`] on to the chosen model.
macro_rules! forward {
    ($($name:ident($($argument:ident),*);)*) => {$(
        #[inline(always)]
        pub fn $name<T: Real>(self, $($argument: T),*) -> T {
            with_model!(self, model => model.$name($($argument),*))
        }
    )*};
}

impl GasModel {
    pub const fn ideal(gamma: f64) -> Self {
        GasModel::Ideal(IdealGas { gamma })
    }

    forward! {
        pressure(density, energy);
        energy(density, pressure);
        stiffness(density, pressure);
        sound_squared(enthalpy);
        pressure_change(enthalpy, density_change, energy_change);
        over_heat_ratio(enthalpy, value);
        warmed(temperature, gain);
        pressure_ratio(from, to);
        critical_sound_squared(total_enthalpy);
    }

    #[inline(always)]
    pub(super) fn greatest_heat_ratio(self) -> f64 {
        with_model!(self, model => model.greatest_heat_ratio())
    }

    pub fn with_speed_unit(mut self, unit: f64) -> Self {
        with_model!(&mut self, model => *model = model.with_speed_unit(unit));
        self
    }

    /// Per unit mass, at the temperature θ = p/ρ.
    pub fn enthalpy(self, temperature: f64) -> f64 {
        self.energy(1.0, temperature) + temperature
    }

    /// θ = p/ρ.
    pub fn temperature(self, enthalpy: f64) -> f64 {
        self.warmed(0.0, enthalpy)
    }

    #[inline(always)]
    pub fn sound_speed<T: Real>(self, temperature: T) -> T {
        self.stiffness(T::constant(1.0), temperature).sqrt()
    }

    /// The total pressure over the static one. It is exactly 1 at rest.
    #[inline(always)]
    pub fn stagnation_ratio<T: Real>(self, temperature: T, speed_squared: T) -> T {
        self.pressure_ratio(temperature, self.warmed(temperature, speed_squared * 0.5))
    }
}
