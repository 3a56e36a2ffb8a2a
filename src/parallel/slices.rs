//! From the slices of a file that the ranks have read, to the cells that touch each rank's nodes.

use super::World;
use super::blocks::BlockDistribution;
use super::partition::{GraphPartitioner, block_owners};
use super::submesh::{PointLabel, Submesh};
use crate::error::Result;
use crate::mesh::converted::MeshSlice;
use crate::mesh::{BoundaryFace, CellKind, Mesh, MeshOutline};
use crate::numbers::distinct;

/// Collective.
pub fn submesh_from_slices<const D: usize>(
    world: World,
    (mut slice, outline): (MeshSlice<D>, &MeshOutline),
    stream: [f64; 3],
    partitioner: GraphPartitioner,
) -> Result<Submesh<D>> {
    let blocks = BlockDistribution::new(world, outline.points);
    let points = blocks.collect((slice.first_point..).zip(std::mem::take(&mut slice.points)));
    let owners = block_owners((world, blocks), (&points, &slice.cells), stream, partitioner)?;
    let (cells, faces) =
        send_to_owners(world, slice, |ids| blocks.fetch(&owners, ids.iter().map(|&id| id.into())));

    let ids = sorted_corners(records(&cells).map(|(_, _, corners)| corners));
    let wanted = || ids.iter().map(|&id| u64::from(id));
    let label = |(id, owner): (u64, u32)| PointLabel { id, node: id, owner: owner.into() };
    let mut submesh = Submesh {
        mesh: Mesh {
            points: blocks.fetch(&points, wanted()),
            boundary_names: outline.boundary_names.clone(),
            ..Mesh::default()
        },
        labels: wanted().zip(blocks.fetch(&owners, wanted())).map(label).collect(),
        cell_ids: Vec::new(),
        total_points: outline.points,
        total_cells: outline.cells,
    };
    let mut renamed = Vec::new();
    for (id, kind, corners) in records(&cells) {
        renamed.clear();
        renamed.extend(corners.iter().map(|corner| ids.partition_point(|id| id < corner) as u32));
        submesh.mesh.cells.push(kind, &renamed);
        submesh.cell_ids.push(id.into());
    }
    let face = |[id, side, boundary]: [u32; 3]| {
        let cell = submesh.cell_ids.partition_point(|&other| other < id.into()) as u32;
        BoundaryFace { cell, side, boundary }
    };
    submesh.mesh.faces = faces.into_iter().map(face).collect();
    Ok(submesh)
}

/// Sends each cell and its faces to the owners of its corners. Both arrive in the order of the cells' ids.
fn send_to_owners<const D: usize>(
    world: World,
    slice: MeshSlice<D>,
    owners_of: impl FnOnce(&[u32]) -> Vec<u32>,
) -> (Vec<u32>, Vec<[u32; 3]>) {
    let ids = sorted_corners(slice.cells.iter().map(|(_, corners)| corners));
    let (owners, mut ranks, mut later_faces) = (owners_of(&ids), Vec::new(), &slice.faces[..]);
    let (mut cells, mut faces) = (vec![Vec::new(); world.size()], vec![Vec::new(); world.size()]);
    for ((kind, corners), id) in slice.cells.iter().zip(slice.first_cell as u32..) {
        ranks.clear();
        ranks.extend(corners.iter().map(|corner| owners[ids.partition_point(|id| id < corner)] as usize));
        ranks.sort_unstable();
        ranks.dedup();
        let own_faces;
        (own_faces, later_faces) =
            later_faces.split_at(later_faces.iter().take_while(|it| it.cell == id).count());
        for &rank in &ranks {
            cells[rank].extend([id, kind as u32].iter().chain(corners));
            faces[rank].extend(own_faces.iter().map(|face| [id, face.side, face.boundary]));
        }
    }
    drop(slice);
    (world.all_to_all(cells).concat(), world.all_to_all(faces).concat())
}

/// The id, kind and corners of each cell of a message.
fn records(mut numbers: &[u32]) -> impl Iterator<Item = (u32, CellKind, &[u32])> {
    std::iter::from_fn(move || {
        let (&id, kind) = (numbers.split_off_first()?, CellKind::ALL[*numbers.split_off_first()? as usize]);
        Some((id, kind, numbers.split_off(..kind.corners())?))
    })
}

fn sorted_corners<'a>(cells: impl Iterator<Item = &'a [u32]>) -> Vec<u32> {
    distinct(cells.flatten().copied())
}
