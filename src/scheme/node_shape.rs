//! The shape of the cells around a node.

use crate::fem::Assembly;
use crate::numbers::{add_scaled, difference, dot, each, from_eigen, scaled, symmetric_eigen};
use crate::tuning::thin_cells::{MOST_EXTENT, PSEUDO_TIME_ASPECT};

#[derive(Clone, Copy)]
pub struct NodeShape<const D: usize> {
    /// n·S n is the square of the cells' size along a unit vector n.
    pub extent: [[f64; D]; D],
    /// The factor on the pseudo-time term. A layer of thin cells then advances as one, at the pace of their length.
    pub pseudo_time: f64,
    /// The cells' size in their second-shortest direction. Only an edge much shorter than this crosses a thin layer:
    /// the one long direction of an extruded mesh makes no layers.
    pub layer_width: f64,
}

impl<const D: usize> NodeShape<D> {
    pub fn new(assembly: &Assembly<D>, node: usize) -> Self {
        let geometry = &assembly.geometry;
        // The metric of the lumped gradient, which is about 1 / (2 h²) in a direction with the spacing h.
        let mut metric = [[0.0; D]; D];
        for c_ij in &geometry.c_ij[geometry.links(node)] {
            let weights = scaled(c_ij, 1.0 / geometry.mass[node]);
            (0..D).for_each(|d| add_scaled(&mut metric[d], weights[d], &weights));
        }
        let (values, axes) = symmetric_eigen(metric);
        let values = values.map(|value| value.max(f64::EPSILON * values.iter().sum::<f64>()));

        // The links' second moments vary less from node to node, but in a thin curved layer they overstate its thickness.
        let (mut moments, mut volume) = ([0.0; D], 0.0);
        for link in geometry.links(node) {
            let offset = &assembly.offset[link];
            let weight = dot(&difference(&geometry.c_ij[link], &assembly.c_ji[link]), offset).max(0.0);
            add_scaled(&mut moments, weight, &each!(k => dot(offset, &axes[k]).powi(2)));
            volume += weight;
        }
        let squares: [f64; D] = each!(k => (D as f64 * moments[k] / volume).min(MOST_EXTENT / values[k]));

        let second_least = |mut squares: [f64; D]| {
            squares.sort_by(f64::total_cmp);
            squares[1].sqrt()
        };
        let thickness = 2.0 * geometry.mass[node] / geometry.coefficient_sum(node);
        NodeShape {
            extent: from_eigen(squares, &axes),
            pseudo_time: (PSEUDO_TIME_ASPECT * thickness / second_least(squares)).min(1.0),
            layer_width: second_least(values.map(|value| 0.5 / value)),
        }
    }
}
