//! Finds the patches, curves and corners of a whole mesh's boundary.

use super::bezier::BezierElement;
use super::curves::{FittedCurves, fit_curves};
use super::ridges::find_ridges;
use super::surface::BoundarySurface;
use super::surface_patches::{curve_facets, find_apexes};
use crate::mesh::Mesh;
use crate::numbers::{each, in_space};
use crate::remesh::simplex::Point;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

#[derive(Default)]
pub struct TracedBoundary {
    /// One for each of the mesh's faces, tagged with its patch.
    pub on_patches: Vec<BezierElement>,
    pub on_curves: Vec<BezierElement>,
    /// By the edge's ends, the lower first.
    pub curve_of_edge: FxHashMap<[u32; 2], u32>,
    pub corners: BTreeSet<u32>,
}

impl TracedBoundary {
    /// The mesh must have only simplices.
    pub fn of<const D: usize>(mesh: &Mesh<D>) -> TracedBoundary {
        let positions: Vec<Point> = mesh.points.iter().map(in_space).collect();
        let boundaries: Vec<u32> = mesh.faces.iter().map(|face| face.boundary).collect();
        let corners = |&face| -> [u32; 3] { each!(k => mesh.face_points(face).nth(k).unwrap_or(0)) };
        let faces: Vec<[u32; 3]> = mesh.faces.iter().map(corners).collect();
        if D == 3 {
            return Self::of_surface(&BoundarySurface::new(&positions, &faces), &boundaries);
        }
        let edges: Vec<[u32; 2]> = faces.iter().map(|&[from, to, _]| [from, to]).collect();
        let FittedCurves { segments, corners } = fit_curves(&positions, &edges, |edge| [boundaries[edge]; 2]);
        TracedBoundary { on_patches: segments, corners, ..Default::default() }
    }

    fn of_surface(surface: &BoundarySurface, boundaries: &[u32]) -> TracedBoundary {
        let is_ridge = find_ridges(surface, boundaries);
        let patches = surface.regions(|edge| is_ridge[edge]);
        let ridges: Vec<usize> = (0..is_ridge.len()).filter(|&edge| is_ridge[edge]).collect();
        let ends: Vec<[u32; 2]> = ridges.iter().map(|&edge| surface.edges[edge].ends).collect();
        let sides = |ridge: usize| {
            let met = surface.edges[ridges[ridge]].facets.iter().map(|&facet| patches[facet]);
            [met.clone().min().unwrap_or(0), met.max().unwrap_or(0)]
        };
        let FittedCurves { segments, mut corners } = fit_curves(surface.positions, &ends, sides);
        corners.extend(find_apexes(surface, &ends.iter().flatten().copied().collect()));
        let by_edge = ridges.iter().copied().zip(segments.iter().copied()).collect();
        let curve_of_edge =
            ends.iter().zip(&segments).map(|(&[a, b], segment)| ([a.min(b), a.max(b)], segment.tag));
        TracedBoundary {
            on_patches: curve_facets(surface, &patches, &by_edge, &corners),
            curve_of_edge: curve_of_edge.collect(),
            on_curves: segments,
            corners,
        }
    }
}
