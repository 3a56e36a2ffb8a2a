//! Joins edges into smooth curves between corners, and fits a spline to each.

use super::bezier::{BezierElement, handle};
use super::corners::find_corners;
use crate::numbers::{add_scaled, difference, dot, scaled, sum};
use crate::remesh::simplex::{Point, angle_between, distance, side_normal, unit};
use crate::remesh::tensor::outer_square;
use std::collections::{BTreeMap, BTreeSet};

/// Each at least halves the error of the tangents.
const SPLINE_SWEEPS: usize = 30;

pub struct FittedCurves {
    /// One for each edge, in its direction, and tagged with its curve.
    pub segments: Vec<BezierElement>,
    pub corners: BTreeSet<u32>,
}

/// Edges that follow one another. `points` has one entry more.
struct EdgeChain {
    points: Vec<u32>,
    edges: Vec<usize>,
}

/// A curve ends where edges branch, where their `label` changes, and at a corner. `is_smooth` tells the points at
/// which two edges are known to meet at none.
pub fn fit_curves(
    positions: &[Point],
    edges: &[[u32; 2]],
    label: impl Fn(usize) -> [u32; 2],
    is_smooth: impl Fn(u32, [usize; 2]) -> bool,
) -> FittedCurves {
    let mut at_point = BTreeMap::<u32, Vec<usize>>::new();
    for (edge, ends) in edges.iter().enumerate() {
        ends.iter().for_each(|&end| at_point.entry(end).or_default().push(edge));
    }
    let is_junction = |met: &[usize]| met.len() != 2 || label(met[0]) != label(met[1]);
    let mut corners: BTreeSet<u32> =
        at_point.iter().filter(|(_, met)| is_junction(met)).map(|(&k, _)| k).collect();
    let place =
        |points: &[u32]| -> Vec<Point> { points.iter().map(|&point| positions[point as usize]).collect() };
    for EdgeChain { points, .. } in chains(edges, &at_point, &corners) {
        let is_closed = !corners.contains(&points[0]);
        let points = &points[usize::from(is_closed)..];
        let found = find_corners(&place(points), is_closed);
        let found = points.iter().zip(found).filter(|(_, is_corner)| *is_corner).map(|(point, _)| point);
        corners.extend(
            found.filter(|point| !matches!(at_point[point][..], [a, b] if is_smooth(**point, [a, b]))),
        );
    }

    let mut segments = vec![bytemuck::Zeroable::zeroed(); edges.len()];
    for (curve, chain) in (0..).zip(chains(edges, &at_point, &corners)) {
        let points = place(&chain.points);
        let tangents = spline_tangents(&points, !corners.contains(&chain.points[0]));
        for (k, &edge) in chain.edges.iter().enumerate() {
            let mut ends = [(points[k], tangents[k]), (points[k + 1], scaled(&tangents[k + 1], -1.0))];
            if edges[edge][0] != chain.points[k] {
                ends.reverse();
            }
            segments[edge] = segment(ends, curve);
        }
    }
    FittedCurves { segments, corners }
}

/// Each end comes with the tangent that points into the segment.
fn segment([(from, leaving), (to, returning)]: [(Point, Point); 2], curve: u32) -> BezierElement {
    let control = [from, handle(&from, &to, &leaving), handle(&to, &from, &returning), to];
    let mut element = BezierElement::segment(control, curve);
    let chord = unit(&difference(&to, &from));
    let turn = angle_between(&leaving, &chord) + angle_between(&returning, &scaled(&chord, -1.0));
    element.squared_curvature = [outer_square(&scaled(&chord, turn / distance(&from, &to))); 3];
    element.normal = side_normal(&[from, to]);
    element
}

/// The chains from corner to corner, and then the loops that have none.
fn chains(
    edges: &[[u32; 2]],
    at_point: &BTreeMap<u32, Vec<usize>>,
    corners: &BTreeSet<u32>,
) -> Vec<EdgeChain> {
    let (mut found, mut is_used) = (Vec::new(), vec![false; edges.len()]);
    for &start in corners.iter().chain(at_point.keys()) {
        for &first in &at_point[&start] {
            let (mut chain, mut next) = (EdgeChain { points: vec![start], edges: Vec::new() }, Some(first));
            while let Some(edge) = next.filter(|&edge| !std::mem::replace(&mut is_used[edge], true)) {
                let end = edges[edge][usize::from(chain.points.last() == Some(&edges[edge][0]))];
                chain.points.push(end);
                chain.edges.push(edge);
                next = at_point[&end].iter().copied().find(|&other| other != edge && !corners.contains(&end));
            }
            found.extend((!chain.edges.is_empty()).then_some(chain));
        }
    }
    found
}

/// The tangent at the other end of the circular arc on the unit `chord`.
pub fn mirrored(tangent: &Point, chord: &Point) -> Point {
    difference(&scaled(chord, 2.0 * dot(tangent, chord)), tangent)
}

/// The unit tangents that make the curvature continuous to first order. They are exact on a circle, however
/// unevenly its points lie. The first and last segments of an open curve are arcs.
fn spline_tangents(points: &[Point], is_closed: bool) -> Vec<Point> {
    let last = points.len() - 1;
    let chords: Vec<Point> = points.windows(2).map(|ends| unit(&difference(&ends[1], &ends[0]))).collect();
    let mut tangents: Vec<Point> = (0..=last).map(|k| chords[k.min(last - 1)]).collect();
    for _ in 0..SPLINE_SWEEPS {
        for k in usize::from(!is_closed)..last {
            let (before, mut total) = ((k + last - 1) % last, [0.0; 3]);
            for (edge, other) in [(before, before), (k, k + 1)] {
                // An open end follows this point's tangent, and so must not be counted twice.
                let is_free_end = !is_closed && (other == 0 || other == last);
                let arc = if is_free_end { tangents[k] } else { mirrored(&tangents[other], &chords[edge]) };
                let weight = distance(&points[edge], &points[edge + 1]).recip();
                add_scaled(&mut total, weight, &sum(&chords[edge], &arc));
            }
            tangents[k] = unit(&total);
        }
        if is_closed {
            tangents[last] = tangents[0];
        }
    }
    if !is_closed && last > 1 {
        tangents[0] = mirrored(&tangents[1], &chords[0]);
        tangents[last] = mirrored(&tangents[last - 1], &chords[last - 1]);
    }
    tangents
}
