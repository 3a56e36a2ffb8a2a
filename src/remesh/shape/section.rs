//! The curves along which planes cut surfaces of revolution.

use super::bezier::{BezierElement, handle};
use super::profile::RevolvedBand;
use super::revolved::RevolvedParts;
use super::surface::BoundarySurface;
use crate::numbers::{add_scaled, cross, difference, dot, norm, scaled};
use crate::remesh::simplex::{Point, angle_between, combination, unit};
use crate::tuning::shape::{CURVE_TURN, LEAST_CUT, RING_SLOPE, TIP_GRADIENT};

#[derive(Clone, Copy)]
pub struct PlaneSection<'a> {
    pub band: RevolvedBand<'a>,
    /// The plane's unit normal.
    pub normal: Point,
}

impl<'a> PlaneSection<'a> {
    /// Of a ridge that runs round the axis, or that a plane shares with the surface.
    pub fn along(
        surface: &BoundarySurface,
        edge: usize,
        is_plane: &[bool],
        revolved: &'a RevolvedParts,
    ) -> Option<Self> {
        let (facets, ends) = (&surface.edges[edge].facets, surface.ends(edge));
        let band = facets.iter().find_map(|&facet| revolved.band(facet))?;
        let plane = facets.iter().find(|&&facet| is_plane[facet]).map(|&facet| surface.normals[facet]);
        let ring = band.profile.axis.is_ring(&ends).then_some(band.profile.axis.direction);
        // A plane that nearly touches the surface cuts it along no certain curve.
        let cuts = |plane: &Point| {
            normals(&band, ends).iter().flatten().all(|normal| norm(&cross(normal, plane)) > LEAST_CUT)
        };
        plane.filter(cuts).or(ring.filter(cuts)).map(|normal| PlaneSection { band, normal })
    }

    /// Whether the two are one smooth curve through these three points.
    pub fn goes_on_as(&self, next: &PlaneSection, points: [Point; 3]) -> bool {
        let [before, after] = [self, next].map(|section| normals(&section.band, points)[1]);
        before.is_some()
            && turn([before, after]) < LEAST_CUT
            && norm(&cross(&self.normal, &next.normal)) < RING_SLOPE
    }

    /// The one cubic that leaves both ends of the segment along the section.
    pub fn aligned(&self, segment: &BezierElement) -> BezierElement {
        let (from, to) = (segment.control[0], segment.control[3]);
        let [first, last] = normals(&self.band, [from, to]);
        let inner = |from: &Point, to: &Point, normal: Option<Point>| {
            let chord = difference(to, from);
            let tangent = normal.map_or(chord, |normal| cross(&normal, &self.normal));
            handle(from, to, &unit(&scaled(&tangent, dot(&tangent, &chord))))
        };
        BezierElement::segment([from, inner(&from, &to, first), inner(&to, &from, last), to], segment.tag)
    }

    pub fn subdivide(&self, segment: &BezierElement) -> Vec<BezierElement> {
        let ends = normals(&self.band, [segment.control[0], segment.control[3]]);
        let count = (turn(ends) / CURVE_TURN).ceil().max(1.0) as usize;
        let at = |k: usize| {
            let t = k as f64 / (3 * count) as f64;
            match k {
                0 => segment.control[0],
                _ if k == 3 * count => segment.control[3],
                _ => self.band.project(segment.at(&[1.0 - t, t, 0.0]), &self.normal),
            }
        };
        let piece = |k: usize| {
            let points = [0, 1, 2, 3].map(|step| at(3 * k + step));
            let [first, second] = handles_through(points);
            BezierElement::segment([points[0], first, second, points[3]], segment.tag)
        };
        (0..count).map(piece).collect()
    }
}

/// The unit normal at each point of one element. A tip has none.
pub fn normals<const N: usize>(band: &RevolvedBand, points: [Point; N]) -> [Option<Point>; N] {
    let gradients = points.map(|point| band.gradient(&point));
    let largest = gradients.iter().map(norm).fold(0.0, f64::max);
    gradients.map(|gradient| (norm(&gradient) > TIP_GRADIENT * largest).then(|| unit(&gradient)))
}

pub fn turn([first, last]: [Option<Point>; 2]) -> f64 {
    first.zip(last).map_or(0.0, |(first, last)| angle_between(&first, &last))
}

/// The inner control points of the cubic through four points at equal steps.
pub fn handles_through([a, b, c, d]: [Point; 4]) -> [Point; 2] {
    [[a, b, c, d], [d, c, b, a]].map(|[mut from, near, far, to]| {
        let steps = [near, far, to].map(|point| difference(&point, &from));
        add_scaled(&mut from, 1.0, &combination(&steps, &[3.0, -1.5, 1.0 / 3.0]));
        from
    })
}
