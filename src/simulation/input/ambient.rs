//! The temperature of the gas outside a pressure outlet that states none.

use crate::case::{Boundary, CaseSettings};
use crate::mesh::BoundaryFace;
use crate::numbers::in_space;
use crate::parallel::Part;

/// p/ρ at rest of the supply with the least total pressure, which for a jet is the air round it. Without any
/// supply it is that of the initial state on the outlets. Collective.
pub fn ambient_pressure_over_density<const D: usize>(
    case: &CaseSettings,
    boundaries: &[(String, Boundary)],
    part: &Part<D>,
) -> f64 {
    let gas = case.gas.model;
    // Each candidate has a rank, the lowest of which wins. Bad values are reported where the conditions are built.
    let candidate = |boundary: &Boundary, x: [f64; 3]| match boundary {
        Boundary::PressureOutlet(_) => {
            case.initial.at(x, 0.0).ok().map(|state| [f64::INFINITY, state.total_temperature(gas)])
        }
        _ => boundary.supply_at_rest(gas, x),
    };
    let of_face = |&face: &BoundaryFace| {
        let points = part.mesh.face_points(face).map(|point| in_space(&part.mesh.points[point as usize]));
        points.filter_map(move |x| candidate(&boundaries[face.boundary as usize].1, x))
    };
    part.halo.world().least(part.mesh.faces.iter().flat_map(of_face)).map_or(f64::NAN, |[_, found]| found)
}
