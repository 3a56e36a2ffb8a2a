//! Ghost exchange between neighbouring ranks.

use super::World;
use bytemuck::Pod;
use mpi::traits::{Communicator, Destination, Source};
use std::cell::RefCell;

const TAG: i32 = 2;

/// Copies values from the nodes' owners to their ghosts. Owned nodes come first, then ghosts.
#[derive(Clone, Debug)]
pub struct Halo {
    world: World,
    owned: usize,
    links: Vec<NeighbourLink>,
    /// The owned nodes to send, grouped by neighbour.
    sent: Vec<u32>,
    /// The ghosts to receive, grouped by neighbour.
    received: Vec<u32>,
    /// The number of trailing ghosts that have no owner. An exchange leaves their values unchanged.
    idle: usize,
    buffer: RefCell<Vec<u8>>,
}

/// How many nodes pass to and from one neighbour.
#[derive(Clone, Copy, Debug)]
struct NeighbourLink {
    rank: i32,
    sent: usize,
    received: usize,
}

impl Halo {
    /// Ghost `k` becomes node `owned + k`, and is given as its owner and its index there. Collective.
    pub fn new(world: World, owned: usize, ghosts: &[(u32, u32)]) -> Halo {
        let mut wanted = vec![Vec::new(); world.size()];
        let mut received = vec![Vec::new(); world.size()];
        for (ghost, &(owner, index)) in ghosts.iter().enumerate() {
            assert_ne!(owner as usize, world.rank(), "a ghost belongs to another rank");
            wanted[owner as usize].push(index);
            received[owner as usize].push((owned + ghost) as u32);
        }
        let sent = world.all_to_all(wanted);
        let links = (0..world.size())
            .map(|rank| NeighbourLink {
                rank: rank as i32,
                sent: sent[rank].len(),
                received: received[rank].len(),
            })
            .filter(|link| link.sent + link.received > 0)
            .collect();
        Halo {
            world,
            owned,
            links,
            sent: sent.concat(),
            received: received.concat(),
            idle: 0,
            buffer: RefCell::default(),
        }
    }

    /// Builds a halo for nodes given as (owner, index on the owner), and returns the local index of
    /// each. Collective.
    pub fn reaching(world: World, owned: usize, names: &[(u32, u32)]) -> (Halo, Vec<u32>) {
        let is_ghost = |&(rank, _): &(u32, u32)| rank as usize != world.rank();
        let mut ghosts: Vec<_> = names.iter().copied().filter(is_ghost).collect();
        ghosts.sort_unstable();
        ghosts.dedup();
        let index = |name| match is_ghost(name) {
            true => (owned + ghosts.partition_point(|ghost| ghost < name)) as u32,
            false => name.1,
        };
        (Halo::new(world, owned, &ghosts), names.iter().map(index).collect())
    }

    pub fn world(&self) -> World {
        self.world
    }

    pub fn owned(&self) -> usize {
        self.owned
    }

    /// Owned nodes and ghosts.
    pub fn nodes(&self) -> usize {
        self.live_nodes() + self.idle
    }

    /// All but the idle ghosts.
    pub fn live_nodes(&self) -> usize {
        self.owned + self.received.len()
    }

    pub fn with_idle_ghosts(self, idle: usize) -> Halo {
        Halo { idle, ..self }
    }

    /// Each ghost's owner, and the new index that the owner gives it. Collective.
    pub fn names(&self, new_indices: &[u32]) -> Vec<(u32, u32)> {
        let names =
            self.with_ghosts(new_indices.iter().map(|&index| [self.world.rank() as u32, index]).collect());
        names[self.owned..].iter().map(|&[rank, index]| (rank, index)).collect()
    }

    /// The owned nodes that other ranks hold as ghosts, some of them twice.
    pub fn shared(&self) -> impl Iterator<Item = usize> {
        self.sent.iter().map(|&node| node as usize)
    }

    /// Fills the ghosts' entries of `values`, which has one entry for each node.
    pub fn exchange<T: Pod>(&self, values: &mut [T]) {
        self.exchange_during(values, |_| ());
    }

    /// Extends the owned nodes' `values` to the ghosts.
    pub fn with_ghosts<T: Pod>(&self, mut values: Vec<T>) -> Vec<T> {
        values.resize(self.nodes(), T::zeroed());
        self.exchange(&mut values);
        values
    }

    /// Like [`Halo::exchange`], but overlaps the communication with `work`, which sees stale ghost
    /// values.
    pub fn exchange_during<T: Pod>(&self, values: &mut [T], work: impl FnOnce(&mut [T])) {
        assert_eq!(values.len(), self.nodes());
        self.exchange_slots(values, 1, |node, _| node, work);
    }

    /// The general exchange: each node has `width` entries, of which the `k`th is `values[slot(node, k)]`.
    pub fn exchange_slots<T: Pod>(
        &self,
        values: &mut [T],
        width: usize,
        slot: impl Fn(usize, usize) -> usize,
        work: impl FnOnce(&mut [T]),
    ) {
        let size = width * size_of::<T>();
        let length = (self.sent.len() + self.received.len()) * size;
        let mut buffer = self.buffer.take();
        buffer.resize(length.max(buffer.len()), 0);
        let (outgoing, incoming) = buffer[..length].split_at_mut(self.sent.len() * size);
        for (record, &node) in outgoing.chunks_exact_mut(size).zip(&self.sent) {
            for (k, bytes) in record.chunks_exact_mut(size_of::<T>()).enumerate() {
                bytes.copy_from_slice(bytemuck::bytes_of(&values[slot(node as usize, k)]));
            }
        }
        self.transfer(&self.links, size, outgoing, incoming, || work(values));
        for (record, &node) in incoming.chunks_exact(size).zip(&self.received) {
            for (k, bytes) in record.chunks_exact(size_of::<T>()).enumerate() {
                values[slot(node as usize, k)] = bytemuck::pod_read_unaligned(bytes);
            }
        }
        self.buffer.replace(buffer);
    }

    /// Posts all messages, runs `work`, then waits. Recursion keeps the requests on the stack,
    /// so that an exchange allocates nothing.
    fn transfer(
        &self,
        links: &[NeighbourLink],
        size: usize,
        outgoing: &[u8],
        incoming: &mut [u8],
        work: impl FnOnce(),
    ) {
        let Some((link, others)) = links.split_first() else {
            return work();
        };
        let (send_buffer, outgoing) = outgoing.split_at(link.sent * size);
        let (receive_buffer, incoming) = incoming.split_at_mut(link.received * size);
        let communicator = self.world.communicator();
        let peer = communicator.process_at_rank(link.rank);
        mpi::request::scope(|scope| {
            let receive_request = peer.immediate_receive_into_with_tag(scope, receive_buffer, TAG);
            let send_request = peer.immediate_send_with_tag(scope, send_buffer, TAG);
            self.transfer(others, size, outgoing, incoming, work);
            receive_request.wait_without_status();
            send_request.wait_without_status();
        });
    }

    /// Applies a renumbering of the owned nodes. The order within messages is unchanged, so this is
    /// local.
    pub(super) fn renumber(&mut self, new_of_old: &[u32]) {
        for node in &mut self.sent {
            *node = new_of_old[*node as usize];
        }
    }
}
