//! Maps a file's node tags, which may be sparse, unordered or unused, to point indices.

use super::disjoint_sets::DisjointSets;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::raw::{RawElement, RawElements, RawNode};

/// The point index of a node that no cell uses. It matches no face of the mesh.
const UNUSED: u32 = u32::MAX - 1;

pub struct NodeNumbering {
    /// Sorted by tag.
    nodes: Vec<RawNode>,
    /// A contiguous copy of the tags, for cache-friendly search.
    tags: Vec<u64>,
    points: Vec<u32>,
}

impl NodeNumbering {
    /// Numbers the corners of `cells` in the order of their tags.
    pub fn new(mut nodes: Vec<RawNode>, cells: &RawElements) -> MeshResult<Self> {
        nodes.sort_unstable_by_key(|node| (node.tag, node.offset));
        nodes.dedup_by(|a, b| a.tag == b.tag && a.position == b.position);
        if let Some([_, again]) = nodes.array_windows().find(|[a, b]| a.tag == b.tag) {
            let text =
                format!("node {} is defined twice, at two places; give each node its own tag", again.tag);
            return Err(MeshError::at(again.offset, text));
        }
        let tags = nodes.iter().map(|node| node.tag).collect();
        let mut numbering = NodeNumbering { points: vec![UNUSED; nodes.len()], tags, nodes };
        for (cell, tags) in cells.iter() {
            for &tag in tags {
                let node = numbering.find(cell, tag)?;
                numbering.points[node] = 0;
            }
        }
        for (point, index) in numbering.points.iter_mut().filter(|point| **point != UNUSED).zip(0..) {
            *point = index;
        }
        Ok(numbering)
    }

    /// Makes one point of each pair. It lies where the node with the lower tag does.
    pub fn merge(&mut self, pairs: &[[u32; 2]]) {
        let mut merged = DisjointSets::new(self.points.len());
        pairs.iter().for_each(|&[a, b]| merged.join(a, b));
        let (mut renumbered, mut count) = (Vec::new(), 0);
        for point in self.points.iter_mut().filter(|point| **point != UNUSED) {
            if *point as usize == renumbered.len() {
                let root = merged.root(*point);
                renumbered.push(if root == *point { count } else { renumbered[root as usize] });
                count += u32::from(root == *point);
            }
            *point = renumbered[*point as usize];
        }
    }

    pub fn positions(&self) -> Vec<[f64; 3]> {
        let mut positions = Vec::new();
        for (node, &point) in self.nodes.iter().zip(&self.points) {
            if point as usize == positions.len() {
                positions.push(node.position);
            }
        }
        positions
    }

    /// `None` if the file has no such node.
    pub fn point(&self, tag: u64) -> Option<u32> {
        self.tags.binary_search(&tag).ok().map(|node| self.points[node])
    }

    /// Fills `points` with the point indices of an element's node tags.
    pub fn points_of(&self, element: &RawElement, tags: &[u64], points: &mut Vec<u32>) -> MeshResult<()> {
        points.clear();
        for &tag in tags {
            points.push(self.points[self.find(element, tag)?]);
        }
        Ok(())
    }

    fn find(&self, element: &RawElement, tag: u64) -> MeshResult<usize> {
        // Tags are usually consecutive.
        let guess = tag.wrapping_sub(self.tags.first().copied().unwrap_or(0)) as usize;
        if self.tags.get(guess) == Some(&tag) {
            return Ok(guess);
        }
        self.tags.binary_search(&tag).map_err(|_| {
            let text = format!(
                "element {} uses node {tag}, which is not among the file's {} nodes; export the mesh again",
                element.tag,
                self.tags.len()
            );
            MeshError::at(element.offset, text)
        })
    }
}
