//! Cells, readers, boxes, validation and refinement. Knows nothing of physics or MPI.

mod cell;
mod refine;

pub use cell::{CellKind, Cells};
#[cfg(test)]
pub use refine::samples;
pub use refine::{Parents, Refined, refine, refined_size};

/// A conforming mesh of positively oriented first-order cells, with no unused point.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh<const D: usize> {
    pub points: Vec<[f64; D]>,
    pub cells: Cells,
    /// Every face of the domain's boundary, once.
    pub faces: Vec<BoundaryFace>,
    pub boundary_names: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BoundaryFace {
    pub cell: u32,
    /// Index into [`CellKind::faces`].
    pub side: u32,
    /// Index into [`Mesh::boundary_names`].
    pub boundary: u32,
}

/// A mesh whose dimension is known only once it is read.
#[derive(Clone, Debug, PartialEq)]
pub enum AnyMesh {
    Plane(Mesh<2>),
    Solid(Mesh<3>),
}

impl<const D: usize> Mesh<D> {
    /// The points of a boundary face, turning about its outward normal.
    pub fn face_points(&self, face: BoundaryFace) -> impl ExactSizeIterator<Item = u32> + Clone {
        let (kind, points) = self.cells.get(face.cell as usize);
        kind.faces()[face.side as usize].iter().map(move |&corner| points[corner])
    }
}
