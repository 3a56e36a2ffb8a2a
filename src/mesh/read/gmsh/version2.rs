//! The sections of MSH 2.2: flat lists, in which each element carries its physical tag.

use super::element_types::{ElementType, element_type};
use super::reader::Reader;
use crate::mesh::error::{Checked, MeshError};
use crate::mesh::limits;
use crate::mesh::raw::Node;

impl Reader<'_> {
    /// The count that opens a section is text even in a binary file.
    fn list_length(&mut self, items: &str, limit: usize) -> Checked<usize> {
        let count = self.fields.text.unsigned(&format!("the number of {items}"))?;
        let count = self.fields.text.plausible(count, items, 8, limit)?;
        self.fields.begin_data();
        Ok(count)
    }

    pub(super) fn node_list(&mut self, parametric: bool) -> Checked<()> {
        for _ in 0..self.list_length("nodes", limits::POINTS)? {
            let offset = self.fields.begin_record();
            let tag = self.fields.size("a node tag")?;
            let position = self.fields.position()?;
            if parametric {
                let dimension = self.fields.size("the dimension of an entity")?;
                self.fields.int("the tag of an entity")?;
                // Nodes within a volume have no parameters in this version.
                self.fields.skip_reals(dimension as usize % 3, "a parametric coordinate")?;
            }
            self.fields.end_record()?;
            self.draft.add_node(Node { tag, position, offset })?;
        }
        Ok(())
    }

    pub(super) fn element_list(&mut self) -> Checked<()> {
        let mut left = self.list_length("elements", limits::ELEMENTS)?;
        while left > 0 {
            left -= if self.fields.binary.is_some() { self.binary_run(left)? } else { self.text_element()? };
        }
        Ok(())
    }

    /// Reads one element, and returns 1.
    fn text_element(&mut self) -> Checked<usize> {
        let offset = self.fields.begin_record();
        let tag = self.fields.size("an element tag")?;
        let kind = element_type(self.fields.int("an element type")?, offset)?;
        let labels = self.fields.size("the number of tags")?;
        self.labelled_element(tag, kind, labels, offset)?;
        Ok(1)
    }

    /// Reads a run of elements that share a header, and returns its length.
    fn binary_run(&mut self, left: usize) -> Checked<usize> {
        let offset = self.fields.begin_record();
        let kind = element_type(self.fields.int("an element type")?, offset)?;
        let length = self.fields.size("the number of elements")? as usize;
        let labels = self.fields.size("the number of tags")?;
        if length > left {
            let text = format!("a run claims {length} elements where {left} are left; export the mesh again");
            return Err(MeshError::at(offset, text));
        }
        for _ in 0..length {
            let offset = self.fields.begin_record();
            let tag = self.fields.size("an element tag")?;
            self.labelled_element(tag, kind, labels, offset)?;
        }
        Ok(length)
    }

    /// The first label is the physical tag, or 0. The others, entity and partitions, are of no use.
    fn labelled_element(&mut self, tag: u64, kind: ElementType, labels: u64, offset: usize) -> Checked<()> {
        let physical = if labels > 0 { self.fields.int("a physical tag")? } else { 0 };
        for _ in 1..labels {
            self.fields.int("a tag")?;
        }
        if physical != 0 {
            self.physicals.entry((kind.shape.dimension(), physical)).or_insert_with(|| vec![physical]);
        }
        self.finish_element(tag, kind, physical, offset)
    }
}
