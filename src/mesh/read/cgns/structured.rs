//! The boundary faces of a structured zone.

use super::patches::{PatchExtent, PatchLocation, ZonePatch};
use crate::mesh::error::MeshResult;
use crate::mesh::raw::RawMesh;
use crate::mesh::read::block::{IndexBox, StructuredBlock};

pub fn add_patches(block: &StructuredBlock, patches: &[ZonePatch], raw_mesh: &mut RawMesh) -> MeshResult<()> {
    for patch in patches.iter().filter(|_| block.dimension() >= 2) {
        let nodes_of = |range: &[i64]| {
            let nodes = block.index_box(range).and_then(|indices| node_box(block, indices, patch.location));
            nodes.ok_or_else(|| patch.out_of_bounds())
        };
        let boxes: Vec<IndexBox> = match patch.extent {
            PatchExtent::Range(range) => vec![nodes_of(range)?],
            PatchExtent::List(indices) => indices
                .chunks_exact(block.sizes.len())
                .map(|index| nodes_of(&index.repeat(2)))
                .collect::<MeshResult<_>>()?,
        };
        if let (PatchExtent::List(_), PatchLocation::Nodes) = (&patch.extent, patch.location) {
            patch
                .add_node_set(&Vec::from_iter(boxes.iter().flat_map(|nodes| block.tags_in(nodes))), raw_mesh);
        } else {
            let entity_tag = patch.new_group(block.dimension() - 1, raw_mesh);
            boxes.iter().for_each(|nodes| block.add_faces(nodes, entity_tag, raw_mesh));
        }
    }
    Ok(())
}

/// The nodes of the faces with these indices. Faces count cells along them, and nodes across.
fn node_box(block: &StructuredBlock, mut indices: IndexBox, location: PatchLocation) -> Option<IndexBox> {
    let (sizes, axes) = (&block.sizes, 0..block.sizes.len());
    // Each axis along which the indices stay at this distance from the far end, or else at the start.
    let at_an_end = |distance: u64| {
        let is_at = |axis: usize, index: u64| sizes[axis] > 1 && indices[axis] == [index; 2];
        let far = axes.clone().filter(|&axis| is_at(axis, sizes[axis].wrapping_sub(distance)));
        let far = far.filter(|&axis| indices[axis][0] > 0).max_by_key(|&axis| sizes[axis]);
        far.or(axes.clone().filter(|&axis| is_at(axis, 0)).max_by_key(|&axis| sizes[axis]))
    };
    let across = match location {
        PatchLocation::Nodes => return Some(indices),
        PatchLocation::FacesAcross(axis) => Some(axis).filter(|axis| axes.contains(axis))?,
        PatchLocation::Faces => at_an_end(1)?,
        PatchLocation::Cells => match at_an_end(1).filter(|&axis| indices[axis][0] > 0).or(at_an_end(2)) {
            Some(axis) => axis,
            None => return Some(block.whole()),
        },
    };
    if location == PatchLocation::Cells && indices[across][0] > 0 {
        indices[across] = [sizes[across] - 1; 2];
    }
    for axis in axes.filter(|&axis| axis != across) {
        indices[axis][1] = (indices[axis][1] + 1).min(sizes[axis] - 1);
    }
    Some(indices)
}
