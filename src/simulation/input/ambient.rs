//! The gas round the domain, where the case does not state it.

use crate::case::{Boundary, CaseSettings};
use crate::numbers::in_space;
use crate::parallel::Part;

/// The pressure and the temperature RT at rest of the supply with the least total pressure, which for a jet is the air round it. Without
/// any supply they are those of the initial state. Collective.
pub fn ambient_at_rest<const D: usize>(
    case: &CaseSettings,
    boundaries: &[(String, Boundary)],
    part: &Part<D>,
) -> [f64; 2] {
    let gas = case.gas.model;
    let samples = || {
        part.mesh.faces.iter().flat_map(|&face| {
            let points = part.mesh.face_points(face).map(|point| in_space(&part.mesh.points[point as usize]));
            points.map(move |x| (&boundaries[face.boundary as usize].1, x))
        })
    };
    // Bad values are reported where the conditions are built.
    let (world, is_outlet) =
        (part.halo.world(), |boundary: &Boundary| matches!(boundary, Boundary::Outlet(_)));
    let has_outlet = boundaries.iter().any(|(_, boundary)| is_outlet(boundary));
    let near_outlets = samples().filter(|(boundary, _)| is_outlet(boundary) == has_outlet);
    let initial = near_outlets.filter_map(|(_, x)| case.initial.at(x, 0.0).ok());
    let coldest = world.least(initial.map(|state| [state.total_temperature(gas), state.total_pressure(gas)]));
    let [temperature, pressure] = coldest.unwrap_or([f64::NAN; 2]);
    match world.least(samples().filter_map(|(boundary, x)| boundary.supply_at_rest(gas, x))) {
        // A pump has no pressure of its own.
        Some([f64::MAX, supplied]) => [pressure, supplied],
        supply => supply.unwrap_or([pressure, temperature]),
    }
}
