//! CGNS files, in ADF or HDF5. All the zones of a base become one mesh.
//!
//! The CGNS library is not used: distributions link it with serial HDF5, which cannot share a process with ours.

mod adf;
mod element_types;
mod hdf;
mod links;
mod patches;
mod structured;
mod tree;
mod unstructured;

pub use adf::recognises as is_adf;
pub use links::read_whole;

use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::raw::RawMesh;
use crate::mesh::read::block::StructuredBlock;
use std::path::Path;
use tree::CgnsNode;
use unstructured::UnstructuredZone;

pub fn parse(bytes: &[u8], path: &Path, max_bytes: u64) -> MeshResult<RawMesh> {
    let (root, _) = &read_whole(bytes, path, max_bytes)?;
    let mut raw_mesh = RawMesh::default();
    let (base, dimension) = choose_base(root, &mut raw_mesh)?;
    let version = root.named("CGNSLibraryVersion").and_then(|node| node.reals().first());
    let is_version_3_0 = version.is_some_and(|version| (2.995..3.05).contains(version));
    let zones: Vec<&CgnsNode> = base.labelled("Zone_t").collect();
    let mut patches: Vec<_> =
        zones.iter().map(|zone| patches::of_zone(base, zone)).collect::<MeshResult<_>>()?;
    patches::tell_apart(&mut patches);
    raw_mesh.is_in_blocks = zones.len() > 1;
    for (node, patches) in zones.into_iter().zip(&patches) {
        let first_tag = raw_mesh.nodes.len() as u64 + 1;
        let sizes: Vec<u64> =
            node.integers()[..node.integers().len() / 3].iter().map(|&size| size as u64).collect();
        if !(1..=3).contains(&sizes.len()) || sizes.contains(&0) {
            return Err(node.lacks("size"));
        }
        add_nodes([base, node], &sizes, &mut raw_mesh)?;
        if node.text_of("ZoneType_t")?.is_some_and(|kind| kind == "Unstructured") {
            let (node_count, cell_count) = (sizes[0], node.integers()[1] as u64);
            UnstructuredZone { node, first_tag, node_count, cell_count, dimension, is_version_3_0 }
                .add(patches, &mut raw_mesh)?;
        } else {
            let block = StructuredBlock { first_tag, sizes };
            block.add_cells(&mut raw_mesh);
            structured::add_patches(&block, patches, &mut raw_mesh)?;
        }
    }
    Ok(raw_mesh)
}

/// The first base of the highest dimension, and that dimension.
fn choose_base<'a>(root: &'a CgnsNode, raw_mesh: &mut RawMesh) -> MeshResult<(&'a CgnsNode, usize)> {
    let dimension = |base: &CgnsNode| base.integers().first().map_or(0, |&dimension| dimension as usize);
    let bases = root.labelled("CGNSBase_t");
    let meshed = bases
        .clone()
        .filter(|base| base.labelled("Zone_t").count() > 0 && (2..=3).contains(&dimension(base)));
    let highest = meshed.clone().map(dimension).max();
    let mut candidates = meshed.filter(|base| Some(dimension(base)) == highest);
    let base =
        candidates.next().ok_or_else(|| bases.clone().next().unwrap_or(root).lacks("2D or 3D zone"))?;
    if let Some(other) = candidates.next() {
        raw_mesh.warn(format!("only the base {:?} is read, and not {:?}", base.name, other.name));
    }
    Ok((base, dimension(base)))
}

/// Leaves out the rind: the layers of ghost nodes around a block.
fn add_nodes([base, zone]: [&CgnsNode; 2], sizes: &[u64], raw_mesh: &mut RawMesh) -> MeshResult<()> {
    let grid = zone.require("GridCoordinates")?;
    if grid.named("CoordinateR").is_some() {
        return Err(MeshError::new(format!(
            "zone {:?} has polar coordinates; export Cartesian ones",
            zone.name
        )));
    }
    let arrays = ["CoordinateX", "CoordinateY", "CoordinateZ"].map(|name| grid.named(name));
    let axes = arrays.map(|array| array.map(CgnsNode::reals));
    let conversions = arrays.map(|array| array.and_then(|array| conversion([array, grid, zone, base])));
    if let Some([scale, _]) = conversions.into_iter().flatten().next().filter(|_| raw_mesh.nodes.is_empty()) {
        raw_mesh.warn(format!(
            "the file's DataConversion is applied to its coordinates, with the factor {}; `mesh.scale` must not repeat it",
            scale as f32
        ));
    }
    let rind = grid.labelled("Rind_t").next().map_or(&[][..], CgnsNode::integers);
    let layers = |side: usize| rind.get(side).map_or(0, |&layers| layers as u64);
    let stored =
        |axis: usize| sizes[axis].saturating_add(layers(2 * axis)).saturating_add(layers(2 * axis + 1));
    let total = (0..sizes.len()).map(stored).fold(1, u64::saturating_mul);
    if axes.iter().flatten().count() < 2 || axes.iter().flatten().any(|values| values.len() as u64 != total) {
        return Err(grid.lacks(&format!("coordinates for the {total} nodes of zone {:?}", zone.name)));
    }
    for node in 0..sizes.iter().product() {
        let (mut rest, mut index, mut stride) = (node, 0, 1);
        for (axis, size) in sizes.iter().enumerate() {
            index += (rest % size + layers(2 * axis)) * stride;
            (rest, stride) = (rest / size, stride * stored(axis));
        }
        let position = [0, 1, 2].map(|axis| {
            let stored = axes[axis].map_or(0.0, |values| values[index as usize]);
            conversions[axis].map_or(stored, |[scale, offset]| scale * stored + offset)
        });
        raw_mesh.add_node(raw_mesh.nodes.len() as u64 + 1, position, 0)?;
    }
    Ok(())
}

/// The scale and the offset that give a normalised array its dimensions, unless they change nothing. The array comes
/// first, and then the nodes from which it may inherit its class.
fn conversion(lineage: [&CgnsNode; 4]) -> Option<[f64; 2]> {
    let class = lineage.iter().find_map(|node| node.text_of("DataClass_t").ok().flatten());
    let numbers = lineage[0].labelled("DataConversion_t").next()?.reals().first_chunk().copied();
    numbers.filter(|&numbers| numbers != [1.0, 0.0] && class.as_deref() != Some("Dimensional"))
}
