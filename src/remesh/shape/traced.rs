//! Finds the patches, curves and corners of a whole mesh's boundary.

use super::bezier::BezierElement;
use super::curves::{FittedCurves, fit_curves};
use super::quadric::QuadricFit;
use super::revolved::RevolvedParts;
use super::ridges::{find_planes, find_ridges};
use super::section::PlaneSection;
use super::subdivision::{EdgeCourse, RevolvedFacet};
use super::surface::BoundarySurface;
use super::surface_patches::{curve_facets, find_apexes, fit_at};
use crate::mesh::Mesh;
use crate::numbers::{each, in_space};
use crate::remesh::simplex::{Point, unit};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

#[derive(Default)]
pub struct TracedBoundary {
    pub patch_of_face: Vec<u32>,
    /// One or more for each of the mesh's faces, tagged with its patch.
    pub on_patches: Vec<BezierElement>,
    pub on_curves: Vec<BezierElement>,
    /// By the edge's ends, the lower first.
    pub curve_of_edge: FxHashMap<[u32; 2], u32>,
    pub corners: BTreeSet<u32>,
}

/// The boundary of a mesh of simplices. In 2D a face's third point is its second.
pub struct BoundaryFaces {
    pub positions: Vec<Point>,
    pub faces: Vec<[u32; 3]>,
    pub boundaries: Vec<u32>,
}

impl BoundaryFaces {
    pub fn of<const D: usize>(mesh: &Mesh<D>) -> BoundaryFaces {
        let corners =
            |&face| -> [u32; 3] { each!(k => mesh.face_points(face).nth(k.min(D - 1)).unwrap_or(0)) };
        BoundaryFaces {
            positions: mesh.points.iter().map(in_space).collect(),
            faces: mesh.faces.iter().map(corners).collect(),
            boundaries: mesh.faces.iter().map(|face| face.boundary).collect(),
        }
    }
}

impl TracedBoundary {
    /// The mesh must have only simplices.
    pub fn of<const D: usize>(mesh: &Mesh<D>) -> TracedBoundary {
        let BoundaryFaces { positions, faces, boundaries } = BoundaryFaces::of(mesh);
        if D == 3 {
            return Self::of_surface(&BoundarySurface::new(&positions, &faces), &boundaries);
        }
        let edges: Vec<[u32; 2]> = faces.iter().map(|&[from, to, _]| [from, to]).collect();
        let FittedCurves { segments, corners } =
            fit_curves(&positions, &edges, |edge| [boundaries[edge]; 2], |_, _| false);
        let patch_of_face = segments.iter().map(|segment| segment.tag).collect();
        TracedBoundary { patch_of_face, on_patches: segments, corners, ..Default::default() }
    }

    pub(super) fn of_surface(surface: &BoundarySurface, boundaries: &[u32]) -> TracedBoundary {
        let is_plane = find_planes(surface, boundaries);
        let revolved = RevolvedParts::find(surface, boundaries, &is_plane);
        let is_ridge = find_ridges(surface, boundaries, &is_plane, &revolved);
        let patches = surface.regions(|edge| is_ridge[edge]);
        let ridges: Vec<usize> = (0..is_ridge.len()).filter(|&edge| is_ridge[edge]).collect();
        let section = |edge: usize| PlaneSection::along(surface, edge, &is_plane, &revolved);

        let ends: Vec<[u32; 2]> = ridges.iter().map(|&edge| surface.edges[edge].ends).collect();
        let sides = |ridge: usize| surface.patches_beside(ridges[ridge], &patches);
        let is_smooth = |point: u32, pair: [usize; 2]| {
            let [first, second] = pair.map(|ridge| section(ridges[ridge]));
            let [before, after] = pair.map(|ridge| ends[ridge][usize::from(ends[ridge][0] == point)]);
            let points = [before, point, after].map(|point| surface.position(point));
            revolved.is_regular(surface, point)
                && first.zip(second).is_some_and(|(first, second)| first.goes_on_as(&second, points))
        };
        let FittedCurves { segments, mut corners } = fit_curves(surface.positions, &ends, sides, is_smooth);
        let apexes = find_apexes(surface, &ends.iter().flatten().copied().collect());
        corners.extend(apexes.into_iter().filter(|&point| !revolved.is_regular(surface, point)));

        let mut traced = TracedBoundary::default();
        let mut by_edge = FxHashMap::default();
        for ((&edge, [a, b]), mut segment) in ridges.iter().zip(ends).zip(segments) {
            if let Some(section) = section(edge) {
                segment = section.aligned(&segment);
                traced.on_curves.extend(section.subdivide(&segment));
            } else {
                traced.on_curves.push(segment);
            }
            traced.curve_of_edge.insert([a.min(b), a.max(b)], segment.tag);
            by_edge.insert(edge, segment);
        }
        let course = |edge: usize| match is_ridge[edge].then(|| section(edge)).flatten() {
            Some(section) => EdgeCourse::Section(section),
            None if revolved.is_ridge(surface, edge) == Some(false) => EdgeCourse::Surface,
            None => EdgeCourse::Cubic,
        };
        let fit_fan = |point: u32, fan: &[usize]| match fan.iter().find_map(|&facet| revolved.band(facet)) {
            Some(band) => QuadricFit {
                normal: unit(&band.gradient(&surface.position(point))),
                squared_curvature: band.squared_curvature(&surface.position(point)),
                misfit: 0.0,
            },
            None => fit_at(surface, point, fan, &by_edge),
        };
        for (facet, rough) in
            curve_facets(surface, &patches, &by_edge, &corners, fit_fan).into_iter().enumerate()
        {
            match revolved.band(facet) {
                Some(band) => RevolvedFacet { band, rough, edges: surface.edges_of[facet].map(course) }
                    .subdivide(&mut traced.on_patches),
                None => traced.on_patches.push(rough),
            }
        }
        TracedBoundary { patch_of_face: patches, corners, ..traced }
    }
}
