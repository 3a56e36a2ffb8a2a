//! The patches, curves and corners of a mesh's boundary, where a geometry tells them.
//!
//! Faces that are not on the geometry, such as those of a far field, are traced as in any mesh.

use super::bezier::BezierElement;
use super::curves::{FittedCurves, fit_curves};
use super::section::handles_through;
use super::surface::BoundarySurface;
use super::traced::{BoundaryFaces, TracedBoundary};
use super::true_surface::{SurfaceSide, TrueSurface};
use crate::mesh::Mesh;
use crate::numbers::distinct;
use crate::remesh::simplex::{Point, combination, distance};
use crate::tuning::shape::SHARP_ANGLE;
use rustc_hash::FxHashMap;

/// The most times that an edge is halved to follow a curve.
const MOST_HALVINGS: u32 = 3;

impl TracedBoundary {
    /// The mesh must have only simplices.
    pub fn on<const D: usize>(truth: &TrueSurface, mesh: &Mesh<D>) -> TracedBoundary {
        let boundary = BoundaryFaces::of(mesh);
        let patch_under =
            |face: &[u32; 3]| truth.patch_under(&face.map(|k| boundary.positions[k as usize])[..D]);
        let under = Vec::from_iter(boundary.faces.iter().map(patch_under));
        let mut traced =
            if D == 2 { outline(truth, &boundary, &under) } else { surface(truth, &boundary, &under) };

        // Boundaries may share a patch of the geometry, and each then has its own copy.
        let mut copies = FxHashMap::<u32, Vec<u32>>::default();
        for (&own, &tag) in distinct(under.iter().zip(&traced.patch_of_face)) {
            own.into_iter().for_each(|own| copies.entry(own).or_default().push(tag));
        }
        for element in truth.elements() {
            for &tag in copies.get(&element.tag).into_iter().flatten() {
                traced.on_patches.push(*element);
                traced.on_patches.last_mut().into_iter().for_each(|copy| copy.tag = tag);
            }
        }
        traced
    }
}

/// All but the elements of the geometry. `under` has each face's patch of it.
fn outline(truth: &TrueSurface, boundary: &BoundaryFaces, under: &[Option<u32>]) -> TracedBoundary {
    let BoundaryFaces { positions, faces, boundaries } = boundary;
    let edges = Vec::from_iter(faces.iter().map(|&[from, to, _]| [from, to]));
    let label = |edge: usize| [boundaries[edge], under[edge].unwrap_or(u32::MAX)];
    let is_smooth = |point: u32, pair: [usize; 2]| {
        under[pair[0]].is_some() && !truth.is_corner(&positions[point as usize])
    };
    let FittedCurves { mut segments, mut corners } = fit_curves(positions, &edges, label, is_smooth);
    corners.extend(edges.iter().flatten().filter(|&&point| truth.is_corner(&positions[point as usize])));
    let patch_of_face = segments.iter().map(|segment| segment.tag).collect();
    let mut is_covered = under.iter().map(Option::is_some);
    segments.retain(|_| is_covered.next() == Some(false));
    TracedBoundary { patch_of_face, on_patches: segments, corners, ..Default::default() }
}

/// As [`outline`], in 3D.
fn surface(truth: &TrueSurface, boundary: &BoundaryFaces, under: &[Option<u32>]) -> TracedBoundary {
    let BoundaryFaces { positions, faces, boundaries } = boundary;
    let (others, other_boundaries): (Vec<[u32; 3]>, Vec<u32>) = (0..faces.len())
        .filter(|&face| under[face].is_none())
        .map(|face| (faces[face], boundaries[face]))
        .unzip();
    let rest = TracedBoundary::of_surface(&BoundarySurface::new(positions, &others), &other_boundaries);

    let first = rest.patch_of_face.iter().max().map_or(0, |last| last + 1);
    let covered = distinct(under.iter().zip(boundaries).filter(|(patch, _)| patch.is_some()));
    let mut of_others = rest.patch_of_face.iter().copied();
    let patch = |face| {
        covered.binary_search(&face).map_or_else(|_| of_others.next().unwrap_or(0), |k| first + k as u32)
    };
    let patches = Vec::from_iter(under.iter().zip(boundaries).map(patch));

    let surface = &BoundarySurface::new(positions, faces);
    let is_ridge = |&edge: &usize| {
        let (&[a, b], [from, to]) = (&surface.edges[edge].facets[..], surface.edges[edge].ends) else {
            return true;
        };
        let face =
            |face: usize| (surface.normals[face], combination(&surface.corners(face), &[1.0 / 3.0; 3]));
        match under[a] {
            _ if patches[a] != patches[b] => true,
            Some(patch) => {
                surface.dihedral(edge) > SHARP_ANGLE
                    && truth.is_folded(patch, surface.ends(edge), [a, b].map(face))
            }
            None => rest.curve_of_edge.contains_key(&[from.min(to), from.max(to)]),
        }
    };
    let ridges = Vec::from_iter((0..surface.edges.len()).filter(is_ridge));
    let ends = Vec::from_iter(ridges.iter().map(|&edge| surface.edges[edge].ends));
    let facets = |ridge: usize| surface.edges[ridges[ridge]].facets.iter().copied();
    let is_smooth = |point: u32, pair: [usize; 2]| {
        facets(pair[0]).any(|face| under[face].is_some()) && !truth.is_corner(&positions[point as usize])
    };
    let FittedCurves { segments, mut corners } =
        fit_curves(positions, &ends, |ridge| surface.patches_beside(ridges[ridge], &patches), is_smooth);
    let is_apex = |point: &u32| !rest.curve_of_edge.keys().any(|ends| ends.contains(point));
    corners.extend(rest.corners.iter().copied().filter(is_apex));
    corners.extend(surface.facets_at.keys().filter(|&&point| truth.is_corner(&surface.position(point))));

    let mut traced = TracedBoundary { on_patches: rest.on_patches, corners, ..Default::default() };
    for (ridge, ([a, b], segment)) in ends.iter().copied().zip(segments).enumerate() {
        traced.curve_of_edge.insert([a.min(b), a.max(b)], segment.tag);
        let sides =
            Vec::from_iter(facets(ridge).map(|face| SurfaceSide::of(&surface.corners(face), under[face])));
        let reach = distance(&surface.position(a), &surface.position(b));
        let at = |t: f64| match t {
            0.0 => surface.position(a),
            1.0 => surface.position(b),
            _ => truth.foot(&segment.at(&[1.0 - t, t, 0.0]), &sides, reach),
        };
        follow((&at, [0.0, 1.0]), (segment.tag, truth.tolerance()), MOST_HALVINGS, &mut traced.on_curves);
    }
    TracedBoundary { patch_of_face: patches, ..traced }
}

/// Adds cubics that follow a stretch of a curve within a tolerance.
fn follow(
    (at, [from, to]): (&dyn Fn(f64) -> Point, [f64; 2]),
    (curve, tolerance): (u32, f64),
    halvings: u32,
    segments: &mut Vec<BezierElement>,
) {
    let points = [from, (2.0 * from + to) / 3.0, (from + 2.0 * to) / 3.0, to].map(at);
    let ([near, far], middle) = (handles_through(points), 0.5 * (from + to));
    let segment = BezierElement::segment([points[0], near, far, points[3]], curve);
    if halvings == 0 || distance(&segment.at(&[0.5, 0.5, 0.0]), &at(middle)) < tolerance {
        return segments.push(segment);
    }
    for half in [[from, middle], [middle, to]] {
        follow((at, half), (curve, tolerance), halvings - 1, segments);
    }
}
