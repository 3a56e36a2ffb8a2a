//! The reader's state, and the records that all versions of MSH share.

use crate::mesh::error::MeshResult;
use crate::mesh::raw::{RawElement, RawMesh};
use crate::mesh::read::encoding::group_name;
use crate::mesh::read::values::{BinaryFormat, ValueReader};
use std::collections::BTreeMap;

#[derive(Default)]
pub struct MshReader<'a> {
    pub values: ValueReader<'a>,
    pub raw_mesh: RawMesh,
    /// By dimension and physical tag.
    names: BTreeMap<(usize, u32), String>,
    /// Physical tags, by dimension and entity tag.
    pub physicals: BTreeMap<(usize, i32), Vec<i32>>,
    node_tags: Vec<u64>,
}

impl<'a> MshReader<'a> {
    pub fn new(bytes: &'a [u8], binary: Option<BinaryFormat>) -> Self {
        MshReader { values: ValueReader::new(bytes, binary), ..Default::default() }
    }

    /// This section is text even in a binary file.
    pub fn physical_names(&mut self) -> MeshResult<()> {
        let text = &mut self.values.text;
        for _ in 0..text.integer::<u64>("the number of names")? {
            let offset = text.begin_record();
            let first = text.integer::<i32>("the dimension of a group")?.unsigned_abs();
            text.skip_blanks();
            // In version 2.0 a name has no dimension.
            let (dimensions, tag) = match text.rest() {
                [b'"', ..] => (0..=3, first),
                _ => (first..=first, text.integer::<i32>("the tag of a group")?.unsigned_abs()),
            };
            let name = group_name(text.rest_of_line(), offset)?;
            text.end_record()?;
            if !name.is_empty() {
                self.names.extend(dimensions.map(|dimension| ((dimension as usize, tag), name.clone())));
            }
        }
        Ok(())
    }

    /// Reads the node tags that end an element's record.
    pub fn finish_element(&mut self, element: RawElement, nodes: usize) -> MeshResult<()> {
        self.node_tags.clear();
        for _ in 0..nodes {
            self.node_tags.push(self.values.size("a node tag")?);
        }
        self.raw_mesh.add_element(element, &self.node_tags);
        self.values.end_record()
    }

    /// Resolves names last, as sections come in any order.
    pub fn finish(mut self) -> RawMesh {
        for (&(dimension, entity_tag), tags) in self.physicals.iter().filter(|(_, tags)| !tags.is_empty()) {
            // A negative tag means that the entity is reversed within the group.
            let name =
                |tag: u32| self.names.get(&(dimension, tag)).cloned().unwrap_or_else(|| tag.to_string());
            let names = tags.iter().map(|tag| name(tag.unsigned_abs())).collect();
            self.raw_mesh.groups.insert((dimension, entity_tag), names);
        }
        if self.raw_mesh.groups.is_empty() && !self.names.is_empty() {
            self.raw_mesh.warn(
                "the file names groups, but puts no element in one. Gmsh does this when it saves all elements in \
                 format 2.2: use format 4.1, or turn off Mesh.SaveAll",
            );
        }
        self.raw_mesh
    }
}
