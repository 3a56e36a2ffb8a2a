//! Curves each facet of a surface, so that it joins its neighbours smoothly but for ridges.

use super::bezier::{BezierElement, handle};
use super::curves::mirrored;
use super::quadric::QuadricFit;
use super::surface::BoundarySurface;
use crate::numbers::{add_scaled, difference, dot, scaled};
use crate::remesh::simplex::{Point, angle_between, combination, unit};
use crate::tuning::shape::{APEX_SPIKE, NORMAL_POINTS, OUTER_RING_WEIGHT, ROUND_OFF_ANGLE};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::f64::consts::TAU;

/// The tips of cones: points on no ridge whose angle defect far exceeds that of their neighbours.
pub fn find_apexes(surface: &BoundarySurface, on_ridges: &BTreeSet<u32>) -> Vec<u32> {
    let defect = |point: u32| {
        let angles = surface.facets_at[&point].iter().map(|&facet| corner_angle(surface, facet, point));
        if on_ridges.contains(&point) { 0.0 } else { (TAU - angles.sum::<f64>()).abs() }
    };
    let is_apex = |&point: &u32| {
        let ring = surface.facets_at[&point].iter().flat_map(|&facet| surface.facets[facet]);
        let others = ring.filter(|&other| other != point).map(defect).fold(0.0, f64::max);
        defect(point) > APEX_SPIKE * others + ROUND_OFF_ANGLE.sqrt()
    };
    surface.facets_at.keys().copied().filter(is_apex).collect()
}

pub fn corner_angle(surface: &BoundarySurface, facet: usize, point: u32) -> f64 {
    let k = surface.facets[facet].iter().position(|&corner| corner == point).unwrap_or(0);
    let corners = surface.corners(facet);
    let [next, last] = [1, 2].map(|step| difference(&corners[(k + step) % 3], &corners[k]));
    angle_between(&next, &last)
}

/// An element for each facet, tagged with its patch. `ridges` has the curved segment of each edge that is a ridge.
/// `fit_fan` gives the surface at a point, from the facets round it on one side of any ridge.
pub fn curve_facets(
    surface: &BoundarySurface,
    patches: &[u32],
    ridges: &FxHashMap<usize, BezierElement>,
    corners: &BTreeSet<u32>,
    fit_fan: impl Fn(u32, &[usize]) -> QuadricFit,
) -> Vec<BezierElement> {
    // The fits, and which of them serves each corner of a facet. A corner of the boundary has no normal.
    let (mut fits, mut fit_of) = (Vec::new(), FxHashMap::default());
    for (facet, points) in surface.facets.iter().enumerate() {
        for &point in points.iter().filter(|point| !corners.contains(point)) {
            if !fit_of.contains_key(&(facet, point)) {
                let stays_at_point =
                    |edge: usize, _| !ridges.contains_key(&edge) && surface.edges[edge].ends.contains(&point);
                let fan: Vec<usize> = surface.spread(&[facet], stays_at_point).collect();
                fit_of.extend(fan.iter().map(|&facet| ((facet, point), fits.len())));
                fits.push(fit_fan(point, &fan));
            }
        }
    }

    let element = |(facet, points): (usize, &[u32; 3])| {
        let fit = |point: u32| fit_of.get(&(facet, point)).map(|&index| -> &QuadricFit { &fits[index] });
        let normal = |point: u32| fit(point).map(|fit| fit.normal);
        let handles = [0, 1, 2].map(|k| {
            let (edge, ends) = (surface.edges_of[facet][k], [points[k], points[(k + 1) % 3]]);
            match ridges.get(&edge) {
                Some(curve) if surface.edges[edge].ends == ends => [curve.control[1], curve.control[2]],
                Some(curve) => [curve.control[2], curve.control[1]],
                None => smooth_handles(ends.map(|end| surface.position(end)), ends.map(normal)),
            }
        });
        let mut element = BezierElement::triangle(surface.corners(facet), handles, patches[facet]);
        let any = points.iter().find_map(|&point| fit(point));
        element.squared_curvature =
            points.map(|point| fit(point).or(any).map_or([0.0; 6], |fit| fit.squared_curvature));
        element.normal = surface.normals[facet];
        element
    };
    surface.facets.iter().enumerate().map(element).collect()
}

/// The surface at `point`, on the side of any ridge where the facets of `fan` lie.
pub fn fit_at(
    surface: &BoundarySurface,
    point: u32,
    fan: &[usize],
    ridges: &FxHashMap<usize, BezierElement>,
) -> QuadricFit {
    let mut mean = [0.0; 3];
    fan.iter().for_each(|&facet| {
        add_scaled(&mut mean, corner_angle(surface, facet, point), &surface.normals[facet])
    });
    let (mean, origin) = (unit(&mean), surface.position(point));
    let ring = surface.points_of(fan.iter().copied(), usize::MAX).len();
    let near = surface
        .spread(fan, |edge, next| !ridges.contains_key(&edge) && dot(&surface.normals[next], &mean) > 0.0);
    let weighted = |(k, other)| (surface.position(other), if k < ring { 1.0 } else { OUTER_RING_WEIGHT });
    let points: Vec<(Point, f64)> =
        surface.points_of(near, NORMAL_POINTS.max(ring)).into_iter().enumerate().map(weighted).collect();
    let offsets = points.iter().map(|(other, _)| difference(other, &origin));
    let longest = offsets.max_by(|a, b| dot(a, a).total_cmp(&dot(b, b))).unwrap_or_default();

    let fit = QuadricFit::new(&origin, &mean, &longest, &points, if points.len() > 6 { 6 } else { 2 });
    // No smooth surface leans much further than the facets that it passes through.
    let lean = |facet: usize| angle_between(&surface.normals[facet], &mean);
    let most_lean =
        surface.spread(fan, |edge, _| !ridges.contains_key(&edge)).take(2 * fan.len() + 2).map(lean);
    match most_lean.fold(0.0, f64::max) {
        flat if flat < ROUND_OFF_ANGLE => QuadricFit { normal: mean, squared_curvature: [0.0; 6], ..fit },
        most if angle_between(&fit.normal, &mean) <= most => fit,
        _ => QuadricFit::new(&origin, &mean, &longest, &points, 2),
    }
}

/// An end with no normal takes the tangent of the arc that leaves the other end.
fn smooth_handles([from, to]: [Point; 2], normals: [Option<Point>; 2]) -> [Point; 2] {
    let chord = unit(&difference(&to, &from));
    let [first, last] =
        normals.map(|normal| Some(unit(&combination(&[chord, normal?], &[1.0, -dot(&chord, &normal?)]))));
    let or_arc =
        |own: Option<Point>, other: Option<Point>| own.unwrap_or(mirrored(&other.unwrap_or(chord), &chord));
    [handle(&from, &to, &or_arc(first, last)), handle(&to, &from, &scaled(&or_arc(last, first), -1.0))]
}
