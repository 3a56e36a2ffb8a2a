//! What a file says, before any of it is trusted: the common ground of all readers.

use super::error::{Checked, MeshError};
use super::{CellKind, limits};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Point,
    Line,
    Cell(CellKind),
}

impl Shape {
    pub fn dimension(self) -> usize {
        match self {
            Shape::Point => 0,
            Shape::Line => 1,
            Shape::Cell(kind) => kind.dimension(),
        }
    }

    pub fn corners(self) -> usize {
        match self {
            Shape::Point => 1,
            Shape::Line => 2,
            Shape::Cell(kind) => kind.corners(),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Node {
    pub tag: u64,
    pub position: [f64; 3],
    pub offset: usize,
}

#[derive(Clone, Copy)]
pub struct Element {
    pub tag: u64,
    pub shape: Shape,
    /// With the shape's dimension, a key of [`RawMesh::groups`].
    pub owner: i32,
    pub offset: usize,
}

/// The elements of one dimension.
#[derive(Default)]
pub struct Elements {
    list: Vec<Element>,
    corner_tags: Vec<u64>,
}

impl Elements {
    pub fn list(&self) -> &[Element] {
        &self.list
    }

    /// Each element, with the node tags of its corners.
    pub fn iter(&self) -> impl Iterator<Item = (&Element, &[u64])> {
        self.list.iter().scan(0, |end, element| {
            let start = *end;
            *end += element.shape.corners();
            Some((element, &self.corner_tags[start..*end]))
        })
    }
}

#[derive(Default)]
pub struct RawMesh {
    pub nodes: Vec<Node>,
    /// By dimension.
    pub elements: [Elements; 4],
    /// The names of the groups that hold the elements of a dimension and an owner.
    pub groups: BTreeMap<(usize, i32), Vec<String>>,
    pub warnings: Vec<String>,
}

impl RawMesh {
    pub fn add_node(&mut self, node: Node) -> Checked<()> {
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
    pub fn add_element(&mut self, element: Element, node_tags: &[u64]) {
        let elements = &mut self.elements[element.shape.dimension()];
        elements.list.push(element);
        elements.corner_tags.extend_from_slice(&node_tags[..element.shape.corners()]);
    }
}
