//! The sections of MSH 4.1: blocks of nodes and elements, whose entities carry the physical tags.

use super::element_types::element_type;
use super::reader::MshReader;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;
use crate::mesh::raw::RawElement;
use crate::mesh::read::scanner::read_array;

/// The limit of a count that only the size of the file bounds.
const UNLIMITED: usize = usize::MAX;

impl MshReader<'_> {
    /// In version 4.0 even a point has a bounding box.
    pub(super) fn entities(&mut self, partitioned: bool, points_have_boxes: bool) -> MeshResult<()> {
        self.values.begin_data();
        if partitioned {
            self.values.size("the number of partitions")?;
            for _ in 0..self.values.count("ghost entities", UNLIMITED)? {
                self.values.int("the tag of a ghost entity")?;
                self.values.int("the tag of a partition")?;
            }
        }
        let counts: [usize; 4] = read_array(4, || self.values.count("entities", UNLIMITED))?;
        for (dimension, count) in counts.into_iter().enumerate() {
            for _ in 0..count {
                self.entity(dimension, partitioned, dimension > 0 || points_have_boxes)?;
            }
        }
        Ok(())
    }

    fn entity(&mut self, dimension: usize, partitioned: bool, has_box: bool) -> MeshResult<()> {
        let tag = self.values.int("the tag of an entity")?;
        let mut parent_dimension = dimension as i32;
        if partitioned {
            parent_dimension = self.values.int("the dimension of a parent entity")?;
            self.values.int("the tag of a parent entity")?;
            self.values.list("partitions", UNLIMITED)?;
        }
        self.values.skip_reals(if has_box { 6 } else { 3 }, "a coordinate of an entity")?;
        let physicals = self.values.list("physical groups", limits::GROUPS_PER_ENTITY)?;
        if dimension > 0 {
            self.values.list("bounding entities", UNLIMITED)?;
        }
        // Skip interfaces between partitions, which inherit the tags of the region that they divide.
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
        block: fn(&mut Self, i32, i32) -> MeshResult<usize>,
    ) -> MeshResult<()> {
        self.values.begin_data();
        let offset = self.values.begin_record();
        let blocks = self.values.count("blocks", UNLIMITED)?;
        let claimed = self.values.count(items, limit)?;
        self.values.size("the lowest tag")?;
        self.values.size("the highest tag")?;
        self.values.end_record()?;
        let mut found = 0;
        for _ in 0..blocks {
            let dimension = self.values.int("the dimension of a block")?;
            let entity = self.values.int("the entity of a block")?;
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

    pub(super) fn node_block(&mut self, dimension: i32, _entity: i32) -> MeshResult<usize> {
        let parametric = self.values.int("the parametric flag of a block")? != 0;
        let parameters = if parametric { dimension.clamp(0, 3) as usize } else { 0 };
        let length = self.values.count("nodes", limits::POINTS)?;
        let tags: Vec<u64> =
            (0..length).map(|_| self.values.size("a node tag")).collect::<MeshResult<_>>()?;
        for tag in tags {
            let offset = self.values.begin_record();
            let position = self.values.position(3)?;
            self.values.skip_reals(parameters, "a parametric coordinate")?;
            self.values.end_record()?;
            self.raw_mesh.add_node(tag, position, offset)?;
        }
        Ok(length)
    }

    pub(super) fn element_block(&mut self, _dimension: i32, entity_tag: i32) -> MeshResult<usize> {
        let number = self.values.int("an element type")?;
        let (shape, nodes) = element_type(number, self.values.text.offset())?;
        let length = self.values.count("elements", limits::ELEMENTS)?;
        for _ in 0..length {
            let offset = self.values.begin_record();
            let tag = self.values.size("an element tag")?;
            self.finish_element(RawElement { tag, shape, entity_tag, offset }, nodes)?;
        }
        Ok(length)
    }
}
