//! Finds the coordinate plane that a flat mesh lies in.

use super::format::format_number;
use crate::mesh::bounds;
use crate::mesh::error::{MeshError, MeshResult};
use std::array::from_fn;

const NAMES: [&str; 3] = ["x", "y", "z"];

/// The file's axes that become the mesh's, and a warning if they are not the first.
pub fn axes<const D: usize>(positions: &[[f64; 3]]) -> MeshResult<([usize; D], Option<String>)> {
    let (lower, upper) = bounds(positions);
    let width = (0..3).map(|axis| upper[axis] - lower[axis]).fold(0.0, f64::max);
    let is_constant = |axis: usize| upper[axis] - lower[axis] <= 1e-6 * width + 1e-14 * upper[axis].abs();
    if D == 3 || is_constant(2) {
        return Ok((from_fn(|axis| axis), None));
    }
    let normal = (0..2).rfind(|&axis| is_constant(axis)).ok_or_else(|| {
        MeshError::new(format!(
            "the mesh has only 2D cells, but z runs from {} to {}. A 2D mesh must lie in a plane of constant x, \
             y or z. For a 3D mesh, run `gmsh -3` and put the domain in a Physical Volume",
            format_number(lower[2]),
            format_number(upper[2])
        ))
    })?;
    let kept = from_fn(|axis| axis + usize::from(axis >= normal));
    let warning = format!(
        "the mesh lies in the plane {} = {}, so its {} and z are the x and y of the case and of the results",
        NAMES[normal],
        format_number(lower[normal]),
        NAMES[1 - normal]
    );
    Ok((kept, Some(warning)))
}
