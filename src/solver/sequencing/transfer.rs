//! Restriction and prolongation between a coarse grid and the user's mesh.

use crate::fem::Geometry;
use crate::numbers::{add_scaled, distinct, norm, scaled};
use crate::parallel::World;
use crate::solver::restart::RestartState;
use crate::tuning::sequencing::OWN_WEIGHT;
use bytemuck::Pod;

/// Every method is collective. Messages hold one entry for each coarse node, never for each fine one:
/// the few ranks that hold a gathered grid would otherwise receive the whole mesh.
pub struct Transfer {
    world: World,
    /// The owner and the index of each coarse node that holds some of this rank's part of the user's mesh.
    ancestors: Vec<[u32; 2]>,
    /// The place in `ancestors`, for each owned node of the user's mesh.
    places: Vec<u32>,
    /// The coarse nodes that this rank owns.
    nodes: usize,
}

impl Transfer {
    /// From the user's mesh to itself.
    pub fn identity<const D: usize>(fine: &Geometry<D>) -> Self {
        let (world, nodes) = (fine.halo.world(), fine.owned());
        let places: Vec<u32> = (0..nodes as u32).collect();
        let ancestors = places.iter().map(|&node| [world.rank() as u32, node]).collect();
        Transfer { world, ancestors, places, nodes }
    }

    /// On to the `next` grid, where `parents` names a node for each owned node of this one.
    pub fn then<const D: usize>(&self, parents: &[[u32; 2]], next: &Geometry<D>) -> Self {
        let names = self.of_ancestors(parents);
        let ancestors = distinct(names.iter().copied());
        let new_places: Vec<u32> =
            names.iter().map(|name| ancestors.partition_point(|ancestor| ancestor < name) as u32).collect();
        Transfer { world: self.world, ancestors, places: self.spread(&new_places), nodes: next.owned() }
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
        let mut own_sums = vec![[0.0; N]; self.ancestors.len()];
        for (&place, value) in self.places.iter().zip(values) {
            add_scaled(&mut own_sums[place as usize], 1.0, &value);
        }
        let (mut nodes, mut parts) =
            (vec![Vec::new(); self.world.size()], vec![Vec::new(); self.world.size()]);
        for (&[rank, node], part) in self.ancestors.iter().zip(own_sums) {
            nodes[rank as usize].push(node);
            parts[rank as usize].push(part);
        }
        let (nodes, parts) = (self.world.all_to_all(nodes), self.world.all_to_all(parts));
        let mut sums = vec![[0.0; N]; self.nodes];
        for (&node, part) in nodes.iter().flatten().zip(parts.iter().flatten()) {
            add_scaled(&mut sums[node as usize], 1.0, part);
        }
        sums
    }

    pub fn inject<T: Pod>(&self, values: &[T]) -> Vec<T> {
        self.spread(&self.of_ancestors(values))
    }

    fn of_ancestors<T: Pod>(&self, values: &[T]) -> Vec<T> {
        let questions = self.ancestors.iter().map(|&[rank, node]| (rank as usize, node));
        self.world.ask(questions, |node| values[node as usize])
    }

    fn spread<T: Copy>(&self, of_ancestors: &[T]) -> Vec<T> {
        self.places.iter().map(|&place| of_ancestors[place as usize]).collect()
    }

    /// Moves restart fields to the user's mesh, where they do not depend on the partition.
    pub fn inject_all(&self, restart: &mut RestartState) {
        for (width, values) in restart.nodal.values_mut() {
            let component =
                |k: usize| self.inject(&values.iter().skip(k).step_by(*width).copied().collect::<Vec<_>>());
            let components: Vec<Vec<f64>> = (0..*width).map(component).collect();
            *values =
                (0..self.places.len()).flat_map(|node| components.iter().map(move |all| all[node])).collect();
        }
    }
}

/// One Jacobi sweep, which smooths the steps that injection leaves. Means keep every state physical. Collective.
pub fn smooth<const D: usize, const M: usize>(geometry: &Geometry<D>, u: Vec<[f64; M]>) -> Vec<[f64; M]> {
    let u = geometry.halo.states_with_ghosts(u);
    let smoothed = |node: usize| {
        let (total, mut mean) = (geometry.coefficient_sum(node), scaled(&u[node], OWN_WEIGHT));
        for link in geometry.links(node) {
            add_scaled(
                &mut mean,
                (1.0 - OWN_WEIGHT) * norm(&geometry.c_ij[link]) / total,
                &u[geometry.neighbour[link] as usize],
            );
        }
        mean
    };
    (0..geometry.owned()).map(smoothed).collect()
}
