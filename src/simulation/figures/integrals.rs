//! Sums over the domain. Each is collective.

use crate::error::Result;
use crate::fem::{Geometry, Quadrature};
use crate::numbers::{add_scaled, difference, each, in_space, norm};
use crate::parallel::Part;
use crate::simulation::input::data::CaseData;

pub fn totals<const D: usize, const M: usize>(geometry: &Geometry<D>, state: &[[f64; M]]) -> [f64; M] {
    let mut totals = [0.0; M];
    state.iter().zip(&geometry.mass).for_each(|(u, &mass)| add_scaled(&mut totals, mass, u));
    geometry.halo.world().sum_each(&mut totals);
    totals
}

/// The L¹, L² and maximum norms of the errors in density, velocity and pressure, by quadrature.
pub fn errors<const D: usize, const M: usize>(
    data: &CaseData<D, M>,
    part: &Part<D>,
    state: &[[f64; M]],
    time: f64,
) -> Result<Vec<(String, f64)>> {
    let Some(exact) = &data.case.exact else { return Ok(Vec::new()) };
    let (world, units, quadrature) = (part.halo.world(), data.units, Quadrature::for_data().on(part));
    let (mut sums, mut largest) = ([[0.0; 3]; 2], [0.0_f64; 3]);
    let mut cells = part.mesh.cells.iter().enumerate().filter(|&(cell, _)| part.owns_cell[cell]);
    world.agree(cells.try_for_each(|(cell, (_, points))| {
        for sample in quadrature.samples(&part.mesh, cell) {
            let mut u = [0.0; M];
            for (&point, shape) in points.iter().zip(sample.shape) {
                add_scaled(&mut u, shape, &state[part.node_of_point[point as usize] as usize]);
            }
            let (u, exact) = (units.to_user(&u), exact.at(in_space(&sample.position), time)?);
            let velocity_error = norm(&difference(&in_space(&units.gas.velocity(&u)), &exact.velocity));
            let errors = [
                (u[0] - exact.density).abs(),
                velocity_error,
                (units.gas.pressure(&u) - exact.pressure).abs(),
            ];
            add_scaled(&mut sums[0], sample.weight, &errors);
            add_scaled(&mut sums[1], sample.weight, &errors.map(|error| error * error));
            largest = each!(k => largest[k].max(errors[k]));
        }
        Ok(())
    }))?;
    world.sum_each(sums.as_flattened_mut());
    world.max_each(&mut largest);
    let norms = |(k, quantity): (usize, &'static str)| {
        [("l1", sums[0][k]), ("l2", sums[1][k].sqrt()), ("max", largest[k])]
            .map(|(norm, value)| (format!("{quantity}_{norm}"), value))
    };
    Ok(["density", "velocity", "pressure"].into_iter().enumerate().flat_map(norms).collect())
}
