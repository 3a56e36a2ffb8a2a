//! Cubic Bézier segments and triangles.

use crate::numbers::{add_scaled, difference, dot, each, scaled, sum};
use crate::remesh::simplex::{Point, combination, distance, nearest_weights, side_normal, unit};
use crate::remesh::tensor::Tensor;
use bytemuck::{Pod, Zeroable};

const MOST_NEWTON_STEPS: usize = 12;

/// A segment is a triangle whose third weight is always 0.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct BezierElement {
    /// Row after row, from the side between the first two corners to the third corner.
    pub control: [Point; 10],
    /// The outward normal of the flat element.
    pub normal: Point,
    /// At each corner.
    pub squared_curvature: [Tensor; 3],
    /// The element's patch or curve.
    pub tag: u32,
    corners: u32,
}

/// The control point next to `from`, on an edge that leaves it along the unit `tangent`. An edge whose two ends
/// turn alike then follows a circle to sixth order.
pub fn handle(from: &Point, to: &Point, tangent: &Point) -> Point {
    let cosine = dot(tangent, &unit(&difference(to, from))).max(0.0);
    sum(from, &scaled(tangent, distance(from, to) * 2.0 / (3.0 * (1.0 + cosine))))
}

impl BezierElement {
    pub const COLUMNS: usize = 53;

    /// The element's fields in their order, as a row of a table.
    pub fn row(&self) -> Vec<f64> {
        let integers = [self.tag, self.corners].map(f64::from);
        [self.control.as_flattened(), &self.normal, self.squared_curvature.as_flattened(), &integers].concat()
    }

    pub fn from_row(row: &[f64; Self::COLUMNS]) -> BezierElement {
        BezierElement {
            control: each!(k => each!(d => row[3 * k + d])),
            normal: each!(d => row[30 + d]),
            squared_curvature: each!(k => each!(d => row[33 + 6 * k + d])),
            tag: row[51] as u32,
            corners: row[52] as u32,
        }
    }

    pub fn segment(points: [Point; 4], tag: u32) -> BezierElement {
        BezierElement { control: each!(k => points[k.min(3)]), tag, corners: 2, ..Zeroable::zeroed() }
    }

    /// `handles[k]` are the control points on the edge from corner k to the next.
    pub fn triangle([a, b, c]: [Point; 3], handles: [[Point; 2]; 3], tag: u32) -> BezierElement {
        // This centre reproduces quadratics.
        let mut centre = combination(handles.as_flattened(), &[0.25; 6]);
        add_scaled(&mut centre, -1.0 / 6.0, &sum(&a, &sum(&b, &c)));
        let [[ab, ba], [bc, cb], [ca, ac]] = handles;
        let control = [a, ab, ba, b, ac, centre, bc, ca, cb, c];
        BezierElement { control, tag, corners: 3, ..Zeroable::zeroed() }
    }

    pub fn at(&self, weights: &Point) -> Point {
        let [first, second, third] = self.tangent_triangle(weights);
        // Differences keep a constant coordinate exact.
        sum(&first, &combination(&[difference(&second, &first), difference(&third, &first)], &weights[1..]))
    }

    /// The outward normal. That of the flat element stands in where the curved one is degenerate.
    pub fn normal_at(&self, weights: &Point) -> Point {
        let normal = side_normal(&self.tangent_triangle(weights)[..self.corners as usize]);
        if dot(&normal, &self.normal) > 0.0 { normal } else { self.normal }
    }

    /// The distance from a point to the flat element.
    pub fn flat_distance(&self, point: &Point) -> f64 {
        let corners = &[0, 3, 9].map(|k| self.control[k])[..self.corners as usize];
        distance(&combination(corners, &nearest_weights(corners, point)), point)
    }

    /// Two steps of de Casteljau's algorithm.
    fn tangent_triangle(&self, weights: &Point) -> [Point; 3] {
        let mix = |net: &[Point], [a, b, c]: [usize; 3]| {
            let steps = [difference(&net[b], &net[a]), difference(&net[c], &net[a])];
            sum(&net[a], &combination(&steps, &weights[1..]))
        };
        let quadratic =
            [[0, 1, 4], [1, 2, 5], [2, 3, 6], [4, 5, 7], [5, 6, 8], [7, 8, 9]].map(|k| mix(&self.control, k));
        [[0, 1, 3], [1, 2, 4], [3, 4, 5]].map(|k| mix(&quadratic, k))
    }

    /// The weights of the element's point nearest to `point`, by the Gauss–Newton method.
    pub fn nearest_weights(&self, point: &Point) -> Point {
        let corners = self.corners as usize;
        let on = |simplex: [Point; 3]| -> Point {
            let weights = nearest_weights(&simplex[..corners], point);
            each!(k => weights[k])
        };
        let mut weights = on([0, 3, 9].map(|k| self.control[k]));
        for _ in 0..MOST_NEWTON_STEPS {
            let here = self.at(&weights);
            let linearised =
                self.tangent_triangle(&weights).map(|x| sum(&here, &scaled(&difference(&x, &here), 3.0)));
            let last = std::mem::replace(&mut weights, on(linearised));
            if distance(&last, &weights) < 1e-10 {
                break;
            }
        }
        weights
    }
}
