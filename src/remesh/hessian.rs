//! Recovers second derivatives from nodal values, by two lumped projections of the gradient.

use super::simplex::{Point, combination, edge_matrix, measure};
use super::tensor::{IDENTITY, Tensor, outer_square, squared_length, symmetric_part};
use crate::numbers::{add_scaled, difference, dot, each, in_space, inverse_map, scaled};
use crate::parallel::Part;

/// The linear elements of a part that has only simplices.
pub struct HessianRecovery<'a, const D: usize> {
    part: &'a Part<D>,
    /// The volume of the cells round each owned node.
    patch_volumes: Vec<f64>,
}

impl<'a, const D: usize> HessianRecovery<'a, D> {
    pub fn new(part: &'a Part<D>) -> Self {
        let part = part.closed();
        let mut patch_volumes = vec![0.0; part.halo.nodes()];
        for_each_cell(part, |nodes, corners| {
            nodes.iter().for_each(|&node| patch_volumes[node] += measure(corners))
        });
        patch_volumes.truncate(part.halo.owned());
        HessianRecovery { part, patch_volumes }
    }

    /// The lumped mass of each owned node.
    pub fn volumes(&self) -> Vec<f64> {
        self.patch_volumes.iter().map(|volume| volume / (D + 1) as f64).collect()
    }

    /// The mean of [`Part::depth_at`] over the cells at each owned node, which is not 0 even on the axis.
    pub fn depths(&self) -> Vec<f64> {
        let mut sums = vec![0.0; self.part.halo.nodes()];
        for_each_cell(self.part, |nodes, corners| {
            let centre = combination(corners, &[1.0 / (D + 1) as f64; 4]);
            let share = measure(corners) * self.part.depth_at(&each!(k => centre[k]));
            nodes.iter().for_each(|&node| sums[node] += share);
        });
        sums.iter().zip(&self.patch_volumes).map(|(sum, volume)| sum / volume).collect()
    }

    /// At the owned nodes, from a scalar's values at all nodes. Collective.
    pub fn hessians(&self, values: &[f64]) -> Vec<Tensor> {
        let mut first = self.part.halo.with_ghosts(self.gradients(values, 1));
        self.part.halo.turn(&mut first, |motion, gradient| *gradient = motion.vector(gradient));
        self.hessians_from(&first, 1)
    }

    /// The `width` Hessians of each owned node, from as many gradients at each node.
    pub fn hessians_from(&self, gradients: &[Point], width: usize) -> Vec<Tensor> {
        self.gradients(gradients.as_flattened(), 3 * width).as_chunks().0.iter().map(symmetric_part).collect()
    }

    /// The greatest eᵀ H e over the edges e at each owned node. It is small where the mesh resolves the field.
    pub fn second_differences(&self, hessians: &[Tensor]) -> Vec<f64> {
        let mut greatest = vec![0.0; hessians.len()];
        for_each_cell(self.part, |nodes, corners| {
            for (&node, from) in nodes.iter().zip(corners).filter(|(node, _)| **node < hessians.len()) {
                let along = |to: &Point| squared_length(&hessians[node], &difference(to, from));
                greatest[node] = corners.iter().map(along).fold(greatest[node], f64::max);
            }
        });
        greatest
    }

    /// For each owned node, the weights on a Hessian's entries that give the node's share of ∫ (I f − f).
    pub fn interpolation_moments(&self) -> Vec<Tensor> {
        let mut moments = vec![[0.0; 6]; self.patch_volumes.len()];
        for_each_cell(self.part, |nodes, corners| {
            let (mut moment, weight) =
                ([0.0; 6], measure(corners) / (2 * (D + 1) * (D + 1) * (D + 2)) as f64);
            for (a, b) in (1..=D).flat_map(|a| (0..a).map(move |b| (a, b))) {
                add_scaled(&mut moment, weight, &outer_square(&difference(&corners[a], &corners[b])));
            }
            let moment = each!(k => moment[k] * (2.0 - IDENTITY[k]));
            for &node in nodes.iter().filter(|&&node| node < self.patch_volumes.len()) {
                add_scaled(&mut moments[node], 1.0, &moment);
            }
        });
        moments
    }

    /// The `width` gradients of each owned node, from as many values at each node.
    pub fn gradients(&self, values: &[f64], width: usize) -> Vec<Point> {
        let (mut sums, mut in_cell) =
            (vec![[0.0; 3]; width * self.patch_volumes.len()], vec![[0.0; 3]; width]);
        for_each_cell(self.part, |nodes, corners| {
            let dual = inverse_map(edge_matrix(corners)).0.map(|row| scaled(&row, measure(corners)));
            let at: [&[f64]; 4] = [0, 1, 2, D].map(|k| &values[nodes[k] * width..][..width]);
            for (component, gradient) in in_cell.iter_mut().enumerate() {
                let rises: Point =
                    each!(k => if k < D { at[k + 1][component] - at[0][component] } else { 0.0 });
                *gradient = dual.map(|row| dot(&row, &rises));
            }
            for &node in nodes.iter().filter(|&&node| node < self.patch_volumes.len()) {
                let sums = sums[node * width..][..width].as_flattened_mut();
                sums.iter_mut().zip(in_cell.as_flattened()).for_each(|(sum, share)| *sum += share);
            }
        });
        for (sums, volume) in sums.chunks_mut(width).zip(&self.patch_volumes) {
            sums.iter_mut().for_each(|sum| *sum = scaled(sum, volume.recip()));
        }
        sums
    }
}

fn for_each_cell<const D: usize>(part: &Part<D>, mut visit: impl FnMut(&[usize], &[Point])) {
    for (_, points) in part.mesh.cells.iter() {
        let points: [usize; 4] = each!(k => points[k.min(D)] as usize);
        let nodes = points.map(|point| part.node_of_point[point] as usize);
        visit(&nodes[..=D], &points.map(|point| in_space(&part.mesh.points[point]))[..=D]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{AnyMesh, CellKind, make_box};
    use crate::parallel::{Layout, World, distribute};

    #[test]
    fn the_hessian_of_a_quadratic_is_exact_inside_a_regular_mesh() {
        let Ok(AnyMesh::Plane(mesh)) = make_box(&[0.0; 2], &[1.0; 2], &[8, 8], Some(CellKind::Triangle))
        else {
            panic!("a box of two dimensions");
        };
        let part = distribute(World::SERIAL, Some(mesh), &Layout::default()).unwrap();
        let values: Vec<f64> =
            part.mesh.points.iter().map(|[x, y]| x * x + 3.0 * x * y - 2.0 * y * y).collect();
        let centre = part.mesh.points.iter().position(|&point| point == [0.5, 0.5]).unwrap();
        let found = HessianRecovery::new(&part).hessians(&values)[centre];
        let exact = [2.0, 3.0, -4.0, 0.0, 0.0, 0.0];
        assert!(found.iter().zip(exact).all(|(a, b)| (a - b).abs() < 1e-12), "{found:?}");
    }
}
