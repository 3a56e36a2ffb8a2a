//! The kinds of cell and their flat storage.

use crate::numbers::prefetch;
use CellKind::{Hexahedron, Prism, Pyramid, Quadrilateral, Tetrahedron, Triangle};
use std::borrow::Borrow;

/// Corners follow Gmsh's order for linear elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CellKind {
    Triangle,
    Quadrilateral,
    Tetrahedron,
    Hexahedron,
    Prism,
    Pyramid,
}

impl CellKind {
    pub const ALL: [CellKind; 6] = [Triangle, Quadrilateral, Tetrahedron, Hexahedron, Prism, Pyramid];

    pub fn name(self) -> &'static str {
        match self {
            Triangle => "triangle",
            Quadrilateral => "quadrilateral",
            Tetrahedron => "tetrahedron",
            Hexahedron => "hexahedron",
            Prism => "prism",
            Pyramid => "pyramid",
        }
    }

    pub fn dimension(self) -> usize {
        match self {
            Triangle | Quadrilateral => 2,
            _ => 3,
        }
    }

    pub fn corners(self) -> usize {
        match self {
            Triangle => 3,
            Quadrilateral | Tetrahedron => 4,
            Pyramid => 5,
            Prism => 6,
            Hexahedron => 8,
        }
    }

    /// The corners of each side. In 2D the cell lies to the left of a side; in 3D the corners
    /// turn anticlockwise seen from outside.
    pub fn faces(self) -> &'static [&'static [usize]] {
        match self {
            Triangle => &[&[0, 1], &[1, 2], &[2, 0]],
            Quadrilateral => &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]],
            Tetrahedron => &[&[0, 2, 1], &[0, 1, 3], &[1, 2, 3], &[0, 3, 2]],
            Hexahedron => {
                &[&[0, 3, 2, 1], &[4, 5, 6, 7], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7]]
            }
            Prism => &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
            Pyramid => &[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
        }
    }

    /// The two corners of each edge.
    pub fn edges(self) -> impl Iterator<Item = [usize; 2]> {
        let around =
            |face: &'static [usize]| (0..face.len()).map(move |k| [face[k], face[(k + 1) % face.len()]]);
        // Each edge is met once in each direction.
        self.faces().iter().copied().flat_map(around).filter(|[from, to]| from < to)
    }
}

/// Cells of mixed kinds in three flat arrays.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cells {
    kinds: Vec<CellKind>,
    starts: Vec<usize>,
    points: Vec<u32>,
}

impl Cells {
    pub fn push(&mut self, kind: CellKind, points: impl IntoIterator<Item = impl Borrow<u32>>) {
        let start = self.points.len();
        self.kinds.push(kind);
        self.starts.push(start);
        self.points.extend(points.into_iter().map(|point| *point.borrow()));
        debug_assert_eq!(self.points.len() - start, kind.corners());
    }

    pub fn len(&self) -> usize {
        self.kinds.len()
    }

    /// Asks for what [`Self::get`] reads.
    #[inline]
    pub fn prefetch(&self, cell: usize) {
        prefetch(&self.kinds, cell);
        prefetch(&self.starts, cell);
    }

    #[inline]
    pub fn get(&self, cell: usize) -> (CellKind, &[u32]) {
        let kind = self.kinds[cell];
        (kind, &self.points[self.starts[cell]..][..kind.corners()])
    }

    /// The ends of each cell's edges, the lower first.
    pub fn edges(&self) -> impl Iterator<Item = [u32; 2]> {
        self.iter().flat_map(|(kind, at)| kind.edges().map(|[a, b]| [at[a].min(at[b]), at[a].max(at[b])]))
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (CellKind, &[u32])> + Clone {
        (0..self.len()).map(|cell| self.get(cell))
    }
}
