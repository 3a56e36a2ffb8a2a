//! All that a model of the gas must provide.

use crate::numbers::Real;

/// A gas with p = ρθ, where the temperature θ = RT depends on the internal energy alone.
///
/// So the first three functions double if both of their arguments do. An `enthalpy` is the static one, per unit mass.
pub trait Thermodynamics: Copy {
    /// From ρ and the internal energy ρe.
    fn pressure<T: Real>(self, density: T, energy: T) -> T;

    /// The internal energy ρe.
    fn energy<T: Real>(self, density: T, pressure: T) -> T;

    /// ρc².
    fn stiffness<T: Real>(self, density: T, pressure: T) -> T;

    fn sound_squared<T: Real>(self, enthalpy: T) -> T;

    /// From the changes of ρ and of ρe.
    fn pressure_change<T: Real>(self, enthalpy: T, density_change: T, energy_change: T) -> T;

    /// `value` over the ratio of the specific heats.
    fn over_heat_ratio<T: Real>(self, enthalpy: T, value: T) -> T;

    /// θ after the enthalpy has risen by `gain`. The enthalpy is 0 where θ is.
    fn warmed<T: Real>(self, temperature: T, gain: T) -> T;

    /// The factor on the pressure when θ goes `from` one value `to` another at constant entropy.
    fn pressure_ratio<T: Real>(self, from: T, to: T) -> T;

    /// c² where gas of this total enthalpy is sonic.
    fn critical_sound_squared<T: Real>(self, total_enthalpy: T) -> T;

    /// The greatest ratio of the specific heats in any state, for estimates and bounds.
    fn greatest_heat_ratio(self) -> f64;

    /// This gas, for speeds that are measured in `unit`.
    fn with_speed_unit(self, unit: f64) -> Self;
}
