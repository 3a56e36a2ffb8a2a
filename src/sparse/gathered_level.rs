//! A level of multigrid whose equations are solved on fewer ranks than hold its nodes.
//!
//! With a few nodes on each rank, every sweep would wait for messages, and no coarser level could join those of two ranks.

use super::block::Block;
use super::schwarz::SchwarzIlu;
use crate::parallel::{Halo, RankGroup};

pub struct GatheredLevel<const M: usize> {
    pub(super) group: RankGroup,
    /// That of the gathered nodes.
    pub(super) halo: Halo,
    /// This rank's rows before they are gathered: where each starts, and its columns, with its own node first.
    starts: Vec<usize>,
    columns: Vec<u32>,
    pub(super) blocks: Vec<Block<M>>,
    /// Where the gathered blocks belong in the factors.
    slots: Vec<u32>,
}

impl<const M: usize> GatheredLevel<M> {
    /// From the neighbours of each node before it is gathered and `after`, which must be in one order.
    pub fn new<'a>(
        (group, halo, factors): (RankGroup, Halo, &SchwarzIlu<M>),
        before: impl Iterator<Item = &'a [u32]>,
        after: impl Iterator<Item = &'a [u32]>,
    ) -> Self {
        let (mut starts, mut columns, mut slots) = (vec![0], Vec::new(), Vec::new());
        for (node, neighbours) in (0..).zip(before) {
            columns.extend([&node].into_iter().chain(neighbours));
            starts.push(columns.len());
        }
        for (node, neighbours) in (0..).zip(after) {
            slots.extend([&node].into_iter().chain(neighbours).map(|&other| factors.slot(node, other)));
        }
        GatheredLevel { group, halo, starts, blocks: bytemuck::zeroed_vec(columns.len()), columns, slots }
    }

    /// The place in `blocks` that couples two adjacent nodes.
    pub(super) fn slot(&self, node: u32, neighbour: u32) -> u32 {
        let first = self.starts[node as usize];
        let row = &self.columns[first..self.starts[node as usize + 1]];
        (first + row.iter().position(|&column| column == neighbour).expect("the row holds every link")) as u32
    }

    /// Makes the group's `blocks` the matrix of its leader's `factors`.
    pub(super) fn gather_into(&self, factors: &mut SchwarzIlu<M>) {
        factors.blocks.fill([[0.0; M]; M]);
        for (&slot, block) in self.slots.iter().zip(self.group.gather_lists(&self.blocks)) {
            factors.blocks[slot as usize] = block;
        }
    }
}
