//! Builds the cells of formats that list only faces.
//!
//! A cell of another shape than the solver's is split into a cone from its centre to each face. A face with more
//! than four corners is split likewise, in the same way for both of its cells.

use crate::mesh::CellKind;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::polytope::cell_of_sides;
use crate::mesh::raw::{ElementShape, NO_ENTITY, RawElement, RawMesh};
use std::collections::BTreeMap;

#[derive(Default)]
pub struct FaceList {
    /// Where each face's nodes end.
    ends: Vec<usize>,
    nodes: Vec<u64>,
    /// Pairs of a cell's tag and one of its faces.
    incidences: Vec<(u64, usize)>,
    /// The node at the centre of each face that is split.
    centres: BTreeMap<usize, u64>,
}

impl FaceList {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Returns the face's index.
    pub fn push(&mut self, nodes: &[u64]) -> usize {
        self.nodes.extend_from_slice(nodes);
        self.ends.push(self.nodes.len());
        self.ends.len() - 1
    }

    pub fn nodes(&self, face: usize) -> &[u64] {
        &self.nodes[face.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[face]]
    }

    pub fn attach(&mut self, face: usize, cell: u64) {
        self.incidences.push((cell, face));
    }

    /// Gives a 2D cell the edges round these `nodes`.
    pub fn push_polygon(&mut self, nodes: &[u64], cell: u64) {
        for edge in edges(nodes) {
            let face = self.push(&edge);
            self.attach(face, cell);
        }
    }

    /// Adds the cells for which `offset_of` gives a place in the file.
    pub fn add_cells(
        &mut self,
        raw_mesh: &mut RawMesh,
        offset_of: impl Fn(u64) -> Option<usize>,
    ) -> MeshResult<()> {
        let mut incidences = std::mem::take(&mut self.incidences);
        incidences.sort_unstable();
        raw_mesh.nodes.sort_by_key(|node| node.tag);
        for faces in incidences.chunk_by(|a, b| a.0 == b.0) {
            let tag = faces[0].0;
            let Some(offset) = offset_of(tag) else { continue };
            let element =
                |kind| RawElement { tag, shape: ElementShape::Cell(kind), entity_tag: NO_ENTITY, offset };
            let sides: Vec<&[u64]> = faces.iter().map(|&(_, face)| self.nodes(face)).collect();
            if let Some((kind, corners)) = cell_of_sides(&sides) {
                raw_mesh.add_element(element(kind), &corners);
                continue;
            } else if !is_closed(&sides) {
                let text = format!(
                    "the faces of cell {tag} do not enclose it: the file is truncated or damaged; export it again"
                );
                return Err(MeshError::at(offset, text));
            }
            let centre = raw_mesh.add_centre_of(&sides.concat(), offset)?;
            raw_mesh.split_cells += 1;
            for &(_, face) in faces {
                if self.nodes(face).len() > 4 && !self.centres.contains_key(&face) {
                    self.centres.insert(face, raw_mesh.add_centre_of(self.nodes(face), offset)?);
                }
                for base in self.pieces(face) {
                    let kind = [CellKind::Triangle, CellKind::Tetrahedron, CellKind::Pyramid][base.len() - 2];
                    raw_mesh.add_element(element(kind), &[&base[..], &[centre]].concat());
                }
            }
        }
        Ok(())
    }

    /// Lists a face in a group. The cells must have been added.
    pub fn add_to_group(&self, face: usize, entity_tag: i32, offset: usize, raw_mesh: &mut RawMesh) {
        for nodes in self.pieces(face) {
            ElementShape::of_side(nodes.len())
                .inspect(|&shape| raw_mesh.append(shape, entity_tag, offset, &nodes));
        }
    }

    fn pieces(&self, face: usize) -> Vec<Vec<u64>> {
        match self.centres.get(&face) {
            Some(&centre) => edges(self.nodes(face)).map(|[a, b]| vec![a, b, centre]).collect(),
            None => vec![self.nodes(face).to_vec()],
        }
    }
}

/// The edges round a polygon.
pub fn edges(nodes: &[u64]) -> impl Iterator<Item = [u64; 2]> {
    nodes.iter().zip(nodes.iter().cycle().skip(1)).map(|(&a, &b)| [a, b])
}

/// Whether exactly two of the `sides` meet at each of their edges or, in 2D, at each of their ends.
fn is_closed(sides: &[&[u64]]) -> bool {
    let mut joints: Vec<[u64; 2]> = Vec::new();
    for side in sides {
        match **side {
            [] | [_] => return false,
            [a, b] => joints.extend([[a, a], [b, b]]),
            _ => joints.extend(edges(side).map(|[a, b]| [a.min(b), a.max(b)])),
        }
    }
    joints.sort_unstable();
    joints.chunk_by(|a, b| a == b).all(|uses| uses.len() == 2)
}
