//! Prepares a 2D mesh to be revolved about the x axis.

use super::Mesh;

/// How far from the axis a point on it may be given, over the height of the lowest cell around it.
const TOLERANCE: f64 = 1e-3;

/// Moves onto the axis the points that are meant to lie on it. The error is a point below it.
pub fn snap_to_axis(mesh: &mut Mesh<2>) -> Result<(), [f64; 2]> {
    let mut heights = vec![f64::INFINITY; mesh.points.len()];
    for (_, corners) in mesh.cells.iter() {
        let top = corners.iter().map(|&point| mesh.points[point as usize][1]).fold(0.0, f64::max);
        corners.iter().for_each(|&point| heights[point as usize] = heights[point as usize].min(top));
    }
    for (x, height) in mesh.points.iter_mut().zip(heights) {
        if x[1].abs() <= TOLERANCE * height {
            x[1] = 0.0;
        }
    }
    let lowest = mesh.points.iter().copied().min_by(|a, b| a[1].total_cmp(&b[1]));
    lowest.filter(|x| x[1] < 0.0).map_or(Ok(()), Err)
}
