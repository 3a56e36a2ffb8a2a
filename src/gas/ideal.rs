//! The ideal gas, whose heat capacity is constant.

use super::thermodynamics::Thermodynamics;
use crate::numbers::Real;
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(transparent)]
pub struct IdealGas {
    pub(super) gamma: f64,
}

impl Thermodynamics for IdealGas {
    #[inline(always)]
    fn pressure<T: Real>(self, _: T, energy: T) -> T {
        energy * (self.gamma - 1.0)
    }

    #[inline(always)]
    fn energy<T: Real>(self, _: T, pressure: T) -> T {
        pressure * (1.0 / (self.gamma - 1.0))
    }

    #[inline(always)]
    fn stiffness<T: Real>(self, _: T, pressure: T) -> T {
        pressure * self.gamma
    }

    #[inline(always)]
    fn sound_squared<T: Real>(self, enthalpy: T) -> T {
        enthalpy * (self.gamma - 1.0)
    }

    #[inline(always)]
    fn pressure_change<T: Real>(self, _: T, _: T, energy_change: T) -> T {
        energy_change * (self.gamma - 1.0)
    }

    #[inline(always)]
    fn over_heat_ratio<T: Real>(self, _: T, value: T) -> T {
        value * (1.0 / self.gamma)
    }

    #[inline(always)]
    fn warmed<T: Real>(self, temperature: T, gain: T) -> T {
        temperature + gain * ((self.gamma - 1.0) / self.gamma)
    }

    #[inline(always)]
    fn pressure_ratio<T: Real>(self, from: T, to: T) -> T {
        (to / from).pow(self.gamma / (self.gamma - 1.0))
    }

    #[inline(always)]
    fn critical_sound_squared<T: Real>(self, total_enthalpy: T) -> T {
        total_enthalpy * (2.0 * (self.gamma - 1.0) / (self.gamma + 1.0))
    }

    #[inline(always)]
    fn greatest_heat_ratio(self) -> f64 {
        self.gamma
    }

    fn with_speed_unit(self, _: f64) -> Self {
        self
    }
}
