//! Point-to-point transfers of plain data.

use super::World;
use bytemuck::Pod;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};

const TAG: i32 = 1;
/// For even and odd rounds.
const ANNOUNCEMENT_TAGS: [i32; 2] = [3, 4];
/// MPI counts are 32-bit, so longer transfers go in pieces.
const MAX_MESSAGE_BYTES: usize = 1 << 30;

/// A list, after the rank that it goes to or comes from.
pub type Addressed<T> = (usize, Vec<T>);

fn lengths_of<T>(lists: &[Addressed<T>]) -> Vec<(usize, usize)> {
    lists.iter().map(|(rank, list)| (*rank, list.len())).collect()
}

impl World {
    /// Delivers `outgoing[r]` to rank `r`, and returns what each rank sent here. Collective.
    pub fn all_to_all<T: Pod>(self, outgoing: Vec<Vec<T>>) -> Vec<Vec<T>> {
        assert_eq!(outgoing.len(), self.size());
        let mut incoming = vec![Vec::new(); self.size()];
        let lists = outgoing.into_iter().enumerate().filter(|(_, list)| !list.is_empty());
        self.exchange_sparse(lists.collect()).into_iter().for_each(|(rank, list)| incoming[rank] = list);
        incoming
    }

    /// Delivers each list to its rank, and returns those that arrive here, in the order of their senders. Collective.
    ///
    /// Its cost grows with the number of lists, and only with the logarithm of the number of ranks.
    pub fn exchange_sparse<T: Pod>(self, outgoing: Vec<Addressed<T>>) -> Vec<Addressed<T>> {
        let lengths = self.announce(&lengths_of(&outgoing));
        lengths.iter().map(|&(rank, _)| rank).zip(self.transfer(outgoing, &lengths)).collect()
    }

    /// [`Self::exchange_sparse`] where each rank knows its `senders`, so that only those with lists take part.
    pub fn exchange_with<T: Pod>(self, outgoing: Vec<Addressed<T>>, senders: &[usize]) -> Vec<Vec<T>> {
        let sent = lengths_of(&outgoing).into_iter().map(|(rank, length)| (rank, vec![length])).collect();
        let lengths = self.transfer(sent, &Vec::from_iter(senders.iter().map(|&rank| (rank, 1))));
        self.transfer(outgoing, &Vec::from_iter(senders.iter().copied().zip(lengths.concat())))
    }

    /// Tells each of these ranks its length, by Hoefler, Siebert and Lumsdaine's non-blocking consensus: a rank enters
    /// a barrier once all that it sent has arrived, and receives until the barrier is complete.
    fn announce(self, lengths: &[(usize, usize)]) -> Vec<(usize, usize)> {
        let (mut arrived, foreign): (Vec<_>, Vec<_>) =
            lengths.iter().partition(|(rank, _)| *rank == self.rank());
        if self.size() == 1 {
            return arrived;
        }
        let (communicator, tag) =
            (self.communicator(), ANNOUNCEMENT_TAGS[usize::from(self.next_round_is_odd())]);
        mpi::request::scope(|scope| {
            let send = |entry| {
                let (rank, length): &(usize, usize) = entry;
                communicator
                    .process_at_rank(*rank as i32)
                    .immediate_synchronous_send_with_tag(scope, length, tag)
            };
            let (mut sends, mut barrier) = (Vec::from_iter(foreign.iter().map(send)), None);
            loop {
                while let Some((message, status)) =
                    communicator.any_process().immediate_matched_probe_with_tag(tag)
                {
                    arrived.push((status.source_rank() as usize, message.matched_receive().0));
                }
                sends = sends.into_iter().filter_map(|request| request.test().err()).collect();
                if sends.is_empty() {
                    barrier = barrier.unwrap_or_else(|| communicator.immediate_barrier()).test().err();
                    if barrier.is_none() {
                        break;
                    }
                }
            }
        });
        arrived.sort_unstable();
        arrived
    }

    /// Sends the lists, and receives one of the `expected` length from each of those ranks.
    pub(super) fn transfer<T: Pod>(
        self,
        mut outgoing: Vec<Addressed<T>>,
        expected: &[(usize, usize)],
    ) -> Vec<Vec<T>> {
        let own = outgoing.iter().position(|(rank, _)| *rank == self.rank());
        let mut kept = own.map(|place| outgoing.remove(place).1);
        let buffer = |&(rank, length): &(usize, usize)| {
            kept.take_if(|_| rank == self.rank()).unwrap_or_else(|| vec![T::zeroed(); length])
        };
        let mut incoming: Vec<Vec<T>> = expected.iter().map(buffer).collect();
        if self.size() == 1 {
            return incoming;
        }
        let communicator = self.communicator();
        mpi::request::scope(|scope| {
            let mut requests = Vec::new();
            for (&(rank, _), list) in
                expected.iter().zip(&mut incoming).filter(|((rank, _), _)| *rank != self.rank())
            {
                let peer = communicator.process_at_rank(rank as i32);
                for bytes in bytemuck::cast_slice_mut::<T, u8>(list).chunks_mut(MAX_MESSAGE_BYTES) {
                    requests.push(peer.immediate_receive_into_with_tag(scope, bytes, TAG));
                }
            }
            for (rank, list) in &outgoing {
                let peer = communicator.process_at_rank(*rank as i32);
                for bytes in bytemuck::cast_slice::<T, u8>(list).chunks(MAX_MESSAGE_BYTES) {
                    requests.push(peer.immediate_send_with_tag(scope, bytes, TAG));
                }
            }
            requests.into_iter().for_each(|request| request.wait_without_status());
        });
        incoming
    }

    /// Sends each item to the rank paired with it, and gives those that arrive here. Collective.
    pub fn deliver<T: Pod>(self, items: impl IntoIterator<Item = (usize, T)>) -> Vec<T> {
        let mut outgoing = vec![Vec::new(); self.size()];
        items.into_iter().for_each(|(rank, item)| outgoing[rank].push(item));
        let mut incoming = self.all_to_all(outgoing);
        if incoming.len() == 1 { incoming.remove(0) } else { incoming.concat() }
    }

    /// Every rank's values, joined in rank order, on the root. Empty elsewhere.
    pub fn gather<T: Pod>(self, values: &[T]) -> Vec<T> {
        self.exchange_sparse(vec![(0, values.to_vec())]).into_iter().flat_map(|(_, list)| list).collect()
    }

    /// The root's values, on every rank.
    pub fn broadcast<T: Pod>(self, mut values: Vec<T>) -> Vec<T> {
        if self.size() > 1 {
            let length = self.max(if self.is_root() { values.len() as u64 } else { 0 });
            values.resize(length as usize, T::zeroed());
            for bytes in bytemuck::cast_slice_mut::<T, u8>(&mut values).chunks_mut(MAX_MESSAGE_BYTES) {
                self.communicator().process_at_rank(0).broadcast_into(bytes);
            }
        }
        values
    }

    /// The root visits each rank's values in turn, and holds only one rank's at a time.
    pub fn visit_on_root<T: Pod>(self, values: &[T], mut visit: impl FnMut(&[T])) {
        if !self.is_root() {
            return self.send(0, values);
        }
        visit(values);
        (1..self.size()).for_each(|rank| visit(&self.receive(rank)));
    }

    /// Sends each query to the rank paired with it, which evaluates `answer`. Returns the replies in
    /// the order of the queries. Collective.
    pub fn ask<Q: Pod, A: Pod>(
        self,
        queries: impl IntoIterator<Item = (usize, Q)>,
        mut answer: impl FnMut(Q) -> A,
    ) -> Vec<A> {
        if self.size() == 1 {
            return queries.into_iter().map(|(_, query)| answer(query)).collect();
        }
        let mut outgoing = vec![Vec::new(); self.size()];
        let mut asked = Vec::new();
        for (rank, query) in queries {
            outgoing[rank].push(query);
            asked.push(rank as u32);
        }
        let answers =
            self.all_to_all(outgoing).into_iter().map(|list| list.into_iter().map(&mut answer).collect());
        let mut replies: Vec<_> =
            self.all_to_all(answers.collect()).into_iter().map(Vec::into_iter).collect();
        asked.iter().map(|&rank| replies[rank as usize].next().expect("each question is answered")).collect()
    }

    /// Pairs with [`World::receive`] on that rank alone.
    pub(super) fn send<T: Pod>(self, rank: usize, values: &[T]) {
        let communicator = self.communicator();
        let peer = communicator.process_at_rank(rank as i32);
        peer.send_with_tag(&(values.len() as u64), TAG);
        for bytes in bytemuck::cast_slice::<T, u8>(values).chunks(MAX_MESSAGE_BYTES) {
            peer.send_with_tag(bytes, TAG);
        }
    }

    pub(super) fn receive<T: Pod>(self, rank: usize) -> Vec<T> {
        let communicator = self.communicator();
        let peer = communicator.process_at_rank(rank as i32);
        let (length, _) = peer.receive_with_tag::<u64>(TAG);
        let mut values = vec![T::zeroed(); length as usize];
        for bytes in bytemuck::cast_slice_mut::<T, u8>(&mut values).chunks_mut(MAX_MESSAGE_BYTES) {
            peer.receive_into_with_tag(bytes, TAG);
        }
        values
    }
}
