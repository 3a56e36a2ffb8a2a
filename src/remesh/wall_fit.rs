//! Measures a mesh's walls against their shape.

use super::adaptive_mesh::AdaptiveMesh;
use super::simplex::{Point, combination, distance, longest_edge, side_normal, sides_of};
use super::simplex_mesh::NO_TAG;
use crate::tuning::shape::{LOOSE_FACE, VISIBLE_GAP};

pub struct WallFit {
    /// The farthest that the centre of a face lies from the shape.
    pub gap: f64,
    /// The gap and the centre of the worst face that cuts across its wall, if any does.
    pub loose_face: Option<(f64, Point)>,
}

impl AdaptiveMesh {
    /// `is_wall` has an entry for each boundary. Collective.
    pub fn wall_fit(&self, is_wall: &[bool]) -> WallFit {
        let (world, dimension, shape) = (self.mesh.world, self.mesh.dimension, &self.shape);
        let boundary = |patch: u32| shape.patches[patch as usize].boundary as usize;
        let (boxes, mut greatest, mut loose) = (shape.boxes(), 0.0_f64, Vec::new());
        for cell in &self.mesh.cells {
            let sides = sides_of([0, 1, 2, 3], dimension).zip(cell.patches);
            for (side, patch) in sides.filter(|&(_, patch)| patch != NO_TAG && is_wall[boundary(patch)]) {
                let corners = &side.map(|k| cell.vertices[k as usize].position)[..dimension];
                let centre = combination(corners, &[1.0 / dimension as f64; 3]);
                let gap = distance(&shape.onto_patch(patch, &centre, &side_normal(corners)).0, &centre);
                let [lower, upper] = &boxes[boundary(patch)];
                if gap > (LOOSE_FACE * longest_edge(corners)).max(VISIBLE_GAP * distance(lower, upper)) {
                    loose.push([-gap, centre[0], centre[1], centre[2]]);
                }
                greatest = greatest.max(gap);
            }
        }
        let loose_face = world.least(loose.into_iter()).map(|[gap, x, y, z]| (-gap, [x, y, z]));
        WallFit { gap: world.max(greatest), loose_face }
    }
}
