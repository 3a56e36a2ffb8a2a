//! CGNS within HDF5: a group for each node. The reader is written in Rust, since HDF5's own library can crash
//! on a damaged file.

use super::tree::{CgnsNode, LINK, MAX_DEPTH, NodeData, describes_mesh};
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;
use crate::mesh::read::encoding::padded_name;
use hdf5_reader::group::Group;
use hdf5_reader::{Hdf5File, OpenOptions};
use std::collections::HashSet;

const DATA: &str = " data";

pub fn read(bytes: &[u8]) -> MeshResult<CgnsNode> {
    let most = (bytes.len() as u64).saturating_mul(limits::PACKING).min(limits::FILE_BYTES) as usize;
    let options = OpenOptions::default().with_max_read_bytes(most).with_max_chunk_bytes(most);
    let file = Hdf5File::from_bytes_with_options(bytes, options).map_err(MeshError::damaged)?;
    let children = children(&file.root_group().map_err(MeshError::damaged)?, 0, &mut HashSet::new())?;
    Ok(CgnsNode { name: "the file".into(), children, ..CgnsNode::default() })
}

fn children(parent: &Group, depth: usize, visited: &mut HashSet<u64>) -> MeshResult<Vec<CgnsNode>> {
    let mut nodes = Vec::new();
    if depth == MAX_DEPTH || !visited.insert(parent.address()) {
        return Ok(nodes);
    }
    for group in parent.groups().map_err(MeshError::damaged)? {
        let attributes = group.attributes().map_err(MeshError::damaged)?;
        let text = |name: &str| match attributes.iter().find(|attribute| attribute.name == name) {
            Some(found) => found.read_string().map_or_else(|_| padded_name(&found.raw_data), Ok),
            None => Ok(String::new()),
        };
        let (name, label, data_type) = (padded_name(group.name().as_bytes())?, text("label")?, text("type")?);
        if data_type == LINK {
            nodes.push(CgnsNode { name, data: NodeData::Link, ..CgnsNode::default() });
        } else if describes_mesh(&label) {
            let bytes = match &*data_type {
                "MT" => Vec::new(),
                _ => group
                    .dataset(DATA)
                    .and_then(|data| data.read_native_bytes())
                    .map_err(MeshError::damaged)?,
            };
            let data = NodeData::decode(&data_type, bytes, cfg!(target_endian = "big"));
            nodes.push(CgnsNode { name, label, data, children: children(&group, depth + 1, visited)? });
        }
    }
    nodes.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(nodes)
}
