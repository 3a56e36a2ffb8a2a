//! A block distribution of records over the ranks, by global id.

use super::World;
use crate::error::Result;
use bytemuck::Pod;
use std::ops::Range;

/// Cuts the ids `0..total` into one contiguous range for each rank, whatever the partition.
#[derive(Clone, Copy, Debug)]
pub struct BlockDistribution {
    world: World,
    total: u64,
    length: u64,
}

impl BlockDistribution {
    pub fn new(world: World, total: u64) -> BlockDistribution {
        BlockDistribution { world, total, length: total.div_ceil(world.size() as u64).max(1) }
    }

    /// This rank's ids. May be empty.
    pub fn range(self) -> Range<u64> {
        let start = self.world.rank() as u64 * self.length;
        start.min(self.total)..(start + self.length).min(self.total)
    }

    pub(super) fn holder(self, id: u64) -> usize {
        (id / self.length) as usize
    }

    /// Moves each record to the rank that holds its id, and returns this rank's block in id order.
    /// Ids that no rank gives are left zero. Collective.
    pub fn collect<T: Pod>(self, records: impl IntoIterator<Item = (u64, T)>) -> Vec<T> {
        let Range { start, end } = self.range();
        let mut block = vec![T::zeroed(); (end - start) as usize];
        self.overwrite(&mut block, records);
        block
    }

    /// Moves each record into the `block` of the rank that holds its id. Other entries stay. Collective.
    pub fn overwrite<T: Pod>(self, block: &mut [T], records: impl IntoIterator<Item = (u64, T)>) {
        self.combine(block, records, |_, new| new);
    }

    /// [`Self::overwrite`], where an entry becomes the `combination` of itself and each record. Collective.
    pub fn combine<T: Pod>(
        self,
        block: &mut [T],
        records: impl IntoIterator<Item = (u64, T)>,
        combination: impl Fn(T, T) -> T,
    ) {
        let Range { start, end } = self.range();
        let mut enter = |id: u64, value: T| {
            let entry = &mut block[(id - start) as usize];
            *entry = combination(*entry, value);
        };
        let mut ids = vec![Vec::new(); self.world.size()];
        let mut values = vec![Vec::new(); self.world.size()];
        for (id, value) in records {
            if (start..end).contains(&id) {
                enter(id, value);
            } else {
                ids[self.holder(id)].push(id);
                values[self.holder(id)].push(value);
            }
        }
        let (ids, values) = (self.world.all_to_all(ids), self.world.all_to_all(values));
        for (id, value) in ids.into_iter().flatten().zip(values.into_iter().flatten()) {
            enter(id, value);
        }
    }

    /// This rank's block of the records that the root's `source` gives in order, which must be no more than there are
    /// ids. The root holds only its own block and one more. Collective.
    pub fn dealt_by_root<T: Pod>(
        self,
        source: impl FnOnce(&mut dyn FnMut(T)) -> Result<()>,
    ) -> Result<Vec<T>> {
        if !self.world.is_root() {
            return self.world.agree(Ok(self.world.receive(0)));
        }
        let (mut own, mut block, mut next) = (Vec::new(), Vec::new(), 1);
        let read = source(&mut |record| {
            if (own.len() as u64) < self.length {
                return own.push(record);
            }
            block.push(record);
            if block.len() as u64 == self.length {
                self.world.send(next, &std::mem::take(&mut block));
                next += 1;
            }
        });
        (next..self.world.size()).for_each(|rank| self.world.send(rank, &std::mem::take(&mut block)));
        self.world.agree(read.map(|()| own))
    }

    /// The records with the given ids, in that order, out of all ranks' blocks. Collective.
    pub fn fetch<T: Pod>(self, block: &[T], ids: impl IntoIterator<Item = u64>) -> Vec<T> {
        let start = self.range().start;
        self.world.ask(ids.into_iter().map(|id| (self.holder(id), id)), |id| block[(id - start) as usize])
    }
}
