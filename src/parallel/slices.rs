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

/// Collective, and all ranks return the same error.
pub fn submesh_from_slices<const D: usize>(
    world: World,
    (mut slice, outline): (MeshSlice<D>, &MeshOutline),
    (periodic, stream): (&[(String, String)], [f64; 3]),
    partitioner: GraphPartitioner,
) -> Result<(Submesh<D>, PeriodicBoundaries)> {
    let blocks = BlockDistribution::new(world, outline.points);
    let mut positions = blocks.collect((slice.first_point..).zip(std::mem::take(&mut slice.points)));
    let (nodes, periodicity) = join_images(world, (&slice, outline), (blocks, &mut positions), periodic)?;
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

/// A share of the cells that no other rank has, and on the root the layer of cells along the boundary. Each point is
/// a node of its own. Collective.
pub fn share_and_boundary_layer<const D: usize>(
    world: World,
    mut slice: MeshSlice<D>,
    outline: &MeshOutline,
) -> [Submesh<D>; 2] {
    let blocks = BlockDistribution::new(world, outline.points);
    let positions = blocks.collect((slice.first_point..).zip(std::mem::take(&mut slice.points)));
    let share = CellTransfer::new(world, &slice, |cell, _, ranks| ranks.push(blocks.holder(cell[0].into())));
    let layer = CellTransfer::new(world, &slice, |_, faces, ranks| ranks.extend(faces.first().map(|_| 0)));
    [share, layer].map(|transfer| transfer.into_submesh((blocks, &positions), outline))
}

/// Also gives the lowest id among the periodic images of each point in this rank's block. The root matches the
/// boundaries, for which it needs only the layer of cells along them. Collective.
fn join_images<const D: usize>(
    world: World,
    (slice, outline): (&MeshSlice<D>, &MeshOutline),
    (blocks, positions): (BlockDistribution, &mut [[f64; D]]),
    pairs: &[(String, String)],
) -> Result<(Vec<u32>, PeriodicBoundaries)> {
    let is_paired = |name: &String| pairs.iter().any(|(from, to)| name == from || name == to);
    let is_periodic: Vec<bool> = outline.boundary_names.iter().map(is_paired).collect();
    let to_root = CellTransfer::new(world, slice, |_, faces, ranks| {
        ranks.extend(faces.iter().any(|face| is_periodic[face.boundary as usize]).then_some(0))
    });
    let Submesh { mesh, labels, .. } = to_root.into_submesh((blocks, positions), outline);
    // The layer's points keep their order, so each gets the node that it would get in the whole mesh.
    let mut layer = Submesh::whole(mesh);
    let periodicity = world.on_root(|| PeriodicBoundaries::find(&mut layer, pairs))?;
    let ids = || labels.iter().map(|label| label.id);
    let joined = layer.labels.iter().map(|label| labels[label.node as usize].id as u32);
    let mut nodes: Vec<u32> = blocks.range().map(|id| id as u32).collect();
    blocks.overwrite(&mut nodes, ids().zip(joined));
    blocks.overwrite(positions, ids().zip(layer.mesh.points));
    Ok((nodes, world.first(periodicity).expect("the root has matched them")))
}
