//! The unvalidated contents of a mesh file, which every reader produces.

use super::error::{MeshError, MeshResult, MeshWarning};
use super::{CellKind, limits};
use crate::numbers::add_scaled;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ElementShape {
    Point,
    Line,
    Cell(CellKind),
}

impl ElementShape {
    /// The side of a cell that has so many corners.
    pub fn of_side(corners: usize) -> Option<ElementShape> {
        match corners {
            2 => Some(ElementShape::Line),
            3 => Some(ElementShape::Cell(CellKind::Triangle)),
            4 => Some(ElementShape::Cell(CellKind::Quadrilateral)),
            _ => None,
        }
    }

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

    /// Keeps the elements that pass the test, which also gets their corners.
    pub fn retain(&mut self, keeps: impl Fn(&RawElement, &[u64]) -> bool) {
        for (element, corners) in
            std::mem::take(self).iter().filter(|(element, corners)| keeps(element, corners))
        {
            self.list.push(*element);
            self.corner_tags.extend_from_slice(corners);
        }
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

/// The entity tag of elements that are in no group.
pub const NO_ENTITY: i32 = 0;

#[derive(Default)]
pub struct RawMesh {
    pub nodes: Vec<RawNode>,
    /// By dimension.
    pub elements: [RawElements; 4],
    /// Group names, by the dimension and entity tag of their elements.
    pub groups: BTreeMap<(usize, i32), Vec<String>>,
    /// Boundaries given by their node tags. Each takes the faces that lie within it and are in no other group.
    pub node_sets: BTreeMap<String, Vec<u64>>,
    /// Whether some elements have nodes besides their corners.
    pub has_high_order: bool,
    /// Whether the format repeats the nodes where blocks meet.
    pub is_in_blocks: bool,
    /// Whether the node sets are whole sides of blocks, and so name only the faces that join no other.
    pub has_block_sides: bool,
    /// The number of polygons and polyhedra that were split into simpler cells.
    pub split_cells: usize,
    pub warnings: Vec<MeshWarning>,
}

impl RawMesh {
    pub fn has_cells(&self) -> bool {
        self.elements[2..].iter().any(|elements| !elements.list.is_empty())
    }

    /// Warns about the file as a whole.
    pub fn warn(&mut self, text: impl Into<String>) {
        self.warnings.push(MeshWarning::new(text));
    }

    pub fn add_node(&mut self, tag: u64, position: [f64; 3], offset: usize) -> MeshResult<()> {
        let limit = limits::COORDINATE;
        if let Some(x) = position.into_iter().find(|x| !(-limit..=limit).contains(x)) {
            let text = format!("node {tag} has the coordinate {x:e}; it must be a number within ±{limit:e}");
            return Err(MeshError::at(offset, text));
        }
        if self.nodes.len() == limits::POINTS {
            return Err(MeshError::at(offset, limits::describe_excess()));
        }
        self.nodes.push(RawNode { tag, position, offset });
        Ok(())
    }

    /// Adds a node at the mean of some others, and gives its tag. The nodes must be sorted by tag.
    pub fn add_centre_of(&mut self, tags: &[u64], offset: usize) -> MeshResult<u64> {
        let mut position = [0.0; 3];
        for tag in tags {
            let missing = |_| MeshError::damaged(format!("a face uses node {tag}, which it does not have"));
            let node = self.nodes.binary_search_by_key(tag, |node| node.tag).map_err(missing)?;
            add_scaled(&mut position, 1.0, &self.nodes[node].position);
        }
        let tag = self.nodes.last().map_or(0, |last| last.tag.saturating_add(1));
        self.add_node(tag, position.map(|sum| sum / tags.len() as f64), offset)?;
        Ok(tag)
    }

    /// Adds an element, whose corners are the first of `node_tags`.
    pub fn add_element(&mut self, element: RawElement, node_tags: &[u64]) {
        self.has_high_order |= node_tags.len() > element.shape.corners();
        let elements = &mut self.elements[element.shape.dimension()];
        elements.list.push(element);
        elements.corner_tags.extend_from_slice(&node_tags[..element.shape.corners()]);
    }

    /// Adds an element of a format that has no element tags: they count from 1 in each dimension.
    pub fn append(&mut self, shape: ElementShape, entity_tag: i32, offset: usize, node_tags: &[u64]) {
        let tag = self.elements[shape.dimension()].list.len() as u64 + 1;
        self.add_element(RawElement { tag, shape, entity_tag, offset }, node_tags);
    }

    /// Puts an entity in the group that has its number as a name, unless it is in one already.
    pub fn group_by_number(&mut self, dimension: usize, entity_tag: i32) {
        self.groups.entry((dimension, entity_tag)).or_insert_with(|| vec![entity_tag.to_string()]);
    }

    /// The entity tag of a new group, for a format whose groups have no tags.
    pub fn new_group(&mut self, dimension: usize, name: String) -> i32 {
        let entity_tag = self.groups.len() as i32 + 1;
        self.groups.insert((dimension, entity_tag), vec![name]);
        entity_tag
    }
}
