//! The outlets whose pressure follows the flow.

use super::data::CaseData;
use crate::case::Boundary;
use crate::error::Result;
use crate::fem::{Geometry, Patch};
use crate::gas::Condition;
use crate::numbers::{add_scaled, in_space, norm, scaled};
use crate::scheme::OutletRule;

/// The first guess of a mass-flow outlet's pressure is at least this share of the supply's, at which gas is about sonic.
const LEAST_GUESS: f64 = 0.5;

impl<const D: usize, const M: usize> CaseData<D, M> {
    /// It also gives each mass-flow outlet a first guess of its pressure, from Bernoulli's equation. Collective.
    pub(super) fn outlet_rules(
        &self,
        geometry: &Geometry<D>,
        time: f64,
        conditions: &mut [Condition<D, M>],
    ) -> Result<Vec<OutletRule>> {
        let mut rules = Vec::new();
        for (boundary, (_, condition)) in (0..).zip(&self.boundaries) {
            let Boundary::Outlet(outlet) = condition else { continue };
            if !outlet.follows_flow() {
                continue;
            }
            let (area, own_axis) = measures(geometry, boundary);
            let given = outlet.mass_flow().map(|flow| flow.at([0.0; 3], time)).transpose()?;
            if let Some(flow) = given {
                let [pressure, temperature] = self.ambient;
                let share = (1.0 - 0.5 * (flow / (area * pressure)).powi(2) * temperature).max(LEAST_GUESS);
                for (patch, condition) in geometry.patches.iter().zip(&mut *conditions) {
                    if let (true, Condition::PressureOutlet(ambient)) =
                        (patch.boundary == boundary, condition)
                    {
                        *ambient = ambient.at_pressure(share * ambient.pressure);
                    }
                }
            }
            // Axisymmetric flow has no swirl.
            let has_swirl = outlet.has_radial_equilibrium && !self.case.is_axisymmetric();
            rules.push(OutletRule {
                boundary,
                mass_flow: given.map(|flow| flow / (self.units.density * self.units.speed)),
                axis: has_swirl.then(|| self.machine_axis(geometry).unwrap_or(own_axis)),
            });
        }
        Ok(rules)
    }

    /// That of the sector, or else of the rotating frame.
    fn machine_axis(&self, geometry: &Geometry<D>) -> Option<[[f64; 3]; 2]> {
        let frame = self.case.frame.filter(|frame| frame.rotation != [0.0; 3]);
        let of_frame =
            frame.map(|frame| [frame.centre, scaled(&frame.rotation, norm(&frame.rotation).recip())]);
        geometry.halo.rotation().map(|rotation| rotation.axis()).or(of_frame)
    }
}

/// A boundary's area, with its centroid and its mean normal. Collective.
fn measures<const D: usize>(geometry: &Geometry<D>, boundary: u32) -> (f64, [[f64; 3]; 2]) {
    let (world, mut sums) = (geometry.halo.world(), [[0.0; 3]; 2]);
    let patches = || geometry.patches.iter().filter(|patch| patch.boundary == boundary);
    for patch in patches() {
        add_scaled(&mut sums[0], patch.area(), &in_space(&geometry.position[patch.node as usize]));
        add_scaled(&mut sums[1], 1.0, &in_space(&patch.normal));
    }
    world.sum_each(sums.as_flattened_mut());
    let area = world.sum(patches().map(Patch::area).sum::<f64>());
    (area, [scaled(&sums[0], area.recip()), scaled(&sums[1], norm(&sums[1]).max(f64::MIN_POSITIVE).recip())])
}
