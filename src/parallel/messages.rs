//! Point-to-point transfers of plain data, for set-up and output.

use super::World;
use bytemuck::Pod;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};

const TAG: i32 = 1;
/// MPI counts are 32-bit, so longer transfers go in pieces.
const MAX_MESSAGE_BYTES: usize = 1 << 30;

impl World {
    /// Delivers `outgoing[r]` to rank `r`, and returns what each rank sent here.
    ///
    /// Only the lengths are exchanged between all pairs of ranks; an empty list needs no message.
    pub fn all_to_all<T: Pod>(self, mut outgoing: Vec<Vec<T>>) -> Vec<Vec<T>> {
        assert_eq!(outgoing.len(), self.size());
        if self.size() == 1 {
            return outgoing;
        }
        let communicator = self.communicator();
        let kept = std::mem::take(&mut outgoing[self.rank()]);
        let sent: Vec<u64> = outgoing.iter().map(|list| list.len() as u64).collect();
        let mut expected = vec![0u64; self.size()];
        communicator.all_to_all_into(&sent[..], &mut expected[..]);

        let mut incoming: Vec<Vec<T>> = expected.iter().map(|&n| vec![T::zeroed(); n as usize]).collect();
        mpi::request::scope(|scope| {
            let mut requests = Vec::new();
            for (rank, (receive_buffer, send_buffer)) in incoming.iter_mut().zip(&outgoing).enumerate() {
                let peer = communicator.process_at_rank(rank as i32);
                for bytes in bytemuck::cast_slice_mut::<T, u8>(receive_buffer).chunks_mut(MAX_MESSAGE_BYTES) {
                    requests.push(peer.immediate_receive_into_with_tag(scope, bytes, TAG));
                }
                for bytes in bytemuck::cast_slice::<T, u8>(send_buffer).chunks(MAX_MESSAGE_BYTES) {
                    requests.push(peer.immediate_send_with_tag(scope, bytes, TAG));
                }
            }
            requests.into_iter().for_each(|request| request.wait_without_status());
        });
        incoming[self.rank()] = kept;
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
        let mut outgoing = vec![Vec::new(); self.size()];
        outgoing[0] = values.to_vec();
        self.all_to_all(outgoing).concat()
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
