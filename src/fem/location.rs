//! Finds the cells of a distributed mesh that hold some points.

use super::isoparametric::{gradients_at, padded_box, weights_at};
use crate::mesh::KdTree;
use crate::numbers::add_scaled;
use crate::parallel::Part;

/// Where a point lies in a part.
#[derive(Clone)]
pub struct PointStencil {
    /// Which of the points it is.
    pub index: usize,
    cell: usize,
    /// The nodes of its cell, each with its weight.
    pub weights: Vec<(u32, f64)>,
}

impl PointStencil {
    /// It takes differences from one corner, so that a uniform field is reproduced exactly.
    pub fn interpolate(&self, at_node: impl Fn(u32) -> f64) -> f64 {
        let base = at_node(self.weights[0].0);
        base + self.weights.iter().map(|&(node, weight)| weight * (at_node(node) - base)).sum::<f64>()
    }

    /// The gradient of what [`Self::interpolate`] gives. `point` must be the one that was located in this `part`.
    pub fn gradient<const D: usize>(
        &self,
        part: &Part<D>,
        point: [f64; D],
        at_node: impl Fn(u32) -> f64,
    ) -> [f64; D] {
        let (kind, points) = part.mesh.cells.get(self.cell);
        let corners = Vec::from_iter(points.iter().map(|&point| part.mesh.points[point as usize]));
        let (base, mut total) = (at_node(self.weights[0].0), [0.0; D]);
        for (&(node, _), gradient) in self.weights.iter().zip(gradients_at(kind, &corners, point)) {
            add_scaled(&mut total, at_node(node) - base, &gradient);
        }
        total
    }
}

pub struct LocatedPoints {
    /// Whether each point lies in the mesh.
    pub found: Vec<bool>,
    /// Those of the points that this rank interpolates.
    pub stencils: Vec<PointStencil>,
}

impl LocatedPoints {
    /// Collective; all ranks give the same points.
    pub fn new<const D: usize>(part: &Part<D>, points: &[[f64; D]]) -> Self {
        const NOWHERE: u64 = 0;
        let tree = KdTree::new(points);
        // If several cells contain a point, the highest global id is used, so the result is independent
        // of the partition.
        let mut claims = vec![NOWHERE; points.len()];
        let mut stencils = vec![None; points.len()];
        let mut corners = Vec::new();
        for cell in (0..part.mesh.cells.len()).filter(|&cell| !points.is_empty() && part.owns_cell[cell]) {
            let (kind, cell_points) = part.mesh.cells.get(cell);
            corners.clear();
            corners.extend(cell_points.iter().map(|&point| part.mesh.points[point as usize]));
            let claim = part.cell_ids[cell] + 1;
            tree.for_each_within(&padded_box(&corners), |index| {
                if claim > claims[index]
                    && let Some(weights) = weights_at(kind, &corners, points[index])
                {
                    let nodes = cell_points.iter().map(|&point| part.node_of_point[point as usize]);
                    claims[index] = claim;
                    stencils[index] =
                        Some(PointStencil { index, cell, weights: nodes.zip(weights).collect() });
                }
            });
        }
        let mut winners = claims.clone();
        part.halo.world().max_each(&mut winners);
        let is_won = |stencil: &PointStencil| claims[stencil.index] == winners[stencil.index];
        LocatedPoints {
            found: winners.iter().map(|&claim| claim != NOWHERE).collect(),
            stencils: stencils.into_iter().flatten().filter(is_won).collect(),
        }
    }
}
