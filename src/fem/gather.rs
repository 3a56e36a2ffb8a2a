//! Moves a coarse grid onto fewer ranks.
//!
//! Each interface between ranks costs Krylov iterations, and a rank with a handful of nodes only waits for messages.

use super::assembly::Assembly;
use super::geometry::{Geometry, Revolution};
use super::patches::Patch;
use super::rays::approximate_rays;
use crate::parallel::{NodeName, RankGroup};
use bytemuck::Pod;

/// How the nodes and patches of a group of ranks reach its first.
pub struct Gathering {
    group: RankGroup,
    /// The places at which the gathered nodes and patches arrive.
    node_sources: Vec<usize>,
    patch_sources: Vec<usize>,
    /// The new owner and index of each node that this rank owned.
    pub destinations: Vec<[u32; 2]>,
}

impl Gathering {
    /// The values of the whole group on its leader, in the order of the ranks. Collective.
    fn joined<T: Pod>(&self, values: &[T]) -> Vec<T> {
        self.group.gather_lists(values)
    }

    fn picked<T: Pod>(&self, values: &[T], sources: &[usize]) -> Vec<T> {
        let joined = self.joined(values);
        sources.iter().map(|&source| joined[source]).collect()
    }

    fn of_nodes<T: Pod>(&self, values: &[T]) -> Vec<T> {
        self.picked(values, &self.node_sources)
    }

    /// Collective.
    pub fn of_patches<T: Pod>(&self, values: &[T]) -> Vec<T> {
        self.picked(values, &self.patch_sources)
    }
}

impl<const D: usize> Assembly<D> {
    /// This coarse grid, with the nodes of every `group` consecutive ranks on the first of them. Collective.
    pub fn gathered(&self, group: usize) -> (Assembly<D>, Gathering) {
        let scattered = &self.geometry;
        let (world, owned) = (scattered.halo.world(), scattered.owned());
        let group = RankGroup::new(world, group, owned);
        let (node_sources, patch_sources, destinations) = Default::default();
        let mut gathering = Gathering { group, node_sources, patch_sources, destinations };
        let arrived = gathering.joined(&scattered.position);
        gathering.node_sources = (0..arrived.len()).collect();
        gathering.node_sources.sort_unstable_by(|&a, &b| scattered.order.compare(&arrived[a], &arrived[b]));
        let mut new_indices = vec![0; arrived.len()];
        gathering.node_sources.iter().zip(0..).for_each(|(&source, index)| new_indices[source] = index);
        let (leader, new_indices) = (gathering.group.leader() as u32, gathering.group.scatter(&new_indices));
        gathering.destinations = new_indices.into_iter().map(|index| [leader, index]).collect();

        let patches = self.gather_patches(&mut gathering);
        let (starts, link_sources) = self.gather_rows(&gathering);
        let names = gathering.destinations.iter().map(|&[owner, index]| NodeName { owner, index, turns: 0 });
        let names = scattered.halo.names_with_ghosts(names.collect());
        let names: Vec<_> = scattered.neighbour.iter().map(|&j| names[j as usize]).collect();
        let (halo, neighbour) =
            scattered.halo.reaching(arrived.len(), &gathering.picked(&names, &link_sources));
        let offset = gathering.picked(&self.offset, &link_sources);
        let size = halo.with_ghosts(gathering.of_nodes(&scattered.size[..owned]));
        let geometry = Geometry {
            sweep: (0..arrived.len() as u32).collect(),
            position: gathering.of_nodes(&scattered.position),
            mass: gathering.of_nodes(&scattered.mass),
            size,
            rays: starts.windows(2).flat_map(|row| approximate_rays(&offset[row[0]..row[1]])).collect(),
            starts,
            neighbour,
            c_ij: gathering.picked(&scattered.c_ij, &link_sources),
            k_ij: gathering.picked(&scattered.k_ij, &link_sources),
            patches,
            revolution: scattered.revolution.as_ref().map(|whole| Revolution {
                lumped: gathering.of_nodes(&whole.lumped),
                links: Vec::new(),
                stiffness: gathering.of_nodes(&whole.stiffness),
            }),
            ..Geometry::empty(halo, scattered.order)
        };
        let (c_ji, is_exact) = (gathering.picked(&self.c_ji, &link_sources), vec![false; offset.len()]);
        (Assembly { is_exact, c_ji, offset, ..Assembly::around(geometry, self.formulation) }, gathering)
    }

    fn gather_patches(&self, gathering: &mut Gathering) -> Vec<Patch<D>> {
        let label = |patch: &Patch<D>| [gathering.destinations[patch.node as usize][1], patch.boundary];
        let labels = gathering.joined(&self.geometry.patches.iter().map(label).collect::<Vec<_>>());
        let normals =
            gathering.joined(&self.geometry.patches.iter().map(|patch| patch.normal).collect::<Vec<_>>());
        gathering.patch_sources = (0..labels.len()).collect();
        gathering.patch_sources.sort_by_key(|&source| labels[source][0]);
        let patch = |&k: &usize| Patch { node: labels[k][0], boundary: labels[k][1], normal: normals[k] };
        gathering.patch_sources.iter().map(patch).collect()
    }

    /// Where each gathered node's links start, and the places at which those links arrive.
    fn gather_rows(&self, gathering: &Gathering) -> (Vec<usize>, Vec<usize>) {
        let lengths: Vec<usize> =
            (0..self.geometry.owned()).map(|node| self.geometry.links(node).len()).collect();
        let mut arrivals = vec![0];
        for length in gathering.joined(&lengths) {
            arrivals.push(arrivals[arrivals.len() - 1] + length);
        }
        let (mut starts, mut link_sources) = (vec![0], Vec::new());
        for &source in &gathering.node_sources {
            link_sources.extend(arrivals[source]..arrivals[source + 1]);
            starts.push(link_sources.len());
        }
        (starts, link_sources)
    }
}
