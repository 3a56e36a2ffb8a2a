//! Plot3D's grids of structured blocks, and the names of their sides.

mod layout;

use super::block::StructuredBlock;
use super::encoding::group_name;
use super::files::{TableRow, beside};
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::raw::RawMesh;
use layout::GridFile;
use std::path::Path;

pub const EXTENSIONS: [&str; 10] = ["g", "grd", "p2d", "p2dfmt", "p3d", "p3dfmt", "plot3d", "x", "xy", "xyz"];
/// The extension of NASA Langley's neutral map files.
pub const MAP_EXTENSION: &str = "nmf";

pub fn recognises(bytes: &[u8]) -> bool {
    GridFile::of(bytes).is_some()
}

pub fn parse(bytes: &[u8], path: &Path) -> MeshResult<RawMesh> {
    let grid = GridFile::of(bytes).ok_or_else(|| {
        MeshError::new(
            "its length fits no layout of a Plot3D grid with the block sizes that it starts with: it is truncated, or \
             a solution or another kind of file; name the whole grid file",
        )
    })?;
    let (mut raw_mesh, mut blocks) = (RawMesh::default(), Vec::new());
    for (number, block) in (1..).zip(&grid.blocks) {
        let first_tag = raw_mesh.nodes.len() as u64 + 1;
        for node in 0..block.nodes() {
            if grid.is_blanked(block, node) {
                return Err(MeshError::new(format!(
                    "block {number} has blanked nodes, as in an overset grid; the solver needs blocks that meet face to face"
                )));
            }
            raw_mesh.add_node(first_tag + node as u64, grid.position(block, node), 0)?;
        }
        blocks.push(StructuredBlock { first_tag, sizes: block.sizes.clone() });
    }
    blocks.iter().for_each(|block| block.add_cells(&mut raw_mesh));
    match beside(path, MAP_EXTENSION) {
        Some(map) => {
            TableRow::all_of(&map)?.iter().try_for_each(|row| name_by_map(row, &blocks, &mut raw_mesh))?
        }
        None => name_sides(&blocks, &mut raw_mesh),
    }
    Ok(raw_mesh)
}

/// `imin` to `kmax`, after the block's number if there are several.
fn name_sides(blocks: &[StructuredBlock], raw_mesh: &mut RawMesh) {
    raw_mesh.has_block_sides = true;
    for (number, block) in (1..).zip(blocks) {
        let prefix = if blocks.len() > 1 { format!("block{number}-") } else { String::new() };
        for (axis, letter) in ['i', 'j', 'k'].into_iter().enumerate().take(block.sizes.len()) {
            for (end, index) in
                [("min", 0), ("max", block.sizes[axis] - 1)].into_iter().filter(|_| block.sizes[axis] > 1)
            {
                let mut side = block.whole();
                side[axis] = [index; 2];
                raw_mesh.node_sets.insert(format!("{prefix}{letter}{end}"), block.tags_in(&side));
            }
        }
    }
}

/// A row of a neutral map has a type, a block, a face and two ranges of indices on it. The faces 1 to 6 are kmin, kmax,
/// imin, imax, jmin and jmax, and their ranges are along the next two axes in turn.
fn name_by_map(row: &TableRow, blocks: &[StructuredBlock], raw_mesh: &mut RawMesh) -> MeshResult<()> {
    let length = match row.text.strip_prefix(['\'', '"']).and_then(|rest| rest.find(['\'', '"'])) {
        Some(end) => row.text[..end + 2].split_whitespace().count(),
        None => 1,
    };
    let name = row.words().take(length).collect::<Vec<_>>().join(" ").replace(['\'', '"'], "");
    // The rows of numbers give the blocks' sizes, and joints are found from the nodes' positions.
    if name.parse::<u64>().is_ok() || name.to_lowercase().replace('_', "-") == "one-to-one" {
        return Ok(());
    }
    let number = |k: usize| row.integer(length + k, "a block, a face or an index").map(i64::from);
    let numbers: Vec<i64> = (0..6).map(number).collect::<MeshResult<_>>()?;
    let beyond = || row.error("the grid has no such block, face or range; use the map that belongs to it");
    let block =
        blocks.get((numbers[0] - 1) as usize).filter(|_| (1..=6).contains(&numbers[1])).ok_or_else(beyond)?;
    let (across, is_far) = ((numbers[1] as usize + 3) / 2 % 3, numbers[1] % 2 == 0);
    let mut ends = [[if is_far { block.sizes.get(across).map_or(1, |&size| size as i64) } else { 1 }; 2]; 3];
    ends[(across + 1) % 3] = [numbers[2], numbers[3]];
    ends[(across + 2) % 3] = [numbers[4], numbers[5]];
    let range: Vec<i64> =
        (0..2).flat_map(|end| (0..block.sizes.len()).map(move |axis| ends[axis][end])).collect();
    let nodes = block.index_box(&range).ok_or_else(beyond)?;
    let name = group_name(name.as_bytes(), 0).map_err(|error| row.error(error.text))?;
    let entity_tag = raw_mesh.new_group(block.dimension().saturating_sub(1), name);
    block.add_faces(&nodes, entity_tag, raw_mesh);
    Ok(())
}
