//! The size of a refined mesh, without making it.

use crate::mesh::{CellKind, Mesh};

/// Counts saturate well before this many levels.
const MAX_LEVELS: u32 = 64;

/// The points and cells after `levels` refinements. Exact up to 2^53; saturates at `u64::MAX`.
pub fn refined_size<const D: usize>(mesh: &Mesh<D>, levels: u32) -> (u64, u64) {
    if levels == 0 {
        return (mesh.points.len() as u64, mesh.cells.len() as u64);
    }
    let counts = (0..levels.min(MAX_LEVELS)).fold(EntityCounts::of(mesh), |counts, _| counts.refined());
    let EntityCounts { points, shapes: [triangles, quadrilaterals, solids @ ..], .. } = counts;
    let cells = if D == 2 { triangles + quadrilaterals } else { solids.iter().sum() };
    (points as u64, cells as u64)
}

struct EntityCounts {
    points: f64,
    edges: f64,
    /// By [`CellKind`]. In 3D the triangles and quadrilaterals are the faces.
    shapes: [f64; 6],
}

impl EntityCounts {
    fn of<const D: usize>(mesh: &Mesh<D>) -> EntityCounts {
        let mut shapes = [0.0; 6];
        // Every face is counted twice: from two cells, or from a cell and the boundary.
        let mut count_half_face = |corners: usize| match corners {
            3 => shapes[CellKind::Triangle as usize] += 0.5,
            4 => shapes[CellKind::Quadrilateral as usize] += 0.5,
            _ => (),
        };
        mesh.faces.iter().for_each(|&face| count_half_face(mesh.face_points(face).len()));
        let mut edges = Vec::new();
        for (kind, corners) in mesh.cells.iter() {
            for face in kind.faces() {
                count_half_face(face.len());
                let around = (0..face.len()).map(|k| [corners[face[k]], corners[face[(k + 1) % face.len()]]]);
                edges.extend(around.filter(|[from, to]| from < to));
            }
        }
        edges.sort_unstable();
        edges.dedup();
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
