//! Points in the gas, for Gmsh to join. Its own choice of them can take minutes beside long, thin facets.

use super::facets::{Facets, nearest_point};
use super::octree::Cube;
use super::sizes::SizeField;
use crate::numbers::{each, stable_hash};
use crate::remesh::Point;
use crate::remesh::simplex::{distance, longest_edge};
use crate::tuning::first_mesh::SEED_SPACING;

/// One in each leaf of an octree, which is finer near the `surface` round the gas. They keep clear of it. Some lie
/// within the bodies, and are not used.
pub fn seeds(surface: &Facets, sizes: &SizeField) -> Vec<Point> {
    let (bounds, tree) = (surface.bounds(), surface.tree());
    // The gap to the nearest facet, and that facet's size.
    let nearest = |point: &Point, reach: f64| {
        let measure = |facet: usize| {
            let corners = surface.corners(&surface.list[facet]);
            Some((distance(&nearest_point(&corners, point), point), longest_edge(&corners)))
        };
        tree.nearest(point, reach, measure)
    };
    let is_coarse = |cube: &Cube| {
        let size = sizes.size_at(&cube.centre());
        cube.width > SEED_SPACING[0] * size
            || (cube.width > 0.5 * size
                && nearest(&cube.centre(), cube.width)
                    .is_some_and(|(_, facet)| cube.width > SEED_SPACING[1] * facet))
    };
    let seed = |Cube { corner, width }| {
        // Points of a lattice share spheres, which leaves Delaunay's cells undecided and flat.
        let jitter = |k: usize| (stable_hash(k as u64, corner.map(f64::to_bits)) % 1000) as f64 / 1000.0;
        let point: Point = each!(k => corner[k] + width * (0.35 + 0.3 * jitter(k)));
        ((0..3).all(|k| point[k] < bounds[1][k]) && nearest(&point, 0.3 * width).is_none()).then_some(point)
    };
    Cube::leaves(bounds, is_coarse).filter_map(seed).collect()
}
