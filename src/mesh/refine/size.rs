//! The size of a refined mesh, without making it.

use crate::mesh::{CellKind, Mesh};
use crate::numbers::distinct;
use serde::{Deserialize, Serialize};

/// Counts saturate well before this many levels.
const MAX_LEVELS: u32 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct EntityCounts {
    points: f64,
    edges: f64,
    /// By [`CellKind`]. In 3D the triangles and quadrilaterals are the faces.
    shapes: [f64; 6],
}

impl EntityCounts {
    /// The points and cells after `levels` refinements. Exact up to 2^53; saturates at `u64::MAX`.
    pub fn refined_size(self, dimension: usize, levels: u32) -> (u64, u64) {
        let counts = (0..levels.min(MAX_LEVELS)).fold(self, |counts, _| counts.refined());
        let EntityCounts { points, shapes: [triangles, quadrilaterals, solids @ ..], .. } = counts;
        let cells = if dimension == 2 { triangles + quadrilaterals } else { solids.iter().sum() };
        (points as u64, cells as u64)
    }

    pub fn of<const D: usize>(mesh: &Mesh<D>) -> EntityCounts {
        let mut shapes = [0.0; 6];
        // Every face is counted twice: from two cells, or from a cell and the boundary.
        let mut count_half_face = |corners: usize| match corners {
            3 => shapes[CellKind::Triangle as usize] += 0.5,
            4 => shapes[CellKind::Quadrilateral as usize] += 0.5,
            _ => (),
        };
        mesh.faces.iter().for_each(|&face| count_half_face(mesh.face_points(face).len()));
        mesh.cells.iter().flat_map(|(kind, _)| kind.faces()).for_each(|face| count_half_face(face.len()));
        let edges = distinct(mesh.cells.edges());
        mesh.cells.iter().for_each(|(kind, _)| shapes[kind as usize] += 1.0);
        EntityCounts { points: mesh.points.len() as f64, edges: edges.len() as f64, shapes }
    }

    fn refined(self) -> EntityCounts {
        let [tri, quad, tet, hex, prism, pyramid] = self.shapes;
        EntityCounts {
            points: self.points + self.edges + quad + hex,
            edges: 2.0 * self.edges + 3.0 * (tri + prism) + 4.0 * (quad + pyramid) + tet + 6.0 * hex,
            shapes: [
                4.0 * (tri + prism) + 8.0 * tet + 12.0 * pyramid,
                4.0 * quad + 12.0 * hex + 6.0 * prism + pyramid,
                8.0 * tet + 4.0 * pyramid,
                8.0 * hex,
                8.0 * prism,
                6.0 * pyramid,
            ],
        }
    }
}
