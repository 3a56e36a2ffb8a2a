//! Groups of consecutive ranks, each of which hands its nodes to its first rank.

use super::World;
use bytemuck::Pod;

/// Messages pass only within a group, and a rank with no nodes sends none.
pub struct RankGroup {
    world: World,
    leader: usize,
    nodes: usize,
    /// On a leader, the ranks that have nodes, and how many.
    members: Vec<(usize, usize)>,
}

impl RankGroup {
    /// Groups of `size` ranks, of which this one has so many `nodes`. Collective.
    pub fn new(world: World, size: usize, nodes: usize) -> Self {
        let mut group =
            RankGroup { world, leader: world.rank() - world.rank() % size, nodes, members: Vec::new() };
        let counts = world.exchange_sparse(group.to_leader(&[nodes]));
        group.members = counts.into_iter().map(|(rank, count)| (rank, count[0])).collect();
        group
    }

    pub fn leader(&self) -> usize {
        self.leader
    }

    /// The nodes that this rank holds for its group.
    pub fn gathered_nodes(&self) -> usize {
        self.members.iter().map(|&(_, nodes)| nodes).sum()
    }

    /// The values of the group's nodes on its leader, in the order of the ranks.
    pub fn gather<T: Pod>(&self, values: &[T]) -> Vec<T> {
        self.world.transfer(self.to_leader(values), &self.members).concat()
    }

    /// [`Self::gather`] for any number of values, such as those of the nodes' links.
    pub fn gather_lists<T: Pod>(&self, values: &[T]) -> Vec<T> {
        let senders: Vec<_> = self.members.iter().map(|&(rank, _)| rank).collect();
        self.world.exchange_with(self.to_leader(values), &senders).concat()
    }

    /// The reverse of [`Self::gather`].
    pub fn scatter<T: Pod>(&self, mut values: &[T]) -> Vec<T> {
        let share =
            |&(rank, nodes): &(usize, usize)| (rank, values.split_off(..nodes).unwrap_or_default().to_vec());
        let expected = (self.nodes > 0).then_some((self.leader, self.nodes));
        self.world.transfer(self.members.iter().map(share).collect(), expected.as_slice()).concat()
    }

    fn to_leader<T: Pod>(&self, values: &[T]) -> Vec<(usize, Vec<T>)> {
        (self.nodes > 0).then(|| (self.leader, values.to_vec())).into_iter().collect()
    }
}
