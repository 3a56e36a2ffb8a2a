//! The ranks of a job, and the reductions that they share.

use crate::error::{Error, Result};
use mpi::collective::SystemOperation;
use mpi::raw::{AsRaw, FromRaw};
use mpi::topology::{Color, SimpleCommunicator};
use mpi::traits::{Communicator, CommunicatorCollectives, Equivalence, Root};
use serde::{Serialize, de::DeserializeOwned};
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::time::{Duration, Instant};

/// Asks `poll` until it has a value. The pauses grow with the wait, and prolong it by a few per cent at most.
pub fn sleep_until<T>(mut poll: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        match poll() {
            Some(value) => return value,
            None => std::thread::sleep((start.elapsed() / 100).min(Duration::from_millis(20))),
        }
    }
}

/// A duplicate or a part of a caller's communicator, so that our messages never meet theirs.
pub struct PrivateCommunicator {
    communicator: ManuallyDrop<SimpleCommunicator>,
    /// See [`World::next_round_is_odd`].
    is_odd_round: Box<Cell<bool>>,
}

impl PrivateCommunicator {
    fn owning(communicator: SimpleCommunicator) -> Self {
        PrivateCommunicator { communicator: ManuallyDrop::new(communicator), is_odd_round: Box::default() }
    }

    /// Collective.
    pub fn duplicate(communicator: &SimpleCommunicator) -> Self {
        Self::owning(communicator.duplicate())
    }

    /// Whatever holds the result must be dropped before `self`.
    pub fn world(&self) -> World {
        let PrivateCommunicator { communicator, is_odd_round } = self;
        let (rank, size) = (communicator.rank() as usize, communicator.size() as usize);
        World { rank, size, handle: Some(communicator.as_raw()), is_odd_round: &raw const **is_odd_round }
    }
}

impl Drop for PrivateCommunicator {
    fn drop(&mut self) {
        let mut is_finalised = 0;
        // SAFETY: MPI allows this query at any time, and the communicator is not used again.
        unsafe {
            mpi::ffi::MPI_Finalized(&mut is_finalised);
            if is_finalised == 0 {
                ManuallyDrop::drop(&mut self.communicator);
            }
        }
    }
}

/// The ranks that solve one case together. Every method but the accessors is collective.
///
/// One rank alone makes no MPI call, so unit tests need no MPI.
#[derive(Clone, Copy, Debug)]
pub struct World {
    rank: usize,
    size: usize,
    handle: Option<mpi::ffi::MPI_Comm>,
    is_odd_round: *const Cell<bool>,
}

impl World {
    /// A rank working on its own.
    pub const SERIAL: World = World { rank: 0, size: 1, handle: None, is_odd_round: std::ptr::null() };

    pub fn rank(self) -> usize {
        self.rank
    }

    pub fn size(self) -> usize {
        self.size
    }

    pub fn is_root(self) -> bool {
        self.rank == 0
    }

    pub fn communicator(self) -> ManuallyDrop<SimpleCommunicator> {
        // SAFETY: the handle is that of a live `PrivateCommunicator`, and this copy never frees it.
        let borrow = |handle| unsafe { SimpleCommunicator::from_raw(handle) };
        ManuallyDrop::new(self.handle.map_or_else(SimpleCommunicator::self_comm, borrow))
    }

    /// The ranks that give the same `colour`, in their present order.
    pub fn split(self, colour: usize) -> PrivateCommunicator {
        let part = self.communicator().split_by_color(Color::with_value(colour as i32));
        PrivateCommunicator::owning(part.expect("every rank has a colour"))
    }

    /// Alternates from call to call. A rank can be one round of messages ahead of another, but not two.
    pub(super) fn next_round_is_odd(self) -> bool {
        // SAFETY: as for the handle.
        unsafe { self.is_odd_round.as_ref() }.is_some_and(|is_odd| is_odd.replace(!is_odd.get()))
    }

    /// A barrier for long waits. MPI's own would spin, on cores that the ranks still at work may need.
    pub fn sleep_until_all_arrive(self) {
        if self.size > 1 {
            let mut request = Some(self.communicator().immediate_barrier());
            sleep_until(|| request.take()?.test().map_err(|pending| request = Some(pending)).ok());
        }
    }

    fn reduce<T: Equivalence + Clone>(self, values: &mut [T], operation: SystemOperation) {
        // An empty slice of bytes has the address 1, which Open MPI takes for `MPI_IN_PLACE`.
        if self.size > 1 && !values.is_empty() {
            let own = values.to_vec();
            self.communicator().all_reduce_into(&own[..], values, operation);
        }
    }

    pub fn sum_each<T: Equivalence + Clone>(self, values: &mut [T]) {
        self.reduce(values, SystemOperation::sum());
    }

    pub fn max_each<T: Equivalence + Clone>(self, values: &mut [T]) {
        self.reduce(values, SystemOperation::max());
    }

    pub fn sum<T: Equivalence + Copy>(self, mut value: T) -> T {
        self.sum_each(std::slice::from_mut(&mut value));
        value
    }

    pub fn max<T: Equivalence + Copy>(self, mut value: T) -> T {
        self.max_each(std::slice::from_mut(&mut value));
        value
    }

    pub fn min<T: Equivalence + Copy>(self, mut value: T) -> T {
        self.reduce(std::slice::from_mut(&mut value), SystemOperation::min());
        value
    }

    /// The first of all ranks' `rows` in lexical order, so that ties do not depend on the partition.
    pub fn least<const N: usize>(self, rows: impl Iterator<Item = [f64; N]>) -> Option<[f64; N]> {
        let mut own = rows.reduce(|a, b| if b < a { b } else { a });
        self.any(own.is_some()).then(|| {
            std::array::from_fn(|k| {
                let least = self.min(own.map_or(f64::INFINITY, |row| row[k]));
                own = own.filter(|row| row[k] == least);
                least
            })
        })
    }

    /// The sum modulo 2⁶⁴. It goes in halves, since MPI does not guarantee wrapping on overflow.
    pub fn wrapping_sum(self, value: u64) -> u64 {
        let mut halves = [value >> 32, value & u64::from(u32::MAX)];
        self.sum_each(&mut halves);
        (halves[0] << 32).wrapping_add(halves[1])
    }

    pub fn any(self, flag: bool) -> bool {
        self.max(u8::from(flag)) > 0
    }

    /// The sum of `count` over the ranks before this one.
    pub fn offset(self, count: u64) -> u64 {
        let mut through = count;
        if self.size > 1 {
            self.communicator().scan_into(&count, &mut through, SystemOperation::sum());
        }
        through - count
    }

    /// The `values` of all ranks that share this one's memory, one after another. Each gives as many.
    pub fn gather_on_machine(self, values: &[u64]) -> Vec<u64> {
        if self.size == 1 {
            return values.to_vec();
        }
        let machine = self.communicator().split_shared(0);
        let mut all = vec![0; values.len() * machine.size() as usize];
        machine.all_gather_into(values, &mut all[..]);
        all
    }

    /// The small value of the lowest rank that has one, on every rank.
    pub fn first<T: Serialize + DeserializeOwned>(self, value: Option<T>) -> Option<T> {
        self.first_by_priority(0, value)
    }

    /// [`Self::first`] among the values with the lowest `priority`. It takes one reduction if no rank has any.
    pub fn first_by_priority<T: Serialize + DeserializeOwned>(
        self,
        priority: u8,
        value: Option<T>,
    ) -> Option<T> {
        let least = self.min(if value.is_some() {
            u64::from(priority) << 32 | self.rank as u64
        } else {
            u64::MAX >> 1
        });
        if self.size == 1 || least == u64::MAX >> 1 {
            return value;
        }
        let holder = least as u32;
        let mut bytes = serde_json::to_vec(&value).expect("plain data serialises");
        let communicator = self.communicator();
        let sender = communicator.process_at_rank(holder as i32);
        let mut length = bytes.len() as u64;
        sender.broadcast_into(&mut length);
        bytes.resize(length as usize, 0);
        sender.broadcast_into(&mut bytes[..]);
        serde_json::from_slice(&bytes).expect("every rank runs the same program")
    }

    /// Runs `work` on the root alone, which gets its value. All ranks learn of an error.
    pub fn on_root<T>(self, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        self.agree(self.is_root().then(work).transpose())
    }

    /// Turns an error on any rank into the same error on all, so that none is left waiting.
    pub fn agree<T>(self, result: Result<T>) -> Result<T> {
        match self.first::<Error>(result.as_ref().err().cloned()) {
            Some(error) => Err(error),
            None => result,
        }
    }
}
