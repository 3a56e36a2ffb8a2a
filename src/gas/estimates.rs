//! Closed forms for the checks, the choice of scales and the explicit scheme's bounds.
//!
//! They hold the ratio γ of the specific heats at its greatest, so they are exact only for the ideal gas.

use super::model::GasModel;
use crate::numbers::{Real, Simd, rough_pow};

impl GasModel {
    /// The rise of the temperature on coming to rest, over the temperature.
    pub fn stagnation_heating(self, mach_squared: f64) -> f64 {
        0.5 * (self.greatest_heat_ratio() - 1.0) * mach_squared
    }

    /// The factor on the temperature when the pressure changes by `factor` at constant entropy.
    pub fn temperature_ratio(self, factor: f64) -> f64 {
        factor.powf(1.0 - 1.0 / self.greatest_heat_ratio())
    }

    /// The pressure at the nose of a blunt body over that of its stream. Above Mach 1 it is Rayleigh's.
    pub fn pitot_ratio(self, mach: f64) -> f64 {
        let (gamma, square) = (self.greatest_heat_ratio(), mach * mach);
        let jump = ((2.0 * gamma * square - gamma + 1.0) / (gamma + 1.0)).max(1.0);
        let heating = if mach > 1.0 {
            0.5 * (gamma + 1.0) * square / jump
        } else {
            1.0 + self.stagnation_heating(square)
        };
        jump * heating.powf(gamma / (gamma - 1.0))
    }

    /// A strong shock's speed over that of the piston which drives it.
    #[inline(always)]
    pub fn shock_over_piston_speed(self) -> f64 {
        0.5 * (self.greatest_heat_ratio() + 1.0)
    }

    /// 1/p, from 1/(ρc²).
    #[inline(always)]
    pub fn inverse_pressure<T: Real>(self, inverse_stiffness: T) -> T {
        inverse_stiffness * self.greatest_heat_ratio()
    }

    /// ρ^(γ + `excess`). With no excess, it is in proportion to the pressure at constant entropy.
    #[inline(always)]
    pub fn isentrope<V: Simd>(self, density: V, excess: f64) -> V {
        rough_pow(density, self.greatest_heat_ratio() + excess)
    }

    /// The tangent of ρ^(γ−1) at the density `own`, where ρ^(γ−2) is `power`.
    #[inline(always)]
    pub fn isentrope_tangent<T: Real>(self, density: T, [own, power]: [T; 2]) -> T {
        (density - own).mul_add(T::constant(self.greatest_heat_ratio() - 1.0), own) * power
    }

    /// Whether [`Self::isentrope_tangent`] lies above its curve.
    #[inline(always)]
    pub fn has_tangent_above(self) -> bool {
        self.greatest_heat_ratio() <= 2.0
    }
}
