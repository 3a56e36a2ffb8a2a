//! A rank's nodes, and as many rings of other ranks' nodes around them as are cheap to work on.

use crate::parallel::Halo;
use std::collections::HashMap;

pub const NONE: u32 = u32::MAX;

/// Rings are added while all together hold at most this share of the owned nodes, or this many: a rank
/// with few nodes spends its time waiting for messages, not working.
const MOST_GHOSTS: (f64, usize) = (0.15, 1000);
const MOST_RINGS: usize = 6;

/// A node's owner, and its index there.
type Name = (u32, u32);

/// The nodes keep their indices, and the further rings follow the live ghosts.
pub struct Region {
    pub halo: Halo,
    /// The nodes whose rows travel: the shared ones and the ghosts.
    pub travellers: Vec<u32>,
    /// Where each traveller's `width` columns start.
    pub first_column: Vec<u32>,
    pub width: usize,
    /// As the row's owner lists them, with the node itself first. `NONE` pads, and stands for any beyond the region.
    pub columns: Vec<u32>,
}

impl Region {
    /// Collective.
    pub fn around<'a>(halo: &Halo, neighbours: &impl Fn(usize) -> &'a [u32]) -> Self {
        let (world, owned) = (halo.world(), halo.owned());
        let own: Vec<u32> = (0..owned as u32).collect();
        let mut ghosts = halo.names(&own);
        ghosts.truncate(halo.live_nodes() - owned);
        let first_ring = ghosts.clone();
        let name = |node: u32| match (node as usize).checked_sub(owned) {
            None => (world.rank() as u32, node),
            Some(ghost) => first_ring.get(ghost).copied().unwrap_or((NONE, NONE)),
        };
        let names_beside = |node: usize| {
            [node as u32].into_iter().chain(neighbours(node).iter().copied()).map(name).collect()
        };
        let most = MOST_GHOSTS.1.max((MOST_GHOSTS.0 * owned as f64) as usize);
        for _ in 1..MOST_RINGS {
            let (region, beyond) = Self::of(Halo::new(world, owned, &ghosts), &ghosts, &names_beside);
            let grows = !beyond.is_empty() && ghosts.len() + beyond.len() <= most;
            if !world.any(grows) {
                return region;
            } else if grows {
                ghosts.extend(beyond);
            }
        }
        Self::of(Halo::new(world, owned, &ghosts), &ghosts, &names_beside).0
    }

    /// Also gives the next ring.
    fn of(halo: Halo, ghosts: &[Name], names_beside: &impl Fn(usize) -> Vec<Name>) -> (Self, Vec<Name>) {
        let (world, owned) = (halo.world(), halo.owned());
        let mut travellers: Vec<u32> =
            halo.shared().chain(owned..halo.nodes()).map(|node| node as u32).collect();
        travellers.sort_unstable();
        travellers.dedup();
        let lists: Vec<_> = travellers
            .iter()
            .map(|&node| node as usize)
            .take_while(|&node| node < owned)
            .map(names_beside)
            .collect();
        let width = world.max(lists.iter().map(Vec::len).max().unwrap_or(1) as u64) as usize;

        let mut first_column = vec![NONE; halo.nodes()];
        travellers
            .iter()
            .zip((0..).step_by(width))
            .for_each(|(&node, first)| first_column[node as usize] = first);
        let mut names = vec![[NONE; 2]; travellers.len() * width];
        for (names, list) in names.chunks_mut(width).zip(lists) {
            names.iter_mut().zip(list).for_each(|(entry, name)| *entry = name.into());
        }
        halo.exchange_slots(&mut names, width, |node, k| first_column[node] as usize + k, |_| ());

        let known: HashMap<Name, u32> = ghosts.iter().copied().zip(owned as u32..).collect();
        let mut beyond = Vec::new();
        let node_named = |[rank, index]: [u32; 2]| {
            if rank == NONE || rank as usize == world.rank() {
                return index;
            }
            known.get(&(rank, index)).copied().unwrap_or_else(|| {
                beyond.push((rank, index));
                NONE
            })
        };
        let columns = names.into_iter().map(node_named).collect();
        beyond.sort_unstable();
        beyond.dedup();
        (Region { halo, travellers, first_column, width, columns }, beyond)
    }

    pub fn columns_of(&self, traveller: usize) -> &[u32] {
        &self.columns[self.first_column[traveller] as usize..][..self.width]
    }
}
