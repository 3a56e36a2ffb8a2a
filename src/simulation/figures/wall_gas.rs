//! The gas that is reported on a wall, which has the pressure that gives the wall's force.
//!
//! A wall is a weak condition, so it bears its node's pressure plus that of stopping the node's normal velocity.

use crate::gas::Gas;
use crate::numbers::scaled;
use crate::parallel::Halo;
use crate::simulation::results::Fields;

/// For each local node, the factors on its pressure, density and speed. It is empty if nothing changes.
#[derive(Default)]
pub struct WallGas(Vec<[f64; 3]>);

impl WallGas {
    /// `compression` has the pressure on each owned node's walls, over its own. Collective.
    ///
    /// The gas keeps its total enthalpy, and subsonic gas its velocity. Supersonic gas keeps its entropy, or where the
    /// shock `detector` is on its density, which the scheme has kept within bounds there.
    pub fn new<const D: usize, const M: usize>(
        gas: Gas<D, M>,
        halo: &Halo,
        state: &[[f64; M]],
        compression: &[f64],
        detector: &[f64],
    ) -> Self {
        let factors = |((u, &pressure), alpha): ((&[f64; M], &f64), &f64)| {
            let (isentropic, mach_squared) = (pressure.powf(1.0 - alpha), gas.mach_squared(u));
            let density = isentropic / gas.model.temperature_ratio(isentropic);
            let kinetic = 1.0 - (pressure / density - 1.0) / gas.model.stagnation_heating(mach_squared);
            if mach_squared > 1.0 && kinetic > 0.0 {
                [pressure, density, kinetic.sqrt()]
            } else {
                [pressure, pressure, 1.0]
            }
        };
        WallGas(halo.with_ghosts(state.iter().zip(compression).zip(detector).map(factors).collect()))
    }

    pub fn applied_to(&self, mut fields: Fields) -> Fields {
        for (node, &[pressure, density, speed]) in self.0.iter().enumerate() {
            fields.pressure[node] *= pressure;
            fields.density[node] *= density;
            fields.velocity[node] = scaled(&fields.velocity[node], speed);
            fields.mach[node] *= speed * (density / pressure).sqrt();
        }
        fields
    }
}
