//! The place of a mesh's point on the true surface of its walls.

use super::shape::{SurfaceSide, TrueSurface};
use super::simplex::{Point, longest_edge};
use crate::parallel::CurvedWalls;

impl CurvedWalls for TrueSurface {
    fn place(&self, point: &Point, faces: &[Vec<Point>]) -> Point {
        // Three corners tell the side of a quadrilateral too.
        let faces = faces.iter().map(|corners| &corners[..corners.len().min(3)]);
        let reach = faces.clone().map(longest_edge).fold(0.0, f64::max);
        let sides = faces.map(|corners| SurfaceSide::of(corners, self.patch_under(corners)));
        self.foot(point, &Vec::from_iter(sides), reach)
    }
}
