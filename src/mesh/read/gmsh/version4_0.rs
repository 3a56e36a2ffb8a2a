//! The nodes and elements of MSH 4.0. Its blocks name their entity first, and its tags take 4 bytes.

use super::element_types::element_type;
use super::reader::MshReader;
use crate::mesh::error::MeshResult;
use crate::mesh::limits;
use crate::mesh::raw::RawElement;
use crate::mesh::read::scanner::read_array;

impl MshReader<'_> {
    pub(super) fn node_blocks_4_0(&mut self) -> MeshResult<()> {
        self.blocks_4_0("nodes", limits::POINTS, |reader, [_, dimension, parametric], offset| {
            let tag = reader.values.size("a node tag")?;
            let position = reader.values.position(3)?;
            let parameters = if parametric != 0 { dimension.clamp(0, 3) as usize } else { 0 };
            reader.values.skip_reals(parameters, "a parametric coordinate")?;
            reader.values.end_record()?;
            reader.raw_mesh.add_node(tag, position, offset)
        })
    }

    pub(super) fn element_blocks_4_0(&mut self) -> MeshResult<()> {
        self.blocks_4_0("elements", limits::ELEMENTS, |reader, [entity_tag, _, number], offset| {
            let tag = reader.values.size("an element tag")?;
            let (shape, nodes) = element_type(number, offset)?;
            reader.finish_element(RawElement { tag, shape, entity_tag, offset }, nodes)
        })
    }

    /// `record` reads one item, given its block's header and its offset.
    fn blocks_4_0(
        &mut self,
        items: &str,
        limit: usize,
        record: fn(&mut Self, [i32; 3], usize) -> MeshResult<()>,
    ) -> MeshResult<()> {
        self.values.begin_data();
        let blocks = self.values.count("blocks", usize::MAX)?;
        self.values.count(items, limit)?;
        for _ in 0..blocks {
            let header = read_array(3, || self.values.int("the header of a block"))?;
            let (length, of_counts) = (self.values.count(items, limit)?, self.values.binary);
            self.values.binary.iter_mut().for_each(|binary| binary.wide = false);
            for _ in 0..length {
                let offset = self.values.begin_record();
                record(self, header, offset)?;
            }
            self.values.binary = of_counts;
        }
        Ok(())
    }
}
