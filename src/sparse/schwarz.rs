//! The restricted additive Schwarz preconditioner, with block ILU on each subdomain.
//!
//! Each rank factorises its own rows and copies of the overlapping ones, and keeps only the owned part
//! of each solution. The overlap keeps the Krylov iteration count nearly constant as ranks are added.

use super::block::{Block, transposed};
use super::border::{Border, Borders};
use super::pattern::{LOWER, PREFETCH_DISTANCE, SparsityPattern, UPPER};
use super::region::{NONE, Region};
use crate::numbers::{dispatch, prefetch, prefetch_whole};
use crate::parallel::Halo;

/// Whether a solve is with a matrix or with its transpose.
#[derive(Clone, Copy, PartialEq)]
pub enum Transposition {
    Plain,
    Transposed,
}

pub struct SchwarzIlu<const M: usize> {
    /// The halo of the overlapping subdomain, which is wider than the mesh's.
    halo: Halo,
    /// The mesh's nodes from here on are idle ghosts. They have no row, and their columns are dropped.
    live_nodes: usize,
    pattern: SparsityPattern,
    row_of: Vec<u32>,
    node_of: Vec<u32>,
    /// The slots of the blocks that each exchanged row sends or receives, with their start and their number.
    exchanged_slots: Vec<u32>,
    first_exchanged_slot: Vec<u32>,
    exchanged_lengths: Vec<u16>,
    /// Ends with one extra block, which absorbs writes outside the pattern.
    pub blocks: Vec<Block<M>>,
    borders: Borders<M>,
    /// Which rows have a scalar. It is `None` on all ranks or on none.
    has_scalar: Option<Vec<bool>>,
    /// A vector in the order of the rows, and its scalars.
    work: Vec<[f64; M]>,
    scalars: Vec<f64>,
    marks: Vec<u32>,
}

impl<const M: usize> SchwarzIlu<M> {
    /// `order` lists the nodes of the halo that it is given, in the order of elimination. Collective.
    pub fn new<'a>(
        halo: &Halo,
        order: impl FnOnce(&Halo) -> Vec<u32>,
        neighbours: impl Fn(usize) -> &'a [u32],
        fill: u8,
    ) -> Self {
        let (region, owned, live_nodes) =
            (Region::around(halo, &neighbours), halo.owned(), halo.live_nodes());
        let order = order(&region.halo);
        let mut row_of = vec![NONE; order.len()];
        order.iter().zip(0..).for_each(|(&node, row)| row_of[node as usize] = row);
        let adjacent_rows = |row: u32| {
            let node = order[row as usize] as usize;
            let (nodes, end) = if node < owned {
                (neighbours(node), live_nodes)
            } else {
                (region.columns_of(node), order.len())
            };
            let row_of = &row_of[..end];
            nodes.iter().filter_map(move |&j| row_of.get(j as usize).copied())
        };
        let pattern = SparsityPattern::new(order.len(), adjacent_rows, fill);
        let slots_of = |&node: &u32| {
            let (pattern, row_of) = (&pattern, &row_of);
            region.columns_of(node as usize).iter().map(move |&column| match row_of.get(column as usize) {
                Some(&column) => pattern.slot(row_of[node as usize], column) as u32,
                None => pattern.columns.len() as u32,
            })
        };
        SchwarzIlu {
            exchanged_slots: region.exchanged_nodes.iter().flat_map(slots_of).collect(),
            halo: region.halo,
            live_nodes,
            blocks: bytemuck::zeroed_vec(pattern.columns.len() + 1),
            pattern,
            row_of,
            first_exchanged_slot: region.first_column,
            exchanged_lengths: region.lengths,
            borders: Borders::none(order.len()),
            has_scalar: None,
            work: vec![[0.0; M]; order.len()],
            scalars: vec![0.0; order.len()],
            marks: vec![0; order.len()],
            node_of: order,
        }
    }

    /// The slot of the block that couples two adjacent nodes of the mesh.
    pub fn slot(&self, node: u32, neighbour: u32) -> u32 {
        match [node, neighbour].map(|node| self.row_of[..self.live_nodes].get(node as usize)) {
            [Some(&row), Some(&column)] => self.pattern.slot(row, column) as u32,
            _ => self.pattern.columns.len() as u32,
        }
    }

    /// The blocks of a node's row, each with its column's node. That may lie beyond the mesh's ghosts.
    #[inline(always)]
    pub(super) fn row(&self, node: usize) -> impl Iterator<Item = (usize, &Block<M>)> {
        let entry =
            |slot: usize| (self.node_of[self.pattern.columns[slot] as usize] as usize, &self.blocks[slot]);
        self.pattern.slots(self.row_of[node] as usize).map(entry)
    }

    #[inline(always)]
    pub fn diagonal_slot(&self, node: usize) -> u32 {
        self.pattern.starts[UPPER][self.row_of[node] as usize]
    }

    #[inline(always)]
    pub fn diagonal(&mut self, node: usize) -> &mut Block<M> {
        let slot = self.diagonal_slot(node);
        &mut self.blocks[slot as usize]
    }

    /// The slot of any mesh node's diagonal block. An idle ghost gets the one that absorbs writes.
    #[inline(always)]
    pub fn diagonal_or_spare_slot(&self, node: usize) -> u32 {
        if node < self.live_nodes { self.diagonal_slot(node) } else { self.pattern.columns.len() as u32 }
    }

    /// The node may lie beyond the last.
    #[inline(always)]
    pub fn prefetch_row(&self, node: usize) {
        if let Some(&[row, .., later]) = self.row_of.get(node..node + 4) {
            for part in [LOWER, UPPER] {
                prefetch(&self.pattern.starts[part], later as usize);
                self.pattern.part(part, row as usize).for_each(|slot| prefetch(&self.blocks, slot));
            }
        }
    }

    #[inline(always)]
    pub fn prefetch_borders(&self, node: usize) {
        if let Some(&row) = self.row_of.get(node)
            && let Some(indices) = self.borders.border_indices(row as usize)
        {
            let [lower, upper] = [LOWER, UPPER].map(|part| self.pattern.part(part, row as usize));
            let first = indices.of(upper.start) - lower.len();
            (first..first + lower.len() + upper.len())
                .for_each(|index| prefetch(&self.borders.entries, index));
        }
    }

    #[inline(always)]
    pub fn clear_row(&mut self, node: usize) {
        for part in [LOWER, UPPER] {
            self.blocks[self.pattern.part(part, self.row_of[node] as usize)].fill([[0.0; M]; M]);
        }
    }

    /// Replaces one of a node's equations by the statement that its unknown of that index does not change.
    pub fn fix_unknown(&mut self, node: usize, index: usize) {
        for slot in self.pattern.slots(self.row_of[node] as usize) {
            self.blocks[slot].iter_mut().for_each(|column| column[index] = 0.0);
            if let Some(border) = self.find_border(node, slot) {
                self.borders.entries[border].column[index] = 0.0;
            }
        }
        self.diagonal(node)[index][index] = 1.0;
    }

    /// Gives each chosen owned node a scalar unknown, which is uncoupled until its borders are filled.
    /// Collective.
    pub fn set_scalars(&mut self, chosen: impl Iterator<Item = bool>) {
        let mut flags = vec![0_u8; self.work.len()];
        chosen.zip(&self.row_of).for_each(|(chosen, &row)| flags[row as usize] = chosen.into());
        self.halo.exchange_slots(&mut flags, 1, |node, _| self.row_of[node] as usize, |_| ());
        let has_scalar = self.has_scalar.insert(flags.into_iter().map(|flag| flag > 0).collect());
        self.borders.reset(&self.pattern, has_scalar);
    }

    pub fn drop_scalars(&mut self) {
        if self.has_scalar.take().is_some() {
            self.borders = Borders::none(self.work.len());
        }
    }

    #[inline(always)]
    pub fn has_scalar(&self, node: usize) -> bool {
        node < self.live_nodes
            && self.has_scalar.as_ref().is_some_and(|rows| rows[self.row_of[node] as usize])
    }

    #[inline(always)]
    fn find_border(&self, node: usize, slot: usize) -> Option<usize> {
        let border_indices = self.borders.border_indices(self.row_of[node] as usize)?;
        (slot < self.pattern.columns.len()).then(|| border_indices.of(slot))
    }

    /// The border of the block at `slot` in the node's row.
    #[inline(always)]
    pub fn border(&mut self, node: usize, slot: u32) -> &mut Border<M> {
        let border_index = self.find_border(node, slot as usize).unwrap_or(self.borders.discard_index());
        &mut self.borders.entries[border_index]
    }

    /// The size of the factors.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.blocks[..])
            + size_of_val(&self.pattern.columns[..])
            + size_of_val(&self.borders.entries[..])
    }

    /// Overwrites the matrix with its incomplete factors, or with those of its transpose. Collective.
    pub fn factorise(&mut self, transposition: Transposition) {
        self.complete(transposition);
        self.factorise_completed();
    }

    /// Fetches the other ranks' rows, and transposes the matrix if need be, which keeps its pattern. Collective.
    pub(super) fn complete(&mut self, transposition: Transposition) {
        self.fetch_ghost_rows();
        if transposition == Transposition::Transposed {
            self.transpose();
        }
    }

    pub(super) fn factorise_completed(&mut self) {
        self.pattern.factorise(&mut self.blocks, &mut self.borders, &mut self.marks);
    }

    fn transpose(&mut self) {
        let (pattern, borders) = (&self.pattern, &mut self.borders);
        for row in 0..pattern.rows() {
            for slot in pattern.part(UPPER, row) {
                let column = pattern.columns[slot];
                let mirror = pattern.slot(column, row as u32);
                (self.blocks[slot], self.blocks[mirror]) =
                    (transposed(&self.blocks[mirror]), transposed(&self.blocks[slot]));
                // Until the factorisation, a border is 0 unless both its rows store one.
                let indices = [row, column as usize].map(|row| borders.border_indices(row));
                if let [Some(own), Some(other)] = indices {
                    let (own, other, entries) = (own.of(slot), other.of(mirror), &mut borders.entries);
                    (entries[own], entries[other]) = (entries[other].transposed(), entries[own].transposed());
                }
            }
        }
    }

    fn fetch_ghost_rows(&mut self) {
        let ghosts = self.halo.owned()..self.work.len();
        ghosts.clone().for_each(|ghost| self.clear_row(ghost));
        let slot = |node: usize, k: usize| {
            self.exchanged_slots[self.first_exchanged_slot[node] as usize + k] as usize
        };
        let length = |node: usize| usize::from(self.exchanged_lengths[node]);
        self.halo.exchange_lists(&mut self.blocks, length, slot);
        if self.has_scalar.is_some() {
            let is_bordered = |&row: &u32| self.borders.border_indices(row as usize).is_some();
            let mut sends_borders: Vec<u8> = self.row_of.iter().map(|row| is_bordered(row).into()).collect();
            self.halo.exchange(&mut sends_borders);
            let (discard, zero) = (self.borders.discard_index(), self.borders.zero_index());
            let mut entries = std::mem::take(&mut self.borders.entries);
            let border_index = |node: usize, k: usize| {
                self.find_border(node, slot(node, k)).unwrap_or(if ghosts.contains(&node) {
                    discard
                } else {
                    zero
                })
            };
            self.halo.exchange_lists(
                &mut entries,
                |node| length(node) * usize::from(sends_borders[node]),
                border_index,
            );
            self.borders.entries = entries;
            // Fill-in can give a ghost row borders that its owner does not store, so restore the unit
            // diagonal.
            ghosts.for_each(|ghost| self.border(ghost, self.diagonal_slot(ghost)).corner = 1.0);
        }
        self.turn_ghost_rows();
    }

    /// A turned ghost's equations and unknowns both have turned axes.
    fn turn_ghost_rows(&mut self) {
        for (ghost, motion) in self.halo.turned() {
            let turned = |entries: &[f32; M]| motion.state(&entries.map(f64::from)).map(|entry| entry as f32);
            for slot in self.pattern.slots(self.row_of[ghost] as usize) {
                let half_turned = transposed(&self.blocks[slot].each_ref().map(turned));
                self.blocks[slot] = transposed(&half_turned.each_ref().map(turned));
                if let Some(index) = self.find_border(ghost, slot) {
                    let border = &mut self.borders.entries[index];
                    (border.column, border.row) = (turned(&border.column), turned(&border.row));
                }
            }
        }
    }

    /// Prefetches the work vector of a node some way after this one.
    #[inline(always)]
    fn prefetch_work(&self, node: usize) {
        if let Some(&row) = self.row_of.get(node + PREFETCH_DISTANCE) {
            prefetch_whole(&self.work, row as usize);
        }
    }

    fn load_with_ghosts(&mut self, vector: &[[f64; M]]) {
        for (node, entries) in vector.iter().enumerate() {
            self.prefetch_work(node);
            self.work[self.row_of[node] as usize] = *entries;
        }
        self.halo.exchange_slots(&mut self.work, 1, |node, _| self.row_of[node] as usize, |_| ());
        for (ghost, motion) in self.halo.turned() {
            let entries = &mut self.work[self.row_of[ghost] as usize];
            *entries = motion.state(entries);
        }
    }

    /// Applies the inverse of the factors, with 0 on the right side of each scalar's equation. Collective.
    pub fn solve(&mut self, right_side: &[[f64; M]], solution: &mut [[f64; M]]) {
        self.load_with_ghosts(right_side);
        self.scalars.fill(0.0);
        self.pattern.solve((&self.blocks, &self.borders), &mut self.work, &mut self.scalars);
        for (node, entries) in solution.iter_mut().enumerate() {
            self.prefetch_work(node);
            *entries = self.work[self.row_of[node] as usize];
        }
    }

    /// Multiplies by `blocks`, a copy of the matrix from before the factorisation. Collective.
    pub fn multiply(&mut self, blocks: &[Block<M>], vector: &[[f64; M]], product: &mut [[f64; M]]) {
        self.load_with_ghosts(vector);
        let pattern = &self.pattern;
        dispatch!(V => for (product, &row) in product.iter_mut().zip(&self.row_of) {
            let lower = pattern.row_product::<V, M>(pattern.part(LOWER, row as usize), PREFETCH_DISTANCE, blocks, &self.work);
            (lower + pattern.row_product(pattern.part(UPPER, row as usize), PREFETCH_DISTANCE, blocks, &self.work)).write(product);
        })
    }
}
