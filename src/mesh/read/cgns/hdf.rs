//! CGNS within HDF5: a group for each node. The reader is written in Rust, since HDF5's own library can crash
//! on a damaged file.

use super::tree::{CgnsNode, LINK, MAX_DEPTH, MESH_LABELS, NodeData};
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;
use crate::mesh::read::encoding::padded_name;
use crate::mesh::read::hdf_filters::{self, ArrayBudget};
use hdf5_reader::error::Error as HdfError;
use hdf5_reader::group::Group;
use hdf5_reader::{Hdf5File, OpenOptions};
use std::collections::HashSet;

pub fn read(bytes: &[u8], budget: &ArrayBudget) -> MeshResult<CgnsNode> {
    let size = bytes.len() as u64;
    let max_array = size.saturating_mul(limits::PACKING).min(limits::ARRAY_BYTES.max(size)) as usize;
    let options =
        OpenOptions::default().with_max_chunk_bytes(max_array).with_filter_registry(budget.filters());
    let file = Hdf5File::from_bytes_with_options(bytes, options).map_err(describe)?;
    let mut reader = GroupReader { visited: HashSet::new(), max_array, budget };
    let children = reader.children(&file.root_group().map_err(describe)?, 0)?;
    Ok(CgnsNode { name: "the file".into(), children, ..CgnsNode::default() })
}

fn describe(error: HdfError) -> MeshError {
    hdf_filters::describe(&error, "h5repack -f NONE FILE NEW.cgns")
}

struct GroupReader<'a> {
    visited: HashSet<u64>,
    /// The most bytes that an array of a sound file of this size can have.
    max_array: usize,
    budget: &'a ArrayBudget,
}

impl GroupReader<'_> {
    fn children(&mut self, parent: &Group, depth: usize) -> MeshResult<Vec<CgnsNode>> {
        let mut nodes = Vec::new();
        if depth == MAX_DEPTH || !self.visited.insert(parent.address()) {
            return Ok(nodes);
        }
        for group in parent.groups().map_err(describe)? {
            let attributes = group.attributes().map_err(describe)?;
            let text = |name: &str| match attributes.iter().find(|attribute| attribute.name == name) {
                Some(found) => found.read_string().map_or_else(|_| padded_name(&found.raw_data), Ok),
                None => Ok(String::new()),
            };
            let (name, label, data_type) =
                (padded_name(group.name().as_bytes())?, text("label")?, text("type")?);
            let mut node = CgnsNode { name, label, ..CgnsNode::default() };
            if data_type == LINK {
                node.data = NodeData::link(&self.array(&group, " file")?, &self.array(&group, " path")?);
            } else if MESH_LABELS.contains(&&*node.label) {
                if data_type != "MT" {
                    let bytes = self.array(&group, " data")?;
                    node.data = NodeData::decode(&data_type, bytes, cfg!(target_endian = "big"));
                }
                node.children = self.children(&group, depth + 1)?;
            }
            nodes.push(node);
        }
        nodes.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(nodes)
    }

    /// The array is empty if the node has no such dataset, as a node of length 0 may not.
    fn array(&self, group: &Group, name: &str) -> MeshResult<Vec<u8>> {
        let dataset = match group.dataset(name) {
            Err(HdfError::DatasetNotFound(_)) => return Ok(Vec::new()),
            found => found.map_err(describe)?,
        };
        let length = dataset.raw_byte_len().map_err(describe)?;
        if length > self.max_array {
            return Err(MeshError::damaged(format!("{:?} claims {length} bytes", group.name())));
        }
        self.budget.spend(length as u64)?;
        dataset.read_native_bytes().map_err(describe)
    }
}
