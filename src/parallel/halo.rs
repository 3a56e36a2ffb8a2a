//! Ghost exchange between neighbouring ranks.

use super::{RigidMotion, World};
use crate::numbers::distinct;
use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use mpi::traits::{Communicator, Destination, Source};
use std::cell::RefCell;
use std::collections::BTreeMap;

const TAG: i32 = 2;

/// A node as any rank can name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct NodeName {
    pub owner: u32,
    /// The node's index on its owner.
    pub index: u32,
    /// How many times the periodic rotation is applied to the node.
    pub turns: i32,
}

impl NodeName {
    pub fn own(world: World, index: u32) -> Self {
        NodeName { owner: world.rank() as u32, index, turns: 0 }
    }

    pub fn is_own(&self, world: World) -> bool {
        self.owner as usize == world.rank() && self.turns == 0
    }

    pub fn turned(self, turns: i32) -> Self {
        NodeName { turns: self.turns + turns, ..self }
    }
}

/// Copies values from the nodes' owners to their ghosts. Owned nodes come first, then ghosts.
///
/// Beyond a boundary that is periodic by rotation, ghosts are *turned* images, of this rank's nodes too. An exchange
/// copies plain values, so whoever exchanges vectors must turn them.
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
    rotation: Option<RigidMotion>,
    /// The turned ghosts in order, each with its turns and their motion.
    turned: Vec<(u32, i32, RigidMotion)>,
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
    /// Ghost `k` becomes node `owned + k`. Collective.
    pub fn new(world: World, owned: usize, ghosts: &[NodeName], rotation: Option<RigidMotion>) -> Halo {
        let (mut by_owner, mut turned) = (BTreeMap::<usize, Vec<u32>>::new(), Vec::new());
        for (node, name) in (owned as u32..).zip(ghosts) {
            assert!(!name.is_own(world), "a ghost belongs to another rank, or is turned");
            by_owner.entry(name.owner as usize).or_default().push(node);
            let motion = rotation.filter(|_| name.turns != 0).map(|rotation| rotation.repeated(name.turns));
            turned.extend(motion.map(|motion| (node, name.turns, motion)));
        }
        let indices = |nodes: &[u32]| nodes.iter().map(|&node| ghosts[node as usize - owned].index).collect();
        let wanted = by_owner.iter().map(|(&rank, nodes)| (rank, indices(nodes))).collect();
        let by_reader = BTreeMap::from_iter(world.exchange_sparse(wanted));
        let link = |rank: &usize| {
            let [sent, received] = [&by_reader, &by_owner].map(|lists| lists.get(rank).map_or(0, Vec::len));
            NeighbourLink { rank: *rank as i32, sent, received }
        };
        let links = distinct(by_reader.keys().chain(by_owner.keys())).into_iter().map(link).collect();
        let [sent, received] = [by_reader, by_owner].map(|lists| lists.into_values().flatten().collect());
        Halo { world, owned, links, sent, received, idle: 0, rotation, turned, buffer: RefCell::default() }
    }

    /// Another halo in the same domain. Collective.
    pub fn with_nodes(&self, owned: usize, ghosts: &[NodeName]) -> Halo {
        Halo::new(self.world, owned, ghosts, self.rotation)
    }

    /// Another halo, with the ghosts among `names`, and the local index of each name. Collective.
    pub fn reaching(&self, owned: usize, names: &[NodeName]) -> (Halo, Vec<u32>) {
        let ghosts = distinct(names.iter().copied().filter(|name| !name.is_own(self.world)));
        let index = |name: &NodeName| match name.is_own(self.world) {
            true => name.index,
            false => (owned + ghosts.partition_point(|ghost| ghost < name)) as u32,
        };
        (self.with_nodes(owned, &ghosts), names.iter().map(index).collect())
    }

    /// An empty halo in the same domain, for a rank that works on its own.
    pub fn for_one_rank(&self) -> Halo {
        Halo::new(World::SERIAL, 0, &[], self.rotation)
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

    /// Each ghost's name, with the new index that its owner gives it. Collective.
    pub fn names(&self, new_indices: &[u32]) -> Vec<NodeName> {
        let own = new_indices.iter().map(|&index| NodeName::own(self.world, index));
        self.names_with_ghosts(own.collect()).split_off(self.owned)
    }

    /// Extends new names of the owned nodes to the ghosts. Collective.
    pub fn names_with_ghosts(&self, names: Vec<NodeName>) -> Vec<NodeName> {
        let mut names = self.with_ghosts(names);
        self.turned.iter().for_each(|&(ghost, turns, _)| names[ghost as usize].turns += turns);
        names
    }

    /// The rotation of the periodic boundaries, if they have one.
    pub fn rotation(&self) -> Option<RigidMotion> {
        self.rotation
    }

    /// Each turned ghost, with the motion that takes its owner's values to it.
    pub fn turned(&self) -> impl Iterator<Item = (usize, &RigidMotion)> {
        self.turned.iter().map(|(ghost, _, motion)| (*ghost as usize, motion))
    }

    /// `None` but for a turned ghost.
    pub fn motion_of(&self, node: usize) -> Option<&RigidMotion> {
        let found = self.turned.binary_search_by_key(&node, |&(ghost, ..)| ghost as usize);
        found.ok().map(|index| &self.turned[index].2)
    }

    /// Turns the ghosts' `values` after an exchange.
    pub fn turn<T>(&self, values: &mut [T], turn: impl Fn(&RigidMotion, &mut T)) {
        self.turned().for_each(|(ghost, motion)| turn(motion, &mut values[ghost]));
    }

    /// Turns the ghosts' states after an exchange, or other rows that hold a vector between two scalars.
    pub fn turn_states<const M: usize>(&self, states: &mut [[f64; M]]) {
        self.turn(states, |motion, u| *u = motion.state(u));
    }

    pub fn exchange_states<const M: usize>(&self, states: &mut [[f64; M]]) {
        self.exchange(states);
        self.turn_states(states);
    }

    pub fn states_with_ghosts<const M: usize>(&self, states: Vec<[f64; M]>) -> Vec<[f64; M]> {
        let mut states = self.with_ghosts(states);
        self.turn_states(&mut states);
        states
    }

    pub fn positions_with_ghosts<const D: usize>(&self, positions: &[[f64; D]]) -> Vec<[f64; D]> {
        let mut positions = self.with_ghosts(positions.to_vec());
        self.turn(&mut positions, |motion, x| *x = motion.point(x));
        positions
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
        self.exchange_along(&self.links, width, values, (|_| width, slot), work);
    }

    /// An exchange in which a node has `length(node)` entries, on which its owner and its ghosts must agree.
    pub fn exchange_lists<T: Pod>(
        &self,
        values: &mut [T],
        length: impl Fn(usize) -> usize,
        slot: impl Fn(usize, usize) -> usize,
    ) {
        let (mut sent, mut received) = (self.sent.iter(), self.received.iter());
        let entries = |nodes: &mut std::slice::Iter<u32>, count| {
            nodes.take(count).map(|&node| length(node as usize)).sum()
        };
        let in_entries = |link: &NeighbourLink| NeighbourLink {
            sent: entries(&mut sent, link.sent),
            received: entries(&mut received, link.received),
            ..*link
        };
        let links: Vec<_> = self.links.iter().map(in_entries).collect();
        self.exchange_along(&links, 1, values, (length, slot), |_| ());
    }

    /// The `links` count records of `width` entries.
    fn exchange_along<T: Pod>(
        &self,
        links: &[NeighbourLink],
        width: usize,
        values: &mut [T],
        (length, slot): (impl Fn(usize) -> usize, impl Fn(usize, usize) -> usize),
        work: impl FnOnce(&mut [T]),
    ) {
        let size = width * size_of::<T>();
        let (sent, received) =
            links.iter().fold((0, 0), |(a, b), link| (a + link.sent * size, b + link.received * size));
        let mut buffer = self.buffer.take();
        buffer.resize((sent + received).max(buffer.len()), 0);
        let (outgoing, incoming) = buffer[..sent + received].split_at_mut(sent);
        let mut entries = outgoing.chunks_exact_mut(size_of::<T>());
        for node in self.sent.iter().map(|&node| node as usize) {
            for (k, bytes) in (0..length(node)).zip(&mut entries) {
                bytes.copy_from_slice(bytemuck::bytes_of(&values[slot(node, k)]));
            }
        }
        self.transfer(links, size, outgoing, incoming, || work(values));
        let mut entries = incoming.chunks_exact(size_of::<T>());
        for node in self.received.iter().map(|&node| node as usize) {
            for (k, bytes) in (0..length(node)).zip(&mut entries) {
                values[slot(node, k)] = bytemuck::pod_read_unaligned(bytes);
            }
        }
        self.buffer.replace(buffer);
    }

    /// The transpose of an exchange and a [`Halo::turn`]: adds each ghost's numbers to its owner's.
    pub fn accumulate<T: Pod>(&self, values: &mut [T], turn: impl Fn(&RigidMotion, &mut T)) {
        self.turn(values, |motion, value| turn(&motion.inverse(), value));
        let reversed =
            |link: &NeighbourLink| NeighbourLink { sent: link.received, received: link.sent, ..*link };
        let outgoing: Vec<T> = self.received.iter().map(|&ghost| values[ghost as usize]).collect();
        let mut incoming = vec![T::zeroed(); self.sent.len()];
        let links: Vec<_> = self.links.iter().map(reversed).collect();
        self.transfer(&links, size_of::<T>(), cast_slice(&outgoing), cast_slice_mut(&mut incoming), || ());
        for (shares, &node) in incoming.chunks(1).zip(&self.sent) {
            let totals: &mut [f64] = cast_slice_mut(&mut values[node as usize..][..1]);
            totals.iter_mut().zip(cast_slice::<T, f64>(shares)).for_each(|(total, share)| *total += share);
        }
    }

    pub fn accumulate_states<const M: usize>(&self, states: &mut [[f64; M]]) {
        self.accumulate(states, |motion, u| *u = motion.state(u));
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
        if link.rank as usize == self.world.rank() {
            receive_buffer.copy_from_slice(send_buffer);
            return self.transfer(others, size, outgoing, incoming, work);
        }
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
