//! The pressure on this rank's share of the walls, in the user's units.

use super::boundary_flows::BoundaryIntegrator;
use crate::case::{Boundary, CaseSettings};
use crate::fem::{Patch, face_corners};
use crate::numbers::distinct;
use crate::parallel::Part;
use crate::simulation::input::data::CaseData;
use crate::solver::BoundaryValues;

/// The pressure from which the reported force comes, at one corner of a face. It can jump at a sharp edge.
#[derive(bytemuck::Pod, bytemuck::Zeroable, Clone, Copy, Debug)]
#[repr(C)]
pub struct CornerPressure {
    /// The id of the face's cell, the face's side of it, and the corner's index in the face.
    pub corner: [u64; 3],
    pub pressure: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct NodePressure {
    /// That of the node's state.
    pub own: f64,
    /// The mean over its walls of that from which the reported force comes.
    pub borne: f64,
}

/// The owned nodes that have a share of a wall, in ascending order.
pub fn wall_nodes<const D: usize>(case: &CaseSettings, part: &Part<D>) -> Vec<u32> {
    let is_wall =
        |patch: &Patch<D>| case.walls.contains_key(&part.mesh.boundary_names[patch.boundary as usize]);
    distinct(Patch::pieces(part).map(|piece| piece.patch).filter(is_wall).map(|patch| patch.node))
}

/// For each of the [`wall_nodes`].
pub fn at_nodes<const D: usize, const M: usize>(
    integrator: &BoundaryIntegrator<D, M>,
    patches: &[Patch<D>],
    values: &BoundaryValues,
) -> Vec<NodePressure> {
    let (data, mut found) = (integrator.data, Vec::<NodePressure>::with_capacity(patches.len()));
    let (unit, mut last_node, mut area) = (data.units.pressure(), None, 0.0);
    let all = patches.iter().zip(&integrator.patches).zip(values.by_patch::<M>());
    for ((patch, measure), [u, flux]) in all.filter(|((patch, _), _)| is_wall(data, patch.boundary)) {
        let (borne, is_new) =
            (unit * integrator.pressure(measure, u, flux), last_node.replace(patch.node) != Some(patch.node));
        area = measure.area + if is_new { 0.0 } else { area };
        match found.last_mut().filter(|_| !is_new) {
            Some(mean) => mean.borne += (borne - mean.borne) * measure.area / area,
            None => found.push(NodePressure { own: unit * data.units.gas.pressure(u), borne }),
        }
    }
    found
}

/// For the corners of wall faces that lie at owned nodes.
pub fn at_corners<const D: usize, const M: usize>(
    integrator: &BoundaryIntegrator<D, M>,
    part: &Part<D>,
    patches: &[Patch<D>],
    values: &BoundaryValues,
) -> Vec<CornerPressure> {
    let (data, closed, mut found) = (integrator.data, part.closed(), Vec::new());
    for &face in closed.mesh.faces.iter().filter(|face| is_wall(data, face.boundary)) {
        // A turned copy of a cell stands for the cell itself.
        let cell = closed.cell_ids[face.cell as usize] % part.total_cells;
        let corners = (0..).zip(closed.mesh.face_points(face));
        let owned = corners.filter(|&(_, point)| closed.owned_node(point as usize).is_some());
        for ((corner, _), piece) in owned.zip(Patch::pieces_of(part, face, face_corners(&closed.mesh, face)))
        {
            let patch = piece.patch.index_in(patches);
            let [u, flux] = &values.by_patch::<M>()[patch];
            let pressure = integrator.pressure(&integrator.patches[patch], u, flux) * data.units.pressure();
            found.push(CornerPressure { corner: [cell, face.side.into(), corner], pressure });
        }
    }
    found
}

fn is_wall<const D: usize, const M: usize>(data: &CaseData<D, M>, boundary: u32) -> bool {
    matches!(data.boundaries[boundary as usize].1, Boundary::Wall)
}
