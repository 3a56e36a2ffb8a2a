//! The gas that is reported on a wall, which has the pressure that gives the wall's force.
//!
//! A wall is a weak condition, so it bears its node's pressure plus that of stopping the node's normal velocity.

use crate::gas::Gas;
use crate::numbers::scaled;
use crate::parallel::Halo;
use crate::simulation::results::Fields;

/// For each local node, the factors on its pressure, density, speed and temperature. It is empty if nothing changes.
#[derive(Default)]
pub struct WallGas(Vec<[f64; 4]>);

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
            if pressure == 1.0 {
                return [1.0; 4];
            }
            let own = [u[0], gas.pressure(u)];
            let model = gas.model.tangent_at(own);
            let (isentropic, mach_squared) = (pressure.powf(1.0 - alpha), gas.mach_squared(u));
            let density = isentropic / model.temperature_ratio(isentropic);
            let kinetic = 1.0 - (pressure / density - 1.0) / model.stagnation_heating(mach_squared);
            let (density, speed) =
                if mach_squared > 1.0 && kinetic > 0.0 { (density, kinetic.sqrt()) } else { (pressure, 1.0) };
            let heating =
                gas.model.temperature([own[0] * density, own[1] * pressure]) / gas.model.temperature(own);
            [pressure, density, speed, heating]
        };
        WallGas(halo.with_ghosts(state.iter().zip(compression).zip(detector).map(factors).collect()))
    }

    pub fn applied_to(&self, mut fields: Fields) -> Fields {
        for (node, &[pressure, density, speed, heating]) in self.0.iter().enumerate() {
            fields.pressure[node] *= pressure;
            fields.density[node] *= density;
            fields.velocity[node] = scaled(&fields.velocity[node], speed);
            fields.mach[node] *= speed * (density / pressure).sqrt();
            fields.temperature.iter_mut().for_each(|temperature| temperature[node] *= heating);
        }
        fields
    }
}
