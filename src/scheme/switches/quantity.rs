//! The scalars in which the detector looks for extrema.

use crate::gas::LocalGas;
use crate::numbers::Real;
use crate::scheme::given::settings::Component;

/// One scalar that the detector watches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DetectedQuantity {
    Density,
    Momentum(usize),
    Energy,
    Pressure,
    InternalEnergy,
    Impedance,
}

impl DetectedQuantity {
    pub fn of_components<const D: usize>(components: &[Component]) -> Vec<Self> {
        let scalars = components.iter().flat_map(|component| match component {
            Component::Density => vec![Self::Density],
            Component::Momentum => (0..D).map(Self::Momentum).collect(),
            Component::Energy => vec![Self::Energy],
            Component::Pressure => vec![Self::Pressure],
            Component::InternalEnergy => vec![Self::InternalEnergy],
            Component::Impedance => vec![Self::Impedance],
        });
        scalars.collect()
    }

    /// Whether the quantity is positive, and so serves as its own scale.
    #[inline(always)]
    pub fn is_own_scale(self) -> bool {
        !matches!(self, Self::Momentum(_))
    }

    /// The quantity's value, and a positive scale for its differences.
    #[inline(always)]
    pub fn with_scale<T: Real, const D: usize, const M: usize>(self, gas: &LocalGas<T, D, M>) -> [T; 2] {
        let u = &gas.u;
        match self {
            Self::Density => [u[0]; 2],
            Self::Momentum(axis) => [u[1 + axis], (u[0] * u[M - 1]).sqrt()],
            Self::Energy => [u[M - 1]; 2],
            Self::Impedance => [gas.density_times_pressure().sqrt(); 2],
            Self::Pressure => [gas.pressure(); 2],
            Self::InternalEnergy => [gas.gas.internal_energy(u) / u[0]; 2],
        }
    }
}
