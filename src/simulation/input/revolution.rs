//! Makes a part axisymmetric, if its case is.

use crate::case::CaseSettings;
use crate::error::Result;
use crate::fem::RADIAL;
use crate::parallel::Part;

/// The share of their radius by which the periodic images of a point may differ in it.
const SAME_RADIUS: f64 = 1e-6;

/// Collective.
pub fn revolve<const D: usize>(case: &CaseSettings, part: &mut Part<D>) -> Result<()> {
    let Some(place) = &case.mesh.axisymmetric else { return Ok(()) };
    part.revolve();
    let mut radii = vec![None; part.halo.nodes()];
    let is_shifted = part.mesh.points.iter().zip(&part.node_of_point).any(|(x, &node)| {
        (*radii[node as usize].get_or_insert(x[RADIAL]) - x[RADIAL]).abs() > SAME_RADIUS * x[RADIAL]
    });
    if part.halo.world().any(is_shifted) || part.halo.rotation().is_some() {
        return Err(place.error(
            "an axisymmetric mesh can be periodic only along its axis; give the other sides a condition",
        ));
    }
    Ok(())
}
