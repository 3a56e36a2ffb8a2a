//! Values of the fields at any point of a distributed mesh.

#[cfg(test)]
pub mod fixtures;
mod inverse;
mod quantity;
#[cfg(test)]
mod tests;

pub use quantity::Quantity;

use crate::mesh::KdTree;
use crate::parallel::{Part, World};
use crate::simulation::Fields;
use inverse::{TOLERANCE, weights_at};

pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

/// Points located once, to be sampled many times.
pub struct Sampler {
    world: World,
    found: Vec<bool>,
    /// The points that this rank interpolates, each with the nodes of its cell and their weights.
    stencils: Vec<(usize, Vec<(u32, f64)>)>,
}

impl Sampler {
    /// Collective; all ranks give the same points.
    pub fn new<const D: usize>(part: &Part<D>, points: &[[f64; D]]) -> Sampler {
        const NOWHERE: u64 = 0;
        let tree = KdTree::new(points);
        // If several cells contain a point, the highest global id is used, so the result is independent
        // of the partition.
        let mut claims = vec![NOWHERE; points.len()];
        let mut stencils = vec![Vec::new(); points.len()];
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
                    (claims[index], stencils[index]) = (claim, nodes.zip(weights).collect());
                }
            });
        }
        let world = part.halo.world();
        let mut winners = claims.clone();
        world.max_each(&mut winners);
        let is_won = |&(index, _): &(usize, _)| claims[index] != NOWHERE && claims[index] == winners[index];
        Sampler {
            world,
            found: winners.iter().map(|&claim| claim != NOWHERE).collect(),
            stencils: stencils.into_iter().enumerate().filter(is_won).collect(),
        }
    }

    /// Whether each point lies in the mesh.
    pub fn found(&self) -> &[bool] {
        &self.found
    }

    /// Collective: a row of `quantities` for each point; NaN for those outside the mesh.
    pub fn sample(&self, fields: &Fields, quantities: &[Quantity]) -> Vec<f64> {
        let blank = |&found| std::iter::repeat_n(if found { 0.0 } else { f64::NAN }, quantities.len());
        let mut rows: Vec<f64> = self.found.iter().flat_map(blank).collect();
        for (index, stencil) in &self.stencils {
            for (value, quantity) in rows[index * quantities.len()..].iter_mut().zip(quantities) {
                // Interpolate differences from one corner, so that a uniform field is reproduced
                // exactly.
                let base = quantity.at(fields, stencil[0].0);
                let changes =
                    stencil.iter().map(|&(node, weight)| weight * (quantity.at(fields, node) - base));
                *value = base + changes.sum::<f64>();
            }
        }
        self.world.sum_each(&mut rows);
        rows
    }
}

/// The lower and upper corner of a box that holds all that counts as inside a cell.
fn padded_box<const D: usize>(corners: &[[f64; D]]) -> [[f64; D]; 2] {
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
