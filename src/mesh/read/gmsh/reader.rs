//! The reader's state, and the records that both versions of MSH share.

use super::element_types::ElementType;
use super::fields::{Binary, Fields};
use crate::mesh::error::Checked;
use crate::mesh::raw::{Element, RawMesh};
use crate::mesh::read::encoding::group_name;
use crate::mesh::read::scanner::Scanner;
use std::collections::BTreeMap;

pub struct Reader<'a> {
    pub fields: Fields<'a>,
    pub draft: RawMesh,
    /// By dimension and physical tag.
    names: BTreeMap<(usize, u32), String>,
    /// The physical tags of a dimension and an owner of elements.
    pub physicals: BTreeMap<(usize, i32), Vec<i32>>,
    node_tags: Vec<u64>,
    has_high_order: bool,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8], binary: Option<Binary>) -> Self {
        Reader {
            fields: Fields { text: Scanner::new(bytes), binary },
            draft: RawMesh::default(),
            names: BTreeMap::new(),
            physicals: BTreeMap::new(),
            node_tags: Vec::new(),
            has_high_order: false,
        }
    }

    /// This section is text even in a binary file.
    pub fn physical_names(&mut self) -> Checked<()> {
        let text = &mut self.fields.text;
        for _ in 0..text.unsigned("the number of names")? {
            let offset = text.begin_record();
            let dimension = text.unsigned("the dimension of a group")? as usize;
            let tag = text.signed("the tag of a group")?.unsigned_abs();
            let name = group_name(text.rest_of_line(), offset)?;
            text.end_record()?;
            if !name.is_empty() {
                self.names.insert((dimension, tag), name);
            }
        }
        Ok(())
    }

    /// Reads the node tags that end an element's record.
    pub fn finish_element(&mut self, tag: u64, kind: ElementType, owner: i32, offset: usize) -> Checked<()> {
        self.node_tags.clear();
        for _ in 0..kind.nodes {
            self.node_tags.push(self.fields.size("a node tag")?);
        }
        self.has_high_order |= kind.nodes > kind.shape.corners();
        self.draft.add_element(Element { tag, shape: kind.shape, owner, offset }, &self.node_tags);
        self.fields.end_record()
    }

    /// Resolves names last, as sections come in any order.
    pub fn finish(mut self) -> RawMesh {
        for (&(dimension, owner), tags) in self.physicals.iter().filter(|(_, tags)| !tags.is_empty()) {
            // A negative tag means that the entity is reversed within the group.
            let name =
                |tag: u32| self.names.get(&(dimension, tag)).cloned().unwrap_or_else(|| tag.to_string());
            self.draft
                .groups
                .insert((dimension, owner), tags.iter().map(|tag| name(tag.unsigned_abs())).collect());
        }
        if self.has_high_order {
            self.draft.warnings.push(
                "the mesh has second-order or higher cells; only their corners are used, so curved sides become \
                 straight"
                    .into(),
            );
        }
        if self.draft.groups.is_empty() && !self.names.is_empty() {
            self.draft.warnings.push(
                "the file names groups, but puts no element in one. Gmsh does this when it saves all elements in \
                 format 2.2: use format 4.1, or turn off Mesh.SaveAll"
                    .into(),
            );
        }
        self.draft
    }
}
