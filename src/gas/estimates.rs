//! The ideal gas's closed forms, for the checks, the choice of scales and the explicit scheme's bounds.
//!
//! In a hot gas they are estimates, with the γ that it has when cold.

use super::model::GasModel;
use crate::numbers::{Real, Simd, rough_pow};

impl GasModel {
    /// The rise of the temperature with this `gain` of enthalpy.
    #[inline(always)]
    pub(super) fn cold_warming<T: Real>(self, gain: T) -> T {
        gain * ((self.gamma - 1.0) / self.gamma)
    }

    /// The total pressure over the static one, where p/ρ is `work`. It is exactly 1 at rest.
    #[inline(always)]
    pub(super) fn stagnation_ratio<T: Real>(self, work: T, speed_squared: T) -> T {
        ((work + self.cold_warming(speed_squared * 0.5)) / work).pow(self.gamma / (self.gamma - 1.0))
    }

    /// c² where gas of this total enthalpy is sonic.
    #[inline(always)]
    pub fn critical_sound_squared<T: Real>(self, total_enthalpy: T) -> T {
        total_enthalpy * (2.0 * (self.gamma - 1.0) / (self.gamma + 1.0))
    }

    /// The rise of the temperature on coming to rest, over the temperature.
    pub fn stagnation_heating(self, mach_squared: f64) -> f64 {
        0.5 * (self.gamma - 1.0) * mach_squared
    }

    /// The factor on the temperature when the pressure changes by `factor` at constant entropy.
    pub fn temperature_ratio(self, factor: f64) -> f64 {
        factor.powf(1.0 - 1.0 / self.gamma)
    }

    /// The pressure at the nose of a blunt body over that of its stream. Above Mach 1 it is Rayleigh's.
    pub fn pitot_ratio(self, mach: f64) -> f64 {
        let (gamma, square) = (self.gamma, mach * mach);
        let jump = ((2.0 * gamma * square - gamma + 1.0) / (gamma + 1.0)).max(1.0);
        let heating = if mach > 1.0 {
            0.5 * (gamma + 1.0) * square / jump
        } else {
            1.0 + self.stagnation_heating(square)
        };
        jump * heating.powf(gamma / (gamma - 1.0))
    }

    /// A strong shock's speed over that of the piston which drives it. A hot gas may be monatomic.
    #[inline(always)]
    pub fn shock_over_piston_speed(self) -> f64 {
        0.5 * (if self.hot.is_some() { 5.0 / 3.0 } else { self.gamma } + 1.0)
    }

    /// 1/p, from 1/(ρc²).
    #[inline(always)]
    pub fn inverse_pressure<T: Real>(self, inverse_stiffness: T) -> T {
        inverse_stiffness * self.gamma
    }

    /// ρ^(γ + `excess`). With no excess, it is in proportion to the pressure at constant entropy.
    #[inline(always)]
    pub fn isentrope<V: Simd>(self, density: V, excess: f64) -> V {
        rough_pow(density, self.gamma + excess)
    }

    /// The tangent of ρ^(γ−1) at the density `own`, where ρ^(γ−2) is `power`.
    #[inline(always)]
    pub fn isentrope_tangent<T: Real>(self, density: T, [own, power]: [T; 2]) -> T {
        (density - own).mul_add(T::constant(self.gamma - 1.0), own) * power
    }

    /// Whether [`Self::isentrope_tangent`] lies above its curve.
    #[inline(always)]
    pub fn has_tangent_above(self) -> bool {
        self.gamma <= 2.0
    }
}
