//! A rank's Schwarz subdomain: its nodes, and as many layers of overlap as are cheap to work on.
//!
//! A rank with few nodes spends its time waiting for messages, so it can afford a deep overlap.

use crate::numbers::distinct;
use crate::parallel::{Halo, NodeName};
use crate::tuning::preconditioner::{MOST_LAYERS, MOST_OVERLAP};
use rustc_hash::FxHashMap;

pub const NONE: u32 = u32::MAX;

const NO_NAME: NodeName = NodeName { owner: NONE, index: NONE, turns: 0 };

/// The nodes keep their indices, and the further layers follow the live ghosts.
pub struct Region {
    pub halo: Halo,
    /// The nodes whose rows are exchanged: the shared ones and the ghosts.
    pub exchanged_nodes: Vec<u32>,
    /// Where each exchanged node's columns start, and how many it has.
    pub first_column: Vec<u32>,
    pub lengths: Vec<u16>,
    /// As the row's owner lists them, with the node itself first. `NONE` stands for any beyond the region.
    pub columns: Vec<u32>,
}

impl Region {
    /// Collective.
    pub fn around<'a>(halo: &Halo, neighbours: &impl Fn(usize) -> &'a [u32]) -> Self {
        let (world, owned) = (halo.world(), halo.owned());
        let own: Vec<u32> = (0..owned as u32).collect();
        let mut ghosts = halo.names(&own);
        ghosts.truncate(halo.live_nodes() - owned);
        let first_layer = ghosts.clone();
        let name = |node: u32| match (node as usize).checked_sub(owned) {
            None => NodeName::own(world, node),
            Some(ghost) => first_layer.get(ghost).copied().unwrap_or(NO_NAME),
        };
        let names_beside = |node: usize| {
            [node as u32].into_iter().chain(neighbours(node).iter().copied()).map(name).collect()
        };
        let most = MOST_OVERLAP.1.max((MOST_OVERLAP.0 * owned as f64) as usize);
        for _ in 1..MOST_LAYERS {
            let (region, beyond) = Self::of(halo.with_nodes(owned, &ghosts), &ghosts, &names_beside);
            let grows = !beyond.is_empty() && ghosts.len() + beyond.len() <= most;
            if !world.any(grows) {
                return region;
            } else if grows {
                ghosts.extend(beyond);
            }
        }
        Self::of(halo.with_nodes(owned, &ghosts), &ghosts, &names_beside).0
    }

    /// The region, and the names of the next layer.
    fn of(
        halo: Halo,
        ghosts: &[NodeName],
        names_beside: &impl Fn(usize) -> Vec<NodeName>,
    ) -> (Self, Vec<NodeName>) {
        let (world, owned) = (halo.world(), halo.owned());
        let exchanged_nodes = distinct(halo.shared().chain(owned..halo.nodes()).map(|node| node as u32));
        let shared = exchanged_nodes.iter().map(|&node| node as usize).take_while(|&node| node < owned);
        let lists: Vec<_> = shared.map(names_beside).collect();
        let mut lengths = vec![0; halo.nodes()];
        exchanged_nodes
            .iter()
            .zip(&lists)
            .for_each(|(&node, list)| lengths[node as usize] = list.len() as u16);
        halo.exchange(&mut lengths);

        let (mut first_column, mut count) = (vec![NONE; halo.nodes()], 0);
        for &node in &exchanged_nodes {
            first_column[node as usize] = count;
            count += u32::from(lengths[node as usize]);
        }
        let (mut names, length) = (lists.concat(), |node: usize| usize::from(lengths[node]));
        names.resize(count as usize, NO_NAME);
        halo.exchange_lists(&mut names, length, |node, k| first_column[node] as usize + k);
        for (ghost, name) in (owned..).zip(ghosts) {
            let row = &mut names[first_column[ghost] as usize..][..length(ghost)];
            row.iter_mut().for_each(|other| other.turns += name.turns);
        }

        let known: FxHashMap<NodeName, u32> = ghosts.iter().copied().zip(owned as u32..).collect();
        let mut beyond = Vec::new();
        let node_named = |name: NodeName| {
            if name.owner == NONE || name.is_own(world) {
                return name.index;
            }
            known.get(&name).copied().unwrap_or_else(|| {
                beyond.push(name);
                NONE
            })
        };
        let columns = names.into_iter().map(node_named).collect();
        (Region { halo, exchanged_nodes, first_column, lengths, columns }, distinct(beyond))
    }

    pub fn columns_of(&self, node: usize) -> &[u32] {
        &self.columns[self.first_column[node] as usize..][..usize::from(self.lengths[node])]
    }
}
