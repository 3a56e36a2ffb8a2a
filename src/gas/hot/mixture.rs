//! The species that a gas may hold, and its properties at a given composition. All is in SI units.

use super::species::{MOLAR_GAS_CONSTANT, Species};

/// The partial pressure of a smaller trace could underflow.
const LEAST_MOLES: f64 = 1e-100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Chemistry {
    Frozen,
    Equilibrium,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mixture {
    /// All that the given species' elements can form.
    pub species: Vec<Species>,
    /// The given moles of each in a kilogram.
    pub moles: Vec<f64>,
}

/// Per kilogram. The energy includes the heats of formation.
#[derive(Clone, Copy, Default)]
pub struct BulkProperties {
    pub gas_constant: f64,
    pub energy: f64,
    pub entropy: f64,
    /// cᵥ, if the composition does not change.
    pub frozen_capacity: f64,
}

impl Mixture {
    /// The `amounts` of the `species` may have any sum.
    pub fn new(species: Vec<Species>, amounts: &[f64]) -> Self {
        let mass: f64 = species.iter().zip(amounts).map(|(one, amount)| one.molar_mass * amount).sum();
        Mixture { moles: amounts.iter().map(|amount| amount / mass).collect(), species }
    }

    pub fn properties(&self, moles: &[f64], density: f64, temperature: f64) -> BulkProperties {
        let (mut total, log_t) = (BulkProperties::default(), temperature.ln());
        for (species, &moles) in self.species.iter().zip(moles).filter(|(_, moles)| **moles > LEAST_MOLES) {
            let (own, constant) = (species.at(temperature, log_t), moles * MOLAR_GAS_CONSTANT);
            total.gas_constant += constant;
            total.energy += constant * temperature * (own.enthalpy - 1.0);
            total.entropy += constant * (own.entropy - (density * constant * temperature).ln());
            total.frozen_capacity += constant * (own.capacity - 1.0);
        }
        total
    }

    /// The temperatures between which the data hold for each species that has more than this `share` of the `moles`.
    pub fn data_range(&self, moles: &[f64], share: f64) -> [f64; 2] {
        let least = share * moles.iter().sum::<f64>();
        let present = self.species.iter().zip(moles).filter(|(_, moles)| **moles > least);
        present.fold([0.0, f64::INFINITY], |[low, high], (one, _)| {
            [low.max(one.range[0]), high.min(one.range[1])]
        })
    }
}
