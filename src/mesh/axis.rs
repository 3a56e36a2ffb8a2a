//! Prepares a 2D mesh to be revolved about the x axis.

use super::Mesh;

/// How far from the axis a point on it may be given, over the height of the lowest cell around it.
const TOLERANCE: f64 = 1e-3;

/// For each point, the height above the axis of the lowest cell around it.
pub fn lowest_cell_heights<const D: usize>(mesh: &Mesh<D>) -> Vec<f64> {
    let mut heights = vec![f64::INFINITY; mesh.points.len()];
    for (_, corners) in mesh.cells.iter() {
        let top = corners.iter().map(|&point| mesh.points[point as usize][1]).fold(0.0, f64::max);
        corners.iter().for_each(|&point| heights[point as usize] = heights[point as usize].min(top));
    }
    heights
}

/// Moves onto the axis the points that are meant to lie on it. Gives the lowest that is still below it, as (y, x).
pub fn snap_to_axis<const D: usize>(
    points: &mut [[f64; D]],
    lowest_cell_heights: &[f64],
) -> Option<[f64; 2]> {
    for (x, height) in points.iter_mut().zip(lowest_cell_heights) {
        if x[1].abs() <= TOLERANCE * height {
            x[1] = 0.0;
        }
    }
    points.iter().map(|x| [x[1], x[0]]).filter(|x| x[0] < 0.0).reduce(|a, b| if b < a { b } else { a })
}
