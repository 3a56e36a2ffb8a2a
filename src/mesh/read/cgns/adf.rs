//! ADF, the container of older CGNS files: nodes, tables and data chunks that point at each other.

use super::tree::{CgnsNode, LINK, MAX_DEPTH, MESH_LABELS, NodeData};
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::read::encoding::padded_name;
use crate::mesh::read::values::unsigned;
use std::collections::HashSet;

const BLOCK_BYTES: u64 = 4096;
const POINTER_BYTES: usize = 12;
/// A table or a chunk opens with a tag and a pointer to its end.
const OPENING_BYTES: usize = 4 + POINTER_BYTES;
const NAME_BYTES: usize = 32;

/// Where the fields of the file's header start.
mod header {
    pub const SIGNATURE: usize = 4;
    pub const VERSION: usize = 25;
    pub const NUMBER_FORMAT: usize = 100;
    pub const ROOT: usize = 134;
}

/// Where the fields of a node start.
mod node {
    pub const NAME: usize = 4;
    pub const LABEL: usize = 36;
    pub const CHILD_COUNT: usize = 68;
    pub const CHILD_TABLE: usize = 84;
    pub const DATA_TYPE: usize = 96;
    pub const RANK: usize = 128;
    pub const DIMENSIONS: usize = 130;
    pub const CHUNK_COUNT: usize = 226;
    pub const CHUNKS: usize = 230;
}

pub fn recognises(bytes: &[u8]) -> bool {
    bytes.get(header::SIGNATURE..).is_some_and(|rest| rest.starts_with(b"ADF Database"))
}

pub fn read(bytes: &[u8]) -> MeshResult<CgnsNode> {
    let mut file = AdfFile { bytes, big_endian: false, is_hexadecimal: true, visited: HashSet::new() };
    file.is_hexadecimal = file.field(header::VERSION, 1)? != b"B";
    file.big_endian = match file.field(header::NUMBER_FORMAT, 1)? {
        b"B" => true,
        b"C" => return Err(MeshError::new("the file holds Cray numbers; rewrite it with `cgnsconvert -h`")),
        _ => false,
    };
    let children = file.children(file.pointer(header::ROOT, b"NoDe")?, 0)?;
    Ok(CgnsNode { name: "the file".into(), children, ..CgnsNode::default() })
}

struct AdfFile<'a> {
    bytes: &'a [u8],
    big_endian: bool,
    /// Version A writes pointers and dimensions as text.
    is_hexadecimal: bool,
    /// Nodes and chunks. None is shared, so the tree is no larger than the file.
    visited: HashSet<usize>,
}

impl<'a> AdfFile<'a> {
    fn field(&self, start: usize, length: usize) -> MeshResult<&'a [u8]> {
        let field = self.bytes.get(start..).and_then(|rest| rest.get(..length));
        field.ok_or_else(|| MeshError::damaged(format!("it ends before the data at byte {start}")))
    }

    fn hexadecimal(&self, start: usize, length: usize) -> MeshResult<u64> {
        let digits = str::from_utf8(self.field(start, length)?).ok();
        let number = digits.and_then(|digits| u64::from_str_radix(digits, 16).ok());
        number.ok_or_else(|| MeshError::damaged(format!("there is no number at byte {start}")))
    }

    fn number(&self, start: usize, length: usize) -> MeshResult<u64> {
        if self.is_hexadecimal {
            return self.hexadecimal(start, length);
        }
        Ok(unsigned(self.field(start, length)?, self.big_endian))
    }

    /// Follows a pointer to a record that starts with `tag`.
    fn pointer(&self, start: usize, tag: &[u8]) -> MeshResult<usize> {
        let (block, offset) = (self.number(start, 8)?, self.number(start + 8, 4)?);
        let target = block.saturating_mul(BLOCK_BYTES).saturating_add(offset) as usize;
        if self.field(target, tag.len())? == tag {
            Ok(target)
        } else {
            Err(MeshError::damaged(format!("the pointer at byte {start} leads nowhere")))
        }
    }

    fn visit(&mut self, start: usize, tag: &[u8]) -> MeshResult<usize> {
        let target = self.pointer(start, tag)?;
        let is_new = self.visited.insert(target);
        is_new.then_some(target).ok_or_else(|| MeshError::damaged(format!("byte {target} is used twice")))
    }

    fn text(&self, start: usize) -> MeshResult<String> {
        padded_name(self.field(start, NAME_BYTES)?)
    }

    fn children(&mut self, parent: usize, depth: usize) -> MeshResult<Vec<CgnsNode>> {
        let count = self.hexadecimal(parent + node::CHILD_COUNT, 8)? as usize;
        let mut children = Vec::new();
        if count == 0 || depth == MAX_DEPTH {
            return Ok(children);
        }
        let table = self.pointer(parent + node::CHILD_TABLE, b"SNTb")? + OPENING_BYTES;
        for entry in 0..count {
            let child = self.visit(table + entry * (NAME_BYTES + POINTER_BYTES) + NAME_BYTES, b"NoDe")?;
            let (name, label) = (self.text(child + node::NAME)?, self.text(child + node::LABEL)?);
            let data_type = self.text(child + node::DATA_TYPE)?.to_uppercase();
            if data_type == LINK {
                let target = self.data(child, "C1")?;
                let (file, path) =
                    target.split_at(target.iter().position(|&byte| byte == b'>').map_or(0, |at| at + 1));
                let data = NodeData::link(file.strip_suffix(b">").unwrap_or(file), path);
                children.push(CgnsNode { name, data, ..CgnsNode::default() });
            } else if MESH_LABELS.contains(&&*label) {
                let data = NodeData::decode(&data_type, self.data(child, &data_type)?, self.big_endian);
                children.push(CgnsNode { name, label, data, children: self.children(child, depth + 1)? });
            } else {
                children.push(CgnsNode { name, label, ..CgnsNode::default() });
            }
        }
        children.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(children)
    }

    fn data(&mut self, owner: usize, data_type: &str) -> MeshResult<Vec<u8>> {
        let mut length: u64 = data_type.get(1..).and_then(|width| width.parse().ok()).unwrap_or(0);
        for axis in 0..self.hexadecimal(owner + node::RANK, 2)?.min(12) as usize {
            length = length.saturating_mul(self.number(owner + node::DIMENSIONS + 8 * axis, 8)?);
        }
        let pointers: Vec<usize> = match self.hexadecimal(owner + node::CHUNK_COUNT, 4)? as usize {
            0 => return Ok(Vec::new()),
            1 => vec![owner + node::CHUNKS],
            count => {
                let table = self.pointer(owner + node::CHUNKS, b"DCtb")? + OPENING_BYTES;
                (0..count).map(|chunk| table + 2 * POINTER_BYTES * chunk).collect()
            }
        };
        let mut data = Vec::new();
        for pointer in pointers {
            let chunk = self.visit(pointer, b"DaTa")?;
            let (start, end) = (chunk + OPENING_BYTES, self.pointer(chunk + 4, b"dEnD")?);
            let wanted = end.saturating_sub(start).min(length as usize - data.len());
            data.extend_from_slice(self.field(start, wanted)?);
        }
        if (data.len() as u64) < length {
            return Err(MeshError::damaged(format!("the node at byte {owner} lacks some of its data")));
        }
        Ok(data)
    }
}
