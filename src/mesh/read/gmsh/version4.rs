//! The sections of MSH 4.1: blocks of nodes and elements, whose entities carry the physical tags.

use super::element_types::element_type;
use super::reader::Reader;
use crate::mesh::error::{Checked, MeshError};
use crate::mesh::limits;
use crate::mesh::raw::Node;

/// The limit of a count that only the size of the file bounds.
const UNLIMITED: usize = usize::MAX;

impl Reader<'_> {
    pub(super) fn entities(&mut self, partitioned: bool) -> Checked<()> {
        self.fields.begin_data();
        if partitioned {
            self.fields.size("the number of partitions")?;
            for _ in 0..self.fields.count("ghost entities", UNLIMITED)? {
                self.fields.int("the tag of a ghost entity")?;
                self.fields.int("the tag of a partition")?;
            }
        }
        let mut counts = [0; 4];
        for count in &mut counts {
            *count = self.fields.count("entities", UNLIMITED)?;
        }
        for (dimension, count) in counts.into_iter().enumerate() {
            for _ in 0..count {
                self.entity(dimension, partitioned)?;
            }
        }
        Ok(())
    }

    fn entity(&mut self, dimension: usize, partitioned: bool) -> Checked<()> {
        let tag = self.fields.int("the tag of an entity")?;
        let mut parent_dimension = dimension as i32;
        if partitioned {
            parent_dimension = self.fields.int("the dimension of a parent entity")?;
            self.fields.int("the tag of a parent entity")?;
            self.fields.list("partitions", UNLIMITED)?;
        }
        self.fields.skip_reals(if dimension == 0 { 3 } else { 6 }, "a coordinate of an entity")?;
        let physicals = self.fields.list("physical groups", limits::GROUPS_OF_AN_ENTITY)?;
        if dimension > 0 {
            self.fields.list("bounding entities", UNLIMITED)?;
        }
        // The cut between two partitions inherits the tags of the region that it cuts.
        if parent_dimension == dimension as i32 {
            self.physicals.insert((dimension, tag), physicals);
        }
        Ok(())
    }

    /// Reads a section of blocks. `block` reads one, given the dimension and tag of its entity, and
    /// returns its length.
    pub(super) fn blocks(
        &mut self,
        items: &str,
        limit: usize,
        block: fn(&mut Self, i32, i32) -> Checked<usize>,
    ) -> Checked<()> {
        self.fields.begin_data();
        let offset = self.fields.begin_record();
        let blocks = self.fields.count("blocks", UNLIMITED)?;
        let claimed = self.fields.count(items, limit)?;
        self.fields.size("the lowest tag")?;
        self.fields.size("the highest tag")?;
        self.fields.end_record()?;
        let mut found = 0;
        for _ in 0..blocks {
            let dimension = self.fields.int("the dimension of a block")?;
            let entity = self.fields.int("the entity of a block")?;
            found += block(self, dimension, entity)?;
        }
        if found != claimed {
            let text = format!(
                "the header claims {claimed} {items}, but its blocks hold {found}; export the mesh again"
            );
            return Err(MeshError::at(offset, text));
        }
        Ok(())
    }

    pub(super) fn node_block(&mut self, dimension: i32, _entity: i32) -> Checked<usize> {
        let parametric = self.fields.int("the parametric flag of a block")? != 0;
        let parameters = if parametric { dimension.clamp(0, 3) as usize } else { 0 };
        let length = self.fields.count("nodes", limits::POINTS)?;
        let tags: Vec<u64> = (0..length).map(|_| self.fields.size("a node tag")).collect::<Checked<_>>()?;
        for tag in tags {
            let offset = self.fields.begin_record();
            let position = self.fields.position()?;
            self.fields.skip_reals(parameters, "a parametric coordinate")?;
            self.fields.end_record()?;
            self.draft.add_node(Node { tag, position, offset })?;
        }
        Ok(length)
    }

    pub(super) fn element_block(&mut self, _dimension: i32, entity: i32) -> Checked<usize> {
        let number = self.fields.int("an element type")?;
        let kind = element_type(number, self.fields.text.offset())?;
        let length = self.fields.count("elements", limits::ELEMENTS)?;
        for _ in 0..length {
            let offset = self.fields.begin_record();
            let tag = self.fields.size("an element tag")?;
            self.finish_element(tag, kind, entity, offset)?;
        }
        Ok(length)
    }
}
