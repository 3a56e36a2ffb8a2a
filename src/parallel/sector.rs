//! The part of a mesh that is periodic by rotation.
//!
//! A node lies on the side that the rotation leads from, and its vectors have that side's axes. On the other
//! side its image is a turned ghost. The cells there are turned back, to close the ring of cells round the node.
//! A node on the axis is its own image, and has only the cells of the one sector.

use super::periodic::PeriodicBoundaries;
use super::submesh::Submesh;
use super::{Halo, NodeName, Part, RigidMotion, World};
use crate::mesh::BoundaryFace;

/// `submesh` must still have its periodic faces. Collective.
pub fn into_part<const D: usize>(
    world: World,
    mut submesh: Submesh<D>,
    periodicity: &PeriodicBoundaries,
    rotation: RigidMotion,
) -> Part<D> {
    let mut turns = vec![0; submesh.labels.len()];
    for &face in submesh.mesh.faces.iter().filter(|face| periodicity.is_turned(face)) {
        for point in submesh.mesh.face_points(face).map(|point| point as usize) {
            turns[point] = i32::from(!periodicity.is_on_axis(&submesh.mesh.points[point]));
        }
    }
    // Only a point's owner is sure to hold its faces.
    let queries = submesh.labels.iter().map(|label| (label.owner as usize, label.id));
    let turns: Vec<i32> = world.ask(queries, |id| turns[submesh.find_point(id)]);
    submesh.mesh.faces.retain(|face| !periodicity.contains(face));
    sector_part(world, submesh, &turns, rotation)
}

/// `turns` is 1 at each point that is a turned image, and 0 at the others. Collective.
pub fn sector_part<const D: usize>(
    world: World,
    submesh: Submesh<D>,
    turns: &[i32],
    rotation: RigidMotion,
) -> Part<D> {
    let mut part = submesh.into_part(world);
    let own = Vec::from_iter((0..part.halo.owned() as u32).map(|node| NodeName::own(world, node)));
    let of_node = part.halo.names_with_ghosts(own);
    let name = |(&node, &turns): (&u32, &i32)| of_node[node as usize].turned(turns);
    let mut names: Vec<NodeName> = part.node_of_point.iter().zip(turns).map(name).collect();

    let mut closed = part.clone();
    let Part { mesh, cell_ids, point_ids, .. } = &mut closed;
    let (mut copies, back) = (vec![None; names.len()], rotation.inverse());
    for (cell, (kind, points)) in (0..).zip(part.mesh.cells.iter()) {
        if !points.iter().any(|&point| turns[point as usize] == 1 && part.owns_point(point as usize)) {
            continue;
        }
        let copy = |&point: &u32| {
            *copies[point as usize].get_or_insert_with(|| {
                mesh.points.push(back.point(&part.mesh.points[point as usize]));
                names.push(names[point as usize].turned(-1));
                point_ids.push(part.point_ids[point as usize]);
                mesh.points.len() as u32 - 1
            })
        };
        mesh.cells.push(kind, points.iter().map(copy));
        let copied_faces =
            part.mesh.faces_of(cell).map(|face| BoundaryFace { cell: cell_ids.len() as u32, ..face });
        mesh.faces.extend(copied_faces);
        cell_ids.push(part.total_cells + part.cell_ids[cell as usize]);
    }
    (closed.owns_point, closed.owns_cell) = (vec![false; point_ids.len()], vec![false; cell_ids.len()]);
    let turning = Halo::new(world, 0, &[], Some(rotation));
    (closed.halo, closed.node_of_point) = turning.reaching(part.halo.owned(), &names);
    (part.node_of_point, part.halo) = (closed.node_of_point[..turns.len()].to_vec(), closed.halo.clone());
    part.closed = Some(Box::new(closed));
    part
}
