//! Puts a facet on a surface of revolution, in as many elements as its turn needs.

use super::bezier::BezierElement;
use super::profile::RevolvedBand;
use super::section::{PlaneSection, handles_through, normals, turn};
use crate::numbers::{add_scaled, cross, difference, norm, scaled, sum};
use crate::remesh::simplex::{Point, combination, distance, side_normal, unit};
use crate::tuning::shape::{EDGE_SHARE, ELEMENT_TURN, FAN_TURN, MOST_BISECTIONS, SLOPE_ERROR};

/// The weights of a triangle's corners.
const CORNERS: [Point; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// What an edge of a facet on a surface of revolution follows.
#[derive(Clone, Copy)]
pub enum EdgeCourse<'a> {
    Surface,
    Section(PlaneSection<'a>),
    /// The facet's own cubic, which it shares with a neighbour of another kind.
    Cubic,
}

pub struct RevolvedFacet<'a> {
    pub band: RevolvedBand<'a>,
    /// The facet as one cubic triangle.
    pub rough: BezierElement,
    /// From each corner to the next.
    pub edges: [EdgeCourse<'a>; 3],
}

impl RevolvedFacet<'_> {
    pub fn subdivide(&self, elements: &mut Vec<BezierElement>) {
        self.bisect(CORNERS, MOST_BISECTIONS, elements);
    }

    /// Halving long edges avoids slivers, whose slopes are poor. A tip gets a fan, since similar triangles there would
    /// all turn alike.
    fn bisect(&self, weights: [Point; 3], depth: usize, elements: &mut Vec<BezierElement>) {
        let corners = weights.map(|weights| self.at(&weights));
        let normals = normals(&self.band, corners);
        let turns = [0, 1, 2].map(|k| turn([normals[k], normals[(k + 1) % 3]]));
        let most = turns.into_iter().fold(0.0, f64::max);
        let has_tip = normals.contains(&None);
        // Near a tip the gradient grows as the radius.
        let scales = corners.map(|corner| if has_tip { 1.0 } else { norm(&self.band.gradient(&corner)) });
        let size = |k: usize| {
            let (next, share) = ((k + 1) % 3, if has_tip { 0.0 } else { EDGE_SHARE });
            norm(&[turns[k], (scales[next] / scales[k]).ln(), share * distance(&weights[k], &weights[next])])
        };
        let k = (0..3).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(0);
        let element = self.element(weights, corners, normals);
        // Beside a cubic edge the slope is not the surface's, however small the element.
        let is_free = !self.edges.iter().any(|edge| matches!(edge, EdgeCourse::Cubic));
        let least = if has_tip { FAN_TURN } else { ELEMENT_TURN[0] };
        let is_coarse = most > ELEMENT_TURN[1] || (most > least && is_free && self.leans(&element));
        if !is_coarse || depth == 0 {
            return elements.push(element);
        }
        let [from, to, opposite] = [0, 1, 2].map(|step| weights[(k + step) % 3]);
        let t = 1.0 / (1.0 + (scales[(k + 1) % 3] / scales[k]).sqrt());
        let middle = combination(&[from, to], &[1.0 - t, t]);
        self.bisect([from, middle, opposite], depth - 1, elements);
        self.bisect([middle, to, opposite], depth - 1, elements);
    }

    /// Whether the element's slope misses the surface's near a corner or an edge, where it is worst.
    fn leans(&self, element: &BezierElement) -> bool {
        const STEP: f64 = 0.02;
        let places = [[0.96, 0.02, 0.02], [0.7, 0.28, 0.02]];
        (0..6).any(|k| {
            let inside = [0, 1, 2].map(|corner| places[k / 3][(k + corner) % 3]);
            let near = CORNERS.map(|way| element.at(&combination(&[inside, way], &[1.0 - STEP, STEP])));
            let normal = unit(&self.band.gradient(&combination(&near, &[1.0 / 3.0; 3])));
            norm(&cross(&side_normal(&near), &normal)) > SLOPE_ERROR
        })
    }

    /// The cubic through ten points of the surface.
    fn element(
        &self,
        weights: [Point; 3],
        corners: [Point; 3],
        normals: [Option<Point>; 3],
    ) -> BezierElement {
        let handles = [0, 1, 2].map(|k| {
            let next = (k + 1) % 3;
            let at = |t: f64| self.at(&combination(&[weights[k], weights[next]], &[1.0 - t, t]));
            handles_through([corners[k], at(1.0 / 3.0), at(2.0 / 3.0), corners[next]])
        });
        let mut element = BezierElement::triangle(corners, handles, self.rough.tag);
        let centre = self.at(&combination(&weights, &[1.0 / 3.0; 3]));
        let miss = difference(&centre, &element.at(&[1.0 / 3.0; 3]));
        // The central control point has a weight of 2/9 there.
        add_scaled(&mut element.control[5], 4.5, &miss);
        element.normal = side_normal(&corners);
        element.squared_curvature =
            [0, 1, 2].map(|k| self.band.squared_curvature(&normals[k].map_or(centre, |_| corners[k])));
        element
    }

    /// The projection of the flat facet, blended with whatever its edges and corners must follow.
    fn at(&self, weights: &Point) -> Point {
        let corners = [0, 3, 9].map(|k| self.rough.control[k]);
        if let Some(k) = CORNERS.iter().position(|corner| corner == weights) {
            return corners[k];
        }
        // The mesh's points stay, though they may be slightly off the surface. A tip has no projection.
        let has_normal = normals(&self.band, corners).map(|normal| normal.is_some());
        let gap = |k: usize| difference(&corners[k], &self.band.project(corners[k], &[0.0; 3]));
        let gaps = [0, 1, 2].map(|k| if has_normal[k] { gap(k) } else { [0.0; 3] });
        let projected = |point: Point, weights: &Point| {
            sum(&self.band.project(point, &[0.0; 3]), &combination(&gaps, weights))
        };
        let (mut start, mut correction) = (combination(&corners, weights), [0.0; 3]);
        for k in (0..3).filter(|&k| weights[k] * weights[(k + 1) % 3] > 0.0) {
            let share = weights[k] + weights[(k + 1) % 3];
            let mut foot = scaled(weights, share.recip());
            foot[(k + 2) % 3] = 0.0;
            let flat = combination(&corners, &foot);
            let wanted = match self.edges[k] {
                EdgeCourse::Surface => continue,
                EdgeCourse::Section(section) => section.band.project(self.rough.at(&foot), &section.normal),
                EdgeCourse::Cubic => self.rough.at(&foot),
            };
            add_scaled(&mut start, share * share, &difference(&wanted, &flat));
            add_scaled(&mut correction, share * share, &difference(&wanted, &projected(wanted, &foot)));
        }
        sum(&projected(start, weights), &correction)
    }
}
