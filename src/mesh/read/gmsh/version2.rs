//! The sections of MSH 2: flat lists, in which each element carries its physical tag.

use super::element_types::{ElementType, element_type};
use super::reader::MshReader;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;
use crate::mesh::raw::RawElement;

impl MshReader<'_> {
    /// The count that opens a section is text even in a binary file.
    fn list_length(&mut self, items: &str, limit: usize) -> MeshResult<usize> {
        let count = self.values.text.integer::<u64>(&format!("the number of {items}"))?;
        let count = self.values.text.check_count(count, items, 8, limit)?;
        self.values.begin_data();
        Ok(count)
    }

    pub(super) fn node_list(&mut self, parametric: bool) -> MeshResult<()> {
        for _ in 0..self.list_length("nodes", limits::POINTS)? {
            let offset = self.values.begin_record();
            let tag = self.values.size("a node tag")?;
            let position = self.values.position(3)?;
            if parametric {
                let dimension = self.values.size("the dimension of an entity")?;
                self.values.int("the tag of an entity")?;
                // Nodes within a volume have no parameters in this version.
                self.values.skip_reals(dimension as usize % 3, "a parametric coordinate")?;
            }
            self.values.end_record()?;
            self.raw_mesh.add_node(tag, position, offset)?;
        }
        Ok(())
    }

    pub(super) fn element_list(&mut self) -> MeshResult<()> {
        let mut left = self.list_length("elements", limits::ELEMENTS)?;
        while left > 0 {
            left -= if self.values.binary.is_some() { self.binary_run(left)? } else { self.text_element()? };
        }
        Ok(())
    }

    /// Reads one element, and returns 1.
    fn text_element(&mut self) -> MeshResult<usize> {
        let offset = self.values.begin_record();
        let tag = self.values.size("an element tag")?;
        let kind = element_type(self.values.int("an element type")?, offset)?;
        let labels = self.values.size("the number of tags")?;
        self.labelled(tag, kind, labels, offset)?;
        Ok(1)
    }

    /// Reads a run of elements that share a header, and returns its length.
    fn binary_run(&mut self, left: usize) -> MeshResult<usize> {
        let offset = self.values.begin_record();
        let kind = element_type(self.values.int("an element type")?, offset)?;
        let length = self.values.size("the number of elements")? as usize;
        let labels = self.values.size("the number of tags")?;
        if length > left {
            let text = format!("a run claims {length} elements where {left} are left; export the mesh again");
            return Err(MeshError::at(offset, text));
        }
        for _ in 0..length {
            let offset = self.values.begin_record();
            let tag = self.values.size("an element tag")?;
            self.labelled(tag, kind, labels, offset)?;
        }
        Ok(length)
    }

    /// The first label is the physical tag, or 0. The others (entity and partitions) are ignored.
    fn labelled(&mut self, tag: u64, kind: ElementType, labels: u64, offset: usize) -> MeshResult<()> {
        let (shape, nodes) = kind;
        let physical = if labels > 0 { self.values.int("a physical tag")? } else { 0 };
        for _ in 1..labels {
            self.values.int("a tag")?;
        }
        if physical != 0 {
            self.physicals.entry((shape.dimension(), physical)).or_insert_with(|| vec![physical]);
        }
        self.finish_element(RawElement { tag, shape, entity_tag: physical, offset }, nodes)
    }
}
