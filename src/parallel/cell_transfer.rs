//! Sends cells from the ranks' slices of a file to the ranks that need them.

use super::World;
use super::blocks::BlockDistribution;
use super::submesh::{PointLabel, Submesh};
use crate::mesh::converted::MeshSlice;
use crate::mesh::{BoundaryFace, CellKind, Cells, Mesh, MeshOutline};
use crate::numbers::distinct;

/// A message for each rank. They are complete before they are sent, so that the slice can be freed in between.
pub struct CellTransfer {
    world: World,
    /// The id, kind and corners of one cell after another.
    cells: Vec<Vec<u32>>,
    /// With their cells' ids.
    faces: Vec<Vec<BoundaryFace>>,
}

impl CellTransfer {
    /// `list_ranks` takes a cell's corners and boundary faces, and lists the ranks that need it, once or more.
    pub fn new<const D: usize>(
        world: World,
        slice: &MeshSlice<D>,
        list_ranks: impl Fn(&[u32], &[BoundaryFace], &mut Vec<usize>),
    ) -> Self {
        let (mut ranks, mut later_faces) = (Vec::new(), &slice.faces[..]);
        let (mut cells, mut faces) = (vec![Vec::new(); world.size()], vec![Vec::new(); world.size()]);
        for ((kind, corners), id) in slice.cells.iter().zip(slice.first_cell as u32..) {
            let own_faces;
            (own_faces, later_faces) =
                later_faces.split_at(later_faces.iter().take_while(|it| it.cell == id).count());
            list_ranks(corners, own_faces, &mut ranks);
            ranks.sort_unstable();
            ranks.dedup();
            for rank in ranks.drain(..) {
                cells[rank].extend([id, kind as u32].iter().chain(corners));
                faces[rank].extend(own_faces.iter().copied());
            }
        }
        CellTransfer { world, cells, faces }
    }

    /// The cells that were sent here. Each point is a node of its own, which the root owns. Collective.
    pub fn into_submesh<const D: usize>(
        self,
        (blocks, positions): (BlockDistribution, &[[f64; D]]),
        outline: &MeshOutline,
    ) -> Submesh<D> {
        // The slices follow each other, so both arrive in the order of the cells' ids.
        let (cells, faces) =
            (self.world.all_to_all(self.cells).concat(), self.world.all_to_all(self.faces).concat());
        let ids = distinct(records(&cells).flat_map(|(_, _, corners)| corners).copied());
        let wanted = || ids.iter().map(|&id| u64::from(id));
        let (points, boundary_names) = (blocks.fetch(positions, wanted()), outline.boundary_names.clone());
        let mut submesh = Submesh {
            mesh: Mesh { points, cells: Cells::default(), faces, boundary_names },
            labels: wanted().map(|id| PointLabel { id, node: id, owner: 0 }).collect(),
            cell_ids: Vec::new(),
            total_points: outline.points,
            total_cells: outline.cells,
        };
        for (id, kind, corners) in records(&cells) {
            let renamed = corners.iter().map(|corner| ids.partition_point(|id| id < corner) as u32);
            submesh.mesh.cells.push(kind, renamed);
            submesh.cell_ids.push(id.into());
        }
        for face in &mut submesh.mesh.faces {
            face.cell = submesh.cell_ids.partition_point(|&id| id < face.cell.into()) as u32;
        }
        submesh
    }
}

/// The id, kind and corners of each cell of a message.
fn records(mut numbers: &[u32]) -> impl Iterator<Item = (u32, CellKind, &[u32])> {
    std::iter::from_fn(move || {
        let (&id, kind) = (numbers.split_off_first()?, CellKind::ALL[*numbers.split_off_first()? as usize]);
        Some((id, kind, numbers.split_off(..kind.corners())?))
    })
}
