//! Builds the cells of formats that list only faces.

use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::polytope::cell_of_sides;
use crate::mesh::raw::{ElementShape, NO_ENTITY, RawElement, RawMesh};

#[derive(Default)]
pub struct FaceList {
    /// Where each face's nodes end.
    ends: Vec<usize>,
    nodes: Vec<u64>,
    /// Pairs of a cell's tag and one of its faces.
    incidences: Vec<(u64, usize)>,
}

impl FaceList {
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

    /// Adds the cells for which `offset_of` gives a place in the file.
    pub fn add_cells(
        &mut self,
        raw_mesh: &mut RawMesh,
        offset_of: impl Fn(u64) -> Option<usize>,
    ) -> MeshResult<()> {
        self.incidences.sort_unstable();
        let mut sides = Vec::new();
        for faces in self.incidences.chunk_by(|a, b| a.0 == b.0) {
            let tag = faces[0].0;
            let Some(offset) = offset_of(tag) else { continue };
            sides.clear();
            sides.extend(faces.iter().map(|&(_, face)| self.nodes(face)));
            let (kind, corners) = cell_of_sides(&sides).ok_or_else(|| unsupported(tag, &sides, offset))?;
            let shape = ElementShape::Cell(kind);
            raw_mesh.add_element(RawElement { tag, shape, entity_tag: NO_ENTITY, offset }, &corners);
        }
        Ok(())
    }
}

fn unsupported(tag: u64, sides: &[&[u64]], offset: usize) -> MeshError {
    let mut edges: Vec<[u64; 2]> = Vec::new();
    for side in sides {
        match **side {
            [a, b] => edges.extend([[a, a], [b, b]]),
            _ => edges
                .extend(side.iter().zip(side.iter().cycle().skip(1)).map(|(&a, &b)| [a.min(b), a.max(b)])),
        }
    }
    edges.sort_unstable();
    let text = if edges.chunk_by(|a, b| a == b).all(|uses| uses.len() == 2) {
        format!(
            "cell {tag} is a polygon or polyhedron of {} sides, as in polyhedral and cut-cell meshes. Mesh the \
             domain with triangles, quadrilaterals, tetrahedra, hexahedra, prisms and pyramids alone",
            sides.len()
        )
    } else {
        format!(
            "the faces of cell {tag} do not enclose it: the file is truncated or damaged; export it again"
        )
    };
    MeshError::at(offset, text)
}
