//! Fits a quadric to points of a surface, by least squares. It is exact for planes, spheres, cylinders and cones.

use crate::numbers::{add_scaled, cross, difference, dot, each, inverse, scaled};
use crate::remesh::simplex::{Point, combination, unit};
use crate::remesh::tensor::{IDENTITY, Tensor, outer_square, sandwich};

/// Keeps terms at 0 that the points leave open.
const REGULARISATION: f64 = 1e-13;

/// The terms of the height z: the first 2 give a plane through the origin, the first 6 a sphere or a cylinder.
fn terms([x, y, z]: Point) -> [f64; 9] {
    [x, y, x * x, x * y, y * y, z * z, 1.0, x * z, y * z]
}

/// What the fit says of the surface at its origin.
pub struct QuadricFit {
    pub normal: Point,
    pub squared_curvature: Tensor,
    /// The root mean square of the points' misfit, over their reach along the first axis.
    pub misfit: f64,
}

impl QuadricFit {
    /// `normal` is a first guess, and `along` the first axis. Each point comes with its weight.
    pub fn new(
        origin: &Point,
        normal: &Point,
        along: &Point,
        points: &[(Point, f64)],
        used_terms: usize,
    ) -> Self {
        let second = unit(&cross(normal, along));
        let axes = [cross(&second, normal), second, *normal];
        let local = |point: &Point| axes.map(|axis| dot(&axis, &difference(point, origin)));
        let places: Vec<Point> = points.iter().map(|(point, _)| local(point)).collect();
        let reach = |k: usize| places.iter().map(|place| place[k].abs()).fold(f64::MIN_POSITIVE, f64::max);
        // The height takes the smaller scale, since a stretched mesh is short where it is curved.
        let scale = [reach(0), reach(1), reach(0).min(reach(1))];
        let row = |(place, (_, weight)): (&Point, &(Point, f64))| {
            let place: Point = each!(k => place[k] / scale[k]);
            let mut row = terms(place);
            row[used_terms..].fill(0.0);
            (row, place[2], *weight)
        };
        let rows: Vec<([f64; 9], f64, f64)> = places.iter().zip(points).map(row).collect();
        let mut matrix: [[f64; 9]; 9] = each!(r => each!(c => REGULARISATION * f64::from(r == c)));
        let mut right = [0.0; 9];
        for &(row, height, weight) in &rows {
            (0..9).for_each(|r| add_scaled(&mut matrix[r], weight * row[r], &row));
            add_scaled(&mut right, weight * height, &row);
        }
        let c = inverse(matrix).0.map(|row| dot(&row, &right));

        let [x, y, _] = [0, 1, 2].map(|k| scaled(&axes[k], scale[k].recip()));
        let gradient = combination(&axes, &[-c[0] / scale[0], -c[1] / scale[1], 1.0 / scale[2]]);
        // The square of x + y brings the mixed term, and too much of the two others.
        let squares = [outer_square(&x), outer_square(&y), outer_square(&combination(&[x, y], &[1.0, 1.0]))];
        let curvature =
            scaled(&combination(&squares, &[2.0 * c[2] - c[3], 2.0 * c[4] - c[3], c[3]]), scale[2]);
        let misfit = rows.iter().map(|(row, height, _)| (dot(row, &c) - height).powi(2)).sum::<f64>()
            / points.len() as f64;
        QuadricFit {
            normal: unit(&gradient),
            squared_curvature: sandwich(&curvature, &IDENTITY),
            misfit: misfit.sqrt() * scale[2] / scale[0],
        }
    }
}
