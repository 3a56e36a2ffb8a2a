//! The geometry of one segment, triangle or tetrahedron.

use crate::mesh::simplex_kind;
use crate::numbers::{add_scaled, cross, difference, dot, each, inverse, norm, scaled};

pub type Point = [f64; 3];

/// The corners of each edge of a tetrahedron.
pub const EDGES: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];

/// The vertices of each side of a cell, which turn about its outward normal.
pub fn sides_of(corners: [u32; 4], dimension: usize) -> impl Iterator<Item = [u32; 4]> {
    simplex_kind(dimension).faces().iter().map(move |side| each!(k => corners[side[k.min(dimension - 1)]]))
}

pub fn distance(a: &Point, b: &Point) -> f64 {
    norm(&difference(a, b))
}

/// Of a segment or a triangle.
pub fn longest_edge(corners: &[Point]) -> f64 {
    (0..corners.len()).map(|k| distance(&corners[k], &corners[(k + 1) % corners.len()])).fold(0.0, f64::max)
}

/// Zero for a zero vector.
pub fn unit(vector: &Point) -> Point {
    scaled(vector, norm(vector).max(f64::MIN_POSITIVE).recip())
}

/// In radians, and accurate when it is small.
pub fn angle_between(a: &Point, b: &Point) -> f64 {
    norm(&cross(a, b)).atan2(dot(a, b))
}

/// The edges from the first corner, as rows. A triangle's third is the z axis.
#[inline(always)]
pub fn edge_matrix(corners: &[Point]) -> [Point; 3] {
    each!(k => corners.get(k + 1).map_or([0.0, 0.0, 1.0], |corner| difference(corner, &corners[0])))
}

/// The signed area of a triangle of the plane, or the signed volume of a tetrahedron.
#[inline(always)]
pub fn measure(corners: &[Point]) -> f64 {
    let [a, b, c] = edge_matrix(corners);
    dot(&cross(&a, &b), &c) / if corners.len() == 3 { 2.0 } else { 6.0 }
}

/// The outward unit normal of a cell's side: a segment of the plane, or a triangle.
pub fn side_normal(corners: &[Point]) -> Point {
    let [a, b, _] = edge_matrix(corners);
    unit(&cross(&a, &b))
}

pub fn combination<const N: usize>(values: &[[f64; N]], weights: &[f64]) -> [f64; N] {
    let mut total = [0.0; N];
    values.iter().zip(weights).for_each(|(value, &weight)| add_scaled(&mut total, weight, value));
    total
}

/// The barycentric coordinates of `point`, or of its foot on the line or plane of the corners.
pub fn barycentric(corners: &[Point], point: &Point) -> [f64; 4] {
    let (mut edges, offset) = (edge_matrix(corners), difference(point, &corners[0]));
    let along: Point = match corners.len() {
        1 => [0.0; 3],
        2 => [dot(&offset, &edges[0]) / dot(&edges[0], &edges[0]), 0.0, 0.0],
        count => {
            if count == 3 {
                edges[2] = cross(&edges[0], &edges[1]);
            }
            let (dual, _) = inverse(edges);
            each!(k => if k + 1 < count { (0..3).map(|d| offset[d] * dual[d][k]).sum() } else { 0.0 })
        }
    };
    [1.0 - along[0] - along[1] - along[2], along[0], along[1], along[2]]
}

/// The weights of the simplex's point that is nearest to `point`. None is negative.
pub fn nearest_weights(corners: &[Point], point: &Point) -> [f64; 4] {
    let weights = barycentric(corners, point);
    let on_face_without = |dropped: usize| {
        let face: [Point; 3] = each!(k => corners[(k + usize::from(k >= dropped)).min(corners.len() - 1)]);
        let on_face = nearest_weights(&face[..corners.len() - 1], point);
        let weights: [f64; 4] =
            each!(k => if k == dropped { 0.0 } else { on_face[k - usize::from(k > dropped)] });
        (distance(&combination(corners, &weights), point), weights)
    };
    // The weights of a degenerate simplex are not finite, and its faces then answer for it.
    let beyond = (0..corners.len()).filter(|&k| !(0.0..f64::INFINITY).contains(&weights[k]));
    beyond.map(on_face_without).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(weights, |(_, weights)| weights)
}

/// The lower and upper corners of the smallest box round the points.
pub fn bounding_box<'a>(points: impl IntoIterator<Item = &'a Point>) -> [Point; 2] {
    points.into_iter().fold([[f64::MAX; 3], [f64::MIN; 3]], |[lower, upper], point| {
        [each!(k => lower[k].min(point[k])), each!(k => upper[k].max(point[k]))]
    })
}

/// The length of the diagonal of the points' bounding box.
pub fn box_diagonal<'a>(points: impl IntoIterator<Item = &'a Point>) -> f64 {
    let [lower, upper] = bounding_box(points);
    distance(&lower, &upper)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_point_is_inside_or_on_a_face_an_edge_or_a_corner() {
        let corners = [[0.0; 3], [2.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 2e-6]];
        for (point, nearest) in [
            ([0.5, 0.5, 1e-7], [0.5, 0.5, 1e-7]),
            ([0.5, 0.5, -3.0], [0.5, 0.5, 0.0]),
            ([2.0, 2.0, -1.0], [1.0, 1.0, 0.0]),
            ([5.0, -1.0, 0.0], [2.0, 0.0, 0.0]),
        ] {
            assert!(distance(&combination(&corners, &nearest_weights(&corners, &point)), &nearest) < 1e-14);
        }
        let flat = [[0.0; 3], [1.0, 0.0, 0.0], [1.0, 0.0, 0.0]];
        assert_eq!(combination(&flat, &nearest_weights(&flat, &[0.25, 1.0, 0.0])), [0.25, 0.0, 0.0]);
    }
}
