//! The smooth boundary: that of a geometry, or else one through the points of the first mesh. Every later mesh is
//! put on it, so it never drifts.
//!
//! *Corners* split the boundary of a 2D mesh into smooth *patches*. In 3D, *curves* part the patches, and corners
//! split the curves. A patch has one boundary name.

mod axis;
mod bezier;
mod corners;
mod creases;
mod curves;
mod element_tree;
mod fitted;
mod on_true_surface;
mod profile;
mod quadric;
mod revolved;
mod revolved_part;
mod ridges;
mod section;
mod subdivision;
mod surface;
mod surface_patches;
#[cfg(test)]
mod tests;
mod traced;
mod true_surface;

pub use bezier::BezierElement;
pub use fitted::{FacetLabel, FittedSurface};
pub use traced::TracedBoundary;
pub use true_surface::{SurfaceSide, TrueSurface};

use super::periods::Periods;
use super::simplex::{Point, bounding_box, combination, distance};
use super::tensor::Tensor;
use crate::numbers::{dot, each};
use crate::parallel::World;
use bytemuck::{Pod, Zeroable};
use element_tree::ElementTree;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct BoundaryPatch {
    /// Index into the boundary names.
    pub boundary: u32,
    /// On a periodic boundary, its period's index plus 1; negated on the side from which that period leads away.
    pub periodic_side: i32,
}

impl BoundaryPatch {
    pub fn period(self) -> Option<usize> {
        (self.periodic_side.unsigned_abs() as usize).checked_sub(1)
    }
}

/// Every rank holds the whole shape.
pub struct BoundaryShape {
    pub boundary_names: Vec<String>,
    pub patches: Vec<BoundaryPatch>,
    pub periods: Periods,
    /// The length of the domain's diagonal.
    pub extent: f64,
    on_patches: ElementTree,
    on_curves: ElementTree,
}

/// What the root knows of the boundary.
#[derive(Default)]
pub struct ShapeData {
    pub boundary_names: Vec<String>,
    pub patches: Vec<BoundaryPatch>,
    pub periods: Periods,
    pub on_patches: Vec<BezierElement>,
    pub on_curves: Vec<BezierElement>,
}

impl BoundaryShape {
    /// From the root's `data`. Collective.
    pub fn shared(world: World, dimension: usize, data: ShapeData) -> BoundaryShape {
        let on_patches = world.broadcast(data.on_patches);
        let [lower, upper] = bounding_box(on_patches.iter().flat_map(|element| &element.control));
        BoundaryShape {
            boundary_names: world.first(Some(data.boundary_names)).unwrap_or_default(),
            patches: world.broadcast(data.patches),
            periods: world.first(Some(data.periods)).unwrap_or_default(),
            extent: distance(&lower, &upper),
            on_patches: ElementTree::new(dimension, on_patches),
            on_curves: ElementTree::new(dimension, world.broadcast(data.on_curves)),
        }
    }

    /// The elements of the patches, and those of the curves.
    pub fn elements(&self) -> [&[BezierElement]; 2] {
        [&self.on_patches.elements, &self.on_curves.elements]
    }

    /// The lower and upper corners of the box round each boundary.
    pub fn boxes(&self) -> Vec<[Point; 2]> {
        let mut boxes = vec![bounding_box([]); self.boundary_names.len()];
        for element in &self.on_patches.elements {
            let known = &mut boxes[self.patches[element.tag as usize].boundary as usize];
            let [lower, upper] = bounding_box(&element.control);
            *known = [each!(k => known[0][k].min(lower[k])), each!(k => known[1][k].max(upper[k]))];
        }
        boxes
    }

    /// The nearest point of the patch, and the normal there. `outward` tells apart the two sides of a thin body.
    pub fn onto_patch(&self, patch: u32, point: &Point, outward: &Point) -> (Point, Point) {
        let is_wanted = |element: &BezierElement| element.tag == patch && dot(&element.normal, outward) > 0.0;
        let nearest = self.on_patches.nearest(point, is_wanted);
        nearest.map_or((*point, *outward), |(element, weights)| {
            (element.at(&weights), element.normal_at(&weights))
        })
    }

    pub fn onto_curve(&self, curve: u32, point: &Point) -> Point {
        let nearest = self.on_curves.nearest(point, |element| element.tag == curve);
        nearest.map_or(*point, |(element, weights)| element.at(&weights))
    }

    /// The square of the named boundary's curvature tensor, near a point.
    pub fn squared_curvature(&self, boundary: u32, point: &Point, outward: &Point) -> Tensor {
        let is_wanted = |element: &BezierElement| {
            self.patches[element.tag as usize].boundary == boundary && dot(&element.normal, outward) > 0.0
        };
        let nearest = self.on_patches.nearest(point, is_wanted);
        nearest.map_or([0.0; 6], |(element, weights)| combination(&element.squared_curvature, &weights))
    }
}
