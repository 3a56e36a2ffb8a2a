//! Brings the ranks' shares of the walls together on the root.

use super::chains::chains;
use super::surface::{NamedWall, WallFace, WallPoint, WallSurface};
use crate::case::{CaseSettings, Vector3};
use crate::mesh::BoundaryFace;
use crate::numbers::distinct;
use crate::output::fields::derived::NodalArray;
use crate::parallel::Part;
use crate::simulation::CornerPressure;
use bytemuck::{Pod, Zeroable};

const NO_POINT: u64 = u64::MAX;

#[derive(Pod, Zeroable, Clone, Copy)]
#[repr(C)]
struct SentPoint {
    wall_and_id: [u64; 2],
    position: Vector3,
}

#[derive(Pod, Zeroable, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C)]
struct SentFace {
    wall: u64,
    cell: u64,
    side: u64,
    corner_ids: [u64; 4],
}

/// Each of the `arrays` is a name, a width, and that many values for each local node.
///
/// Collective. On the other ranks the surface has no points.
pub fn gather<const D: usize>(
    case: &CaseSettings,
    part: &Part<D>,
    arrays: &[(&str, usize, &[f64])],
    pressures: &[CornerPressure],
) -> WallSurface {
    let (world, mesh) = (part.halo.world(), &part.mesh);
    let named = |name: &String| Some(NamedWall { name: name.clone(), counts: case.walls.get(name)?.counts });
    let walls = Vec::from_iter(mesh.boundary_names.iter().filter_map(named));
    let position_of = |name: &String| walls.iter().position(|wall| wall.name == *name);
    let wall_of_boundary = Vec::from_iter(mesh.boundary_names.iter().map(position_of));
    let with_wall = |&face: &BoundaryFace| Some((wall_of_boundary[face.boundary as usize]? as u64, face));
    let own_faces = mesh.faces.iter().filter(|face| part.owns_cell[face.cell as usize]).filter_map(with_wall);
    let corners = |(wall, face)| mesh.face_points(face).map(move |point| (wall, point));
    let own_points = distinct(own_faces.clone().flat_map(corners));

    let sent_face = |(wall, face): (u64, BoundaryFace)| {
        let mut ids = mesh.face_points(face).map(|point| part.point_ids[point as usize]);
        let corner_ids = std::array::from_fn(|_| ids.next().unwrap_or(NO_POINT));
        SentFace { wall, cell: part.cell_ids[face.cell as usize], side: face.side.into(), corner_ids }
    };
    let sent_point = |&(wall, point): &(u64, u32)| SentPoint {
        wall_and_id: [wall, part.point_ids[point as usize]],
        position: mesh.position(point),
    };
    let sent_faces = distinct(world.gather(&Vec::from_iter(own_faces.map(sent_face))));
    let sent_points = world.gather(&Vec::from_iter(own_points.iter().map(sent_point)));

    // Ranks that meet at a point each send it.
    let mut sources = Vec::from_iter(0..sent_points.len());
    sources.sort_by_key(|&source| sent_points[source].wall_and_id);
    sources.dedup_by_key(|source| sent_points[*source].wall_and_id);
    let point = |&source: &usize| {
        let SentPoint { wall_and_id: [wall, id], position } = sent_points[source];
        WallPoint { wall: wall as usize, id, position, next: None }
    };
    let mut points = Vec::from_iter(sources.iter().map(point));
    let mut faces = joined_faces(&sent_faces, &points, world.gather(pressures));
    if D == 2 {
        sources = order_along_walls(&mut points, &mut faces).into_iter().map(|old| sources[old]).collect();
    }
    // Readers such as meshio make a block of each run of faces of one shape.
    faces.sort_by_key(|face| (face.corners.len(), face.corners[0]));

    let gather_array = |&(name, width, values): &(&str, usize, &[f64])| {
        let row = |&(_, point): &(u64, u32)| {
            &values[part.node_of_point[point as usize] as usize * width..][..width]
        };
        let sent = world.gather(&Vec::from_iter(own_points.iter().flat_map(row).copied()));
        let values = sources.iter().flat_map(|source| &sent[source * width..][..width]).copied().collect();
        NodalArray { name: name.to_owned(), width, values }
    };
    let arrays = arrays.iter().map(gather_array).collect();
    WallSurface { dimension: D, is_axisymmetric: part.is_axisymmetric, walls, points, faces, arrays }
}

/// The `points` are sorted by wall and id.
fn joined_faces(
    faces: &[SentFace],
    points: &[WallPoint],
    mut pressures: Vec<CornerPressure>,
) -> Vec<WallFace> {
    pressures.sort_unstable_by_key(|found| found.corner);
    let join = |face: &SentFace| {
        let wall = face.wall as usize;
        let index_of =
            |&id: &u64| points.binary_search_by_key(&(wall, id), |point| (point.wall, point.id)).ok();
        // A face on the axis of revolution has no area, and so no pressure.
        let pressure = |corner| {
            let found = pressures.binary_search_by_key(&[face.cell, face.side, corner], |found| found.corner);
            found.map_or(0.0, |index| pressures[index].pressure)
        };
        WallFace {
            wall,
            corners: face.corner_ids.iter().filter_map(index_of).collect(),
            pressures: [0, 1, 2, 3].map(pressure),
        }
    };
    faces.iter().map(join).collect()
}

/// Renumbers the points of a 2D mesh, and gives the old index of each.
fn order_along_walls(points: &mut Vec<WallPoint>, segments: &mut [WallFace]) -> Vec<usize> {
    let mut successors: Vec<Option<usize>> = vec![None; points.len()];
    for WallFace { corners, .. } in segments.iter() {
        successors[corners[0]] =
            Some(successors[corners[0]].map_or(corners[1], |known| known.min(corners[1])));
    }
    let mut order = chains(&successors, |point| points[point].position[0]).concat();
    order.sort_by_key(|&old| points[old].wall);
    let mut new_of_old = vec![0; order.len()];
    order.iter().enumerate().for_each(|(new, &old)| new_of_old[old] = new);
    segments
        .iter_mut()
        .flat_map(|segment| &mut segment.corners)
        .for_each(|point| *point = new_of_old[*point]);
    let renumbered =
        |&old: &usize| WallPoint { next: successors[old].map(|next| new_of_old[next]), ..points[old] };
    *points = order.iter().map(renumbered).collect();
    order
}
