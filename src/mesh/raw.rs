//! The unvalidated contents of a mesh file, which every reader produces.

use super::error::{MeshError, MeshResult, MeshWarning};
use super::{CellKind, limits};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ElementShape {
    Point,
    Line,
    Cell(CellKind),
}

impl ElementShape {
    pub fn dimension(self) -> usize {
        match self {
            ElementShape::Point => 0,
            ElementShape::Line => 1,
            ElementShape::Cell(kind) => kind.dimension(),
        }
    }

    pub fn corners(self) -> usize {
        match self {
            ElementShape::Point => 1,
            ElementShape::Line => 2,
            ElementShape::Cell(kind) => kind.corners(),
        }
    }
}

#[derive(Clone, Copy)]
pub struct RawNode {
    pub tag: u64,
    pub position: [f64; 3],
    pub offset: usize,
}

#[derive(Clone, Copy)]
pub struct RawElement {
    pub tag: u64,
    pub shape: ElementShape,
    /// With the shape's dimension, a key of [`RawMesh::groups`].
    pub entity_tag: i32,
    pub offset: usize,
}

/// The elements of one dimension.
#[derive(Default)]
pub struct RawElements {
    list: Vec<RawElement>,
    corner_tags: Vec<u64>,
}

impl RawElements {
    pub fn list(&self) -> &[RawElement] {
        &self.list
    }

    /// Each element, with the node tags of its corners.
    pub fn iter(&self) -> impl Iterator<Item = (&RawElement, &[u64])> {
        self.list.iter().scan(0, |end, element| {
            let start = *end;
            *end += element.shape.corners();
            Some((element, &self.corner_tags[start..*end]))
        })
    }
}

#[derive(Default)]
pub struct RawMesh {
    pub nodes: Vec<RawNode>,
    /// By dimension.
    pub elements: [RawElements; 4],
    /// Group names, by the dimension and entity tag of their elements.
    pub groups: BTreeMap<(usize, i32), Vec<String>>,
    pub warnings: Vec<MeshWarning>,
}

impl RawMesh {
    /// Warns about the file as a whole.
    pub fn warn(&mut self, text: impl Into<String>) {
        self.warnings.push(MeshWarning::new(text));
    }

    pub fn add_node(&mut self, node: RawNode) -> MeshResult<()> {
        let limit = limits::COORDINATE;
        if let Some(x) = node.position.into_iter().find(|x| !(-limit..=limit).contains(x)) {
            let text =
                format!("node {} has the coordinate {x:e}; it must be a number within ±{limit:e}", node.tag);
            return Err(MeshError::at(node.offset, text));
        }
        self.nodes.push(node);
        Ok(())
    }

    /// Adds an element, whose corners are the first of `node_tags`.
    pub fn add_element(&mut self, element: RawElement, node_tags: &[u64]) {
        let elements = &mut self.elements[element.shape.dimension()];
        elements.list.push(element);
        elements.corner_tags.extend_from_slice(&node_tags[..element.shape.corners()]);
    }
}
