//! Moves states between a coarse level and the user's mesh.

use super::events::Saved;
use crate::fem::Geometry;
use crate::numbers::{add_scaled, norm, scaled};
use crate::parallel::World;
use bytemuck::Pod;

/// Of a node's own value in smoothing. It makes injection nearly linear interpolation on a regular mesh.
const OWN_SHARE: f64 = 0.25;

/// Every method is collective.
pub struct Transfer {
    world: World,
    /// The owner and the index of the coarse node, for each owned node of the user's mesh.
    ancestors: Vec<[u32; 2]>,
    /// The coarse nodes that this rank owns.
    nodes: usize,
}

impl Transfer {
    /// From the user's mesh to itself.
    pub fn identity<const D: usize>(fine: &Geometry<D>) -> Self {
        let (world, nodes) = (fine.halo.world(), fine.owned());
        Transfer {
            world,
            ancestors: (0..nodes as u32).map(|node| [world.rank() as u32, node]).collect(),
            nodes,
        }
    }

    /// On to the `next` level, where `parents` names a node for each owned node of this one.
    pub fn then<const D: usize>(&self, parents: &[[u32; 2]], next: &Geometry<D>) -> Self {
        Transfer { world: self.world, ancestors: self.inject(parents), nodes: next.owned() }
    }

    /// Means by mass.
    pub fn restrict<const D: usize, const N: usize>(
        &self,
        fine: &Geometry<D>,
        values: &[[f64; N]],
    ) -> Vec<[f64; N]> {
        let weighted = values.iter().zip(&fine.mass).map(|(value, &mass)| scaled(value, mass));
        let (sums, masses) = (self.sums(weighted), self.sums(fine.mass.iter().map(|&mass| [mass])));
        sums.iter().zip(masses).map(|(sum, [mass])| scaled(sum, 1.0 / mass)).collect()
    }

    /// Over the nodes of the user's mesh within each coarse node.
    pub fn sums<const N: usize>(&self, values: impl Iterator<Item = [f64; N]>) -> Vec<[f64; N]> {
        let mut sums = vec![[0.0; N]; self.nodes];
        let (mut nodes, mut parts) =
            (vec![Vec::new(); self.world.size()], vec![Vec::new(); self.world.size()]);
        for (&[rank, node], value) in self.ancestors.iter().zip(values) {
            if rank as usize == self.world.rank() {
                add_scaled(&mut sums[node as usize], 1.0, &value);
            } else {
                nodes[rank as usize].push(node);
                parts[rank as usize].push(value);
            }
        }
        let nodes = self.world.all_to_all(nodes).concat();
        for (node, value) in nodes.into_iter().zip(self.world.all_to_all(parts).concat()) {
            add_scaled(&mut sums[node as usize], 1.0, &value);
        }
        sums
    }

    pub fn inject<T: Pod>(&self, values: &[T]) -> Vec<T> {
        let questions = self.ancestors.iter().map(|&[rank, node]| (rank as usize, node));
        self.world.ask(questions, |node| values[node as usize])
    }

    /// Moves saved fields to the user's mesh, where they do not depend on the partition.
    pub fn inject_all(&self, saved: &mut Saved) {
        for (width, values) in saved.nodal.values_mut() {
            let component =
                |k: usize| self.inject(&values.iter().skip(k).step_by(*width).copied().collect::<Vec<_>>());
            let components: Vec<Vec<f64>> = (0..*width).map(component).collect();
            *values = (0..self.ancestors.len())
                .flat_map(|node| components.iter().map(move |all| all[node]))
                .collect();
        }
    }
}

/// Rounds off the steps that injection leaves. Means keep every state physical. Collective.
pub fn smooth<const D: usize, const M: usize>(geometry: &Geometry<D>, u: Vec<[f64; M]>) -> Vec<[f64; M]> {
    let u = geometry.halo.with_ghosts(u);
    let smoothed = |node: usize| {
        let (total, mut mean) = (geometry.span(node), scaled(&u[node], OWN_SHARE));
        for link in geometry.links(node) {
            add_scaled(
                &mut mean,
                (1.0 - OWN_SHARE) * norm(&geometry.c_ij[link]) / total,
                &u[geometry.neighbour[link] as usize],
            );
        }
        mean
    };
    (0..geometry.owned()).map(smoothed).collect()
}
