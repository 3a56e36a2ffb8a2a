//! The shape of the cells around a node.

use crate::fem::Assembly;
use crate::numbers::{add_scaled, difference, dot, each, from_eigen, norm, scaled, symmetric_eigen};
use crate::tuning::thin_cells::{MOST_EXTENT, PSEUDO_TIME_ASPECT};
use bytemuck::{Pod, Zeroable};

#[derive(Clone, Copy, Zeroable)]
#[repr(C)]
pub struct NodeShape<const D: usize> {
    /// n·S n is the square of the cells' size along a unit vector n.
    pub extent: [[f64; D]; D],
    /// The factor on the pseudo-time term. A layer of thin cells then advances as one, at the pace of their length.
    pub pseudo_time: f64,
    /// The cells' size in their second-shortest direction. Only an edge much shorter than this crosses a thin layer:
    /// the one long direction of an extruded mesh makes no layers.
    pub layer_width: f64,
}

// SAFETY: it holds only `f64`, and so has no padding.
unsafe impl<const D: usize> Pod for NodeShape<D> {}

/// A node's mass, and the values on its links.
#[derive(Clone, Copy)]
pub struct Star<'a, const D: usize> {
    pub mass: f64,
    pub c_ij: &'a [[f64; D]],
    pub c_ji: &'a [[f64; D]],
    pub offset: &'a [[f64; D]],
}

impl<'a, const D: usize> Star<'a, D> {
    pub fn of(assembly: &'a Assembly<D>, node: usize) -> Self {
        let (geometry, links) = (&assembly.geometry, assembly.geometry.links(node));
        Star {
            mass: geometry.mass[node],
            c_ij: &geometry.c_ij[links.clone()],
            c_ji: &assembly.c_ji[links.clone()],
            offset: &assembly.offset[links],
        }
    }

    /// (cᵢⱼ − cⱼᵢ)/2 and the offset of each link.
    pub fn skew_parts(&self) -> impl Iterator<Item = ([f64; D], &'a [f64; D])> {
        let skew = self.c_ij.iter().zip(self.c_ji).map(|(c_ij, c_ji)| scaled(&difference(c_ij, c_ji), 0.5));
        skew.zip(self.offset)
    }

    /// The eigenvalues and axes of the lumped gradient's metric: about 1 / (2 h²) in a direction with the spacing h.
    pub fn gradient_metric(&self) -> ([f64; D], [[f64; D]; D]) {
        let mut metric = [[0.0; D]; D];
        for c_ij in self.c_ij {
            let weights = scaled(c_ij, 1.0 / self.mass);
            (0..D).for_each(|d| add_scaled(&mut metric[d], weights[d], &weights));
        }
        let (values, axes) = symmetric_eigen(metric);
        (values.map(|value| value.max(f64::EPSILON * values.iter().sum::<f64>())), axes)
    }

    /// Σⱼ |cᵢⱼ|.
    pub fn area(&self) -> f64 {
        self.c_ij.iter().map(norm).sum()
    }

    /// About the least width of the cells.
    pub fn thickness(&self) -> f64 {
        2.0 * self.mass / self.area()
    }
}

impl<const D: usize> NodeShape<D> {
    pub fn new(star: &Star<D>) -> Self {
        let (values, axes) = star.gradient_metric();

        // The links' second moments vary less from node to node, but overstate a thin curved layer's thickness.
        let (mut moments, mut volume) = ([0.0; D], 0.0);
        for (skew, offset) in star.skew_parts() {
            let weight = dot(&skew, offset).max(0.0);
            add_scaled(&mut moments, weight, &each!(k => dot(offset, &axes[k]).powi(2)));
            volume += weight;
        }
        let squares: [f64; D] = each!(k => (D as f64 * moments[k] / volume).min(MOST_EXTENT / values[k]));

        let second_least = |mut squares: [f64; D]| {
            squares.sort_by(f64::total_cmp);
            squares[1].sqrt()
        };
        NodeShape {
            extent: from_eigen(squares, &axes),
            pseudo_time: (PSEUDO_TIME_ASPECT * star.thickness() / second_least(squares)).min(1.0),
            layer_width: second_least(values.map(|value| 0.5 / value)),
        }
    }
}
