//! From the slices of a file that the ranks have read, to the cells that touch each rank's nodes.

use super::World;
use super::blocks::BlockDistribution;
use super::cell_transfer::CellTransfer;
use super::partition::{GraphPartitioner, block_owners};
use super::periodic::PeriodicBoundaries;
use super::submesh::Submesh;
use crate::error::Result;
use crate::mesh::MeshOutline;
use crate::mesh::converted::MeshSlice;
use crate::numbers::distinct;

/// This rank's block of the mesh's points.
struct PointBlock<const D: usize> {
    blocks: BlockDistribution,
    positions: Vec<[f64; D]>,
    /// The lowest id among each point's periodic images.
    nodes: Vec<u32>,
}

/// Collective, and all ranks return the same error.
pub fn submesh_from_slices<const D: usize>(
    world: World,
    (mut slice, outline): (MeshSlice<D>, &MeshOutline),
    (periodic, stream): (&[(String, String)], [f64; 3]),
    partitioner: GraphPartitioner,
) -> Result<(Submesh<D>, PeriodicBoundaries)> {
    let blocks = BlockDistribution::new(world, outline.points);
    let mut points = PointBlock {
        blocks,
        positions: blocks.collect((slice.first_point..).zip(std::mem::take(&mut slice.points))),
        nodes: blocks.range().map(|id| id as u32).collect(),
    };
    let periodicity = points.join_images(world, (&slice, outline), periodic)?;
    let PointBlock { positions, nodes, .. } = points;
    let owners = block_owners((world, blocks), (&positions, &nodes, &slice.cells), stream, partitioner)?;

    let corners = distinct(slice.cells.iter().flat_map(|(_, corners)| corners).copied());
    let corner_owners = blocks.fetch(&owners, corners.iter().map(|&id| id.into()));
    let owner = |corner: &u32| corner_owners[corners.partition_point(|id| id < corner)] as usize;
    let transfer = CellTransfer::new(world, &slice, |cell, _, ranks| ranks.extend(cell.iter().map(owner)));
    drop((slice, corners, corner_owners));

    let mut submesh = transfer.into_submesh((blocks, &positions), outline);
    let of_points = |block: &[u32]| blocks.fetch(block, submesh.labels.iter().map(|label| label.id));
    let found = of_points(&nodes).into_iter().zip(of_points(&owners));
    for (label, (node, owner)) in submesh.labels.iter_mut().zip(found) {
        (label.node, label.owner) = (node.into(), owner.into());
    }
    Ok((submesh, periodicity))
}

impl<const D: usize> PointBlock<D> {
    /// The root matches the periodic boundaries, for which it needs only the layer of cells along them. Collective.
    fn join_images(
        &mut self,
        world: World,
        (slice, outline): (&MeshSlice<D>, &MeshOutline),
        pairs: &[(String, String)],
    ) -> Result<PeriodicBoundaries> {
        let is_paired = |name: &String| pairs.iter().any(|(from, to)| name == from || name == to);
        let is_periodic: Vec<bool> = outline.boundary_names.iter().map(is_paired).collect();
        let to_root = CellTransfer::new(world, slice, |_, faces, ranks| {
            ranks.extend(faces.iter().any(|face| is_periodic[face.boundary as usize]).then_some(0))
        });
        let Submesh { mesh, labels, .. } = to_root.into_submesh((self.blocks, &self.positions), outline);
        // The layer's points keep their order, so each gets the node that it would get in the whole mesh.
        let mut layer = Submesh::whole(mesh);
        let periodicity = world.on_root(|| PeriodicBoundaries::find(&mut layer, pairs))?;
        let ids = || labels.iter().map(|label| label.id);
        let nodes = layer.labels.iter().map(|label| labels[label.node as usize].id as u32);
        self.blocks.overwrite(&mut self.nodes, ids().zip(nodes));
        self.blocks.overwrite(&mut self.positions, ids().zip(layer.mesh.points));
        Ok(world.first(periodicity).expect("the root has matched them"))
    }
}
