//! A block distribution of records over the ranks, by global id.

use super::World;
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
        let Range { start, end } = self.range();
        let mut ids = vec![Vec::new(); self.world.size()];
        let mut values = vec![Vec::new(); self.world.size()];
        for (id, value) in records {
            if (start..end).contains(&id) {
                block[(id - start) as usize] = value;
            } else {
                ids[self.holder(id)].push(id);
                values[self.holder(id)].push(value);
            }
        }
        let (ids, values) = (self.world.all_to_all(ids), self.world.all_to_all(values));
        for (id, value) in ids.into_iter().flatten().zip(values.into_iter().flatten()) {
            block[(id - start) as usize] = value;
        }
    }

    /// The records with the given ids, in that order, out of all ranks' blocks. Collective.
    pub fn fetch<T: Pod>(self, block: &[T], ids: impl IntoIterator<Item = u64>) -> Vec<T> {
        let start = self.range().start;
        self.world.ask(ids.into_iter().map(|id| (self.holder(id), id)), |id| block[(id - start) as usize])
    }
}
