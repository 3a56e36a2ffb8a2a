//! Evaluates a cell's shape functions at a physical point, by Newton inversion of the isoparametric
//! map.

use crate::mesh::CellKind;
use crate::numbers::{add_scaled, difference, dot, inverse, shifted};
use std::array::from_fn;

/// How far outside a cell, as a share of its size, a point still counts as inside.
pub(super) const TOLERANCE: f64 = 1e-6;

/// None if `point` lies outside the cell. Weights past its last corner are 0.
pub fn weights_at<const D: usize>(kind: CellKind, corners: &[[f64; D]], point: [f64; D]) -> Option<[f64; 8]> {
    let weights = shape(kind, local_coordinates(kind, corners, point)?);
    weights.iter().all(|&weight| weight >= -TOLERANCE).then_some(weights)
}

/// The gradient of each corner's shape function, at a point for which [`weights_at`] has weights.
pub fn gradients_at<const D: usize>(kind: CellKind, corners: &[[f64; D]], point: [f64; D]) -> [[f64; D]; 8] {
    let mut local = local_coordinates(kind, corners, point).expect("the point is in the cell");
    if kind == CellKind::Pyramid {
        // The gradients are constant along a ray to the apex, where the map is singular.
        local[D - 1] = 0.0;
    }
    let slopes = shape_slopes(kind, local);
    let (inverted, _) = inverse(slopes.map(|weights| offset(corners, weights, point)));
    from_fn(|corner| inverted.map(|row| dot(&row, &slopes.map(|weights| weights[corner]))))
}

fn local_coordinates<const D: usize>(
    kind: CellKind,
    corners: &[[f64; D]],
    point: [f64; D],
) -> Option<[f64; D]> {
    let size =
        corners.iter().flat_map(|corner| (0..D).map(|k| (corner[k] - point[k]).abs())).fold(0.0, f64::max);
    let mut local = [0.3; D];
    for _ in 0..30 {
        let residual = offset(corners, shape(kind, local), point);
        if residual.iter().all(|x| x.abs() <= 1e-14 * size) {
            return Some(local);
        }
        let tangents = shape_slopes(kind, local).map(|weights| offset(corners, weights, point));
        for (row, residual) in inverse(tangents).0.iter().zip(residual) {
            add_scaled(&mut local, -residual, row);
        }
    }
    None
}

/// The weighted sum of the corners. It is relative to `point`, so that a mesh far from the origin loses no digits.
fn offset<const D: usize>(corners: &[[f64; D]], weights: [f64; 8], point: [f64; D]) -> [f64; D] {
    from_fn(|k| corners.iter().zip(weights).map(|(corner, weight)| weight * (corner[k] - point[k])).sum())
}

/// Each shape is linear along each local axis, so these differences are the exact derivatives.
fn shape_slopes<const D: usize>(kind: CellKind, local: [f64; D]) -> [[f64; 8]; D] {
    from_fn(|axis| difference(&shape(kind, shifted(&local, axis, 1.0)), &shape(kind, local)))
}

/// The lower and upper corner of a box that holds all that counts as inside a cell.
pub(super) fn padded_box<const D: usize>(corners: &[[f64; D]]) -> [[f64; D]; 2] {
    let (mut lower, mut upper) = (corners[0], corners[0]);
    for k in 0..D {
        for corner in corners {
            (lower[k], upper[k]) = (lower[k].min(corner[k]), upper[k].max(corner[k]));
        }
        let padding = TOLERANCE * (upper[k] - lower[k]);
        (lower[k], upper[k]) = (lower[k] - padding, upper[k] + padding);
    }
    [lower, upper]
}

/// The shape functions at reference coordinates. Unlike the collapsed cubes that quadrature uses, these
/// maps can be inverted along every edge.
fn shape<const D: usize>(kind: CellKind, local: [f64; D]) -> [f64; 8] {
    let [u, v, w] = from_fn(|axis| local.get(axis).copied().unwrap_or(0.0));
    let triangle = [1.0 - u - v, u, v];
    let square = [(1.0 - u) * (1.0 - v), u * (1.0 - v), u * v, (1.0 - u) * v];
    let mut weights = [0.0; 8];
    let mut stack = |bottom: &[f64], top: &[f64], w: f64| {
        let layers = bottom.iter().map(|x| (1.0 - w) * x).chain(top.iter().map(|x| w * x));
        weights.iter_mut().zip(layers).for_each(|(weight, value)| *weight = value);
    };
    match kind {
        CellKind::Triangle => stack(&triangle, &[], 0.0),
        CellKind::Quadrilateral => stack(&square, &[], 0.0),
        CellKind::Tetrahedron => stack(&[1.0 - u - v - w, u, v, w], &[], 0.0),
        CellKind::Hexahedron => stack(&square, &square, w),
        CellKind::Prism => stack(&triangle, &triangle, w),
        CellKind::Pyramid => stack(&square, &[1.0], w),
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quadrilateral_is_bilinear() {
        let corners = [[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [0.0, 1.0]];
        let weights = weights_at(CellKind::Quadrilateral, &corners, [0.5, 0.5]).unwrap();
        assert!(weights.iter().zip([0.375, 0.125, 0.125, 0.375]).all(|(a, b)| (a - b).abs() < 1e-14));
    }

    #[test]
    fn a_thin_slanted_cell_far_from_the_origin_is_found() {
        let corners =
            [[0.0, 0.0], [1.0, 1.0], [1.0, 1.0002], [0.0, 0.0001]].map(|corner| corner.map(|x| x + 1e4));
        let holds = |lift: f64| {
            weights_at(CellKind::Quadrilateral, &corners, [1e4 + 0.5, 1e4 + 0.5 + lift]).is_some()
        };
        assert!(holds(1e-4) && !holds(2e-4) && !holds(-1e-6));
    }
}
