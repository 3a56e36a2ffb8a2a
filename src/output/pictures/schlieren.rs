//! The size of the density's gradient, which a schlieren photograph shows.

use crate::fem::Quadrature;
use crate::mesh::Mesh;
use crate::numbers::{add_scaled, norm};

/// For each node, the mean of |∇ρ| over its cells. `node_of` gives each point's node.
pub fn density_gradient<const D: usize>(
    mesh: &Mesh<D>,
    density: &[f64],
    node_of: impl Fn(u32) -> usize,
) -> Vec<f64> {
    let (quadrature, mut sums) = (Quadrature::for_matrices(), vec![[0.0; 2]; density.len()]);
    for (cell, (_, points)) in mesh.cells.iter().enumerate() {
        for sample in quadrature.samples(mesh, cell) {
            let (mut gradient, base) = ([0.0; D], density[node_of(points[0])]);
            for (&point, slope) in points.iter().zip(&sample.gradient) {
                add_scaled(&mut gradient, density[node_of(point)] - base, slope);
            }
            for (&point, shape) in points.iter().zip(sample.shape) {
                add_scaled(&mut sums[node_of(point)], sample.weight * shape, &[norm(&gradient), 1.0]);
            }
        }
    }
    sums.iter().map(|[total, weight]| total / weight).collect()
}
