//! A rank's rows of a matrix on the mesh's links, together with copies of its ghosts' rows.
//!
//! Factorising both and keeping only the owned part of each solution is restricted additive Schwarz.
//! The overlap is what holds the Krylov iterations nearly constant as ranks are added.

use super::{AHEAD, Block, LOWER, Pattern, UPPER};
use crate::numbers::{dispatch, prefetch};
use crate::parallel::Halo;
use std::collections::BTreeMap;

const NONE: u32 = u32::MAX;

pub struct Overlap<const M: usize> {
    halo: Halo,
    pattern: Pattern,
    /// Idle ghosts have no row, and their columns are dropped.
    row_of: Vec<u32>,
    /// Each node's index over all ranks.
    global_index: Vec<u64>,
    /// The slots of the `width` blocks that each travelling row sends or receives, from `first_traveller`.
    travellers: Vec<u32>,
    first_traveller: Vec<u32>,
    width: usize,
    /// One more than the pattern has: the last takes whatever has no place.
    pub blocks: Vec<Block<M>>,
    /// A vector in the order of the rows.
    work: Vec<[f64; M]>,
    slot_of: Vec<u32>,
}

impl<const M: usize> Overlap<M> {
    /// `order` lists the nodes but the idle ghosts, in the order of elimination. Collective.
    pub fn new<'a>(halo: &Halo, order: &[u32], neighbours: impl Fn(usize) -> &'a [u32], fill: bool) -> Self {
        let (world, owned, nodes) = (halo.world(), halo.owned(), halo.nodes());
        let mut row_of = vec![NONE; nodes];
        order.iter().zip(0..).for_each(|(&node, row)| row_of[node as usize] = row);
        let first_index = world.offset(owned as u64);
        let mut global_index: Vec<u64> = (first_index..).take(owned).collect();
        global_index.resize(nodes, u64::MAX);
        halo.exchange(&mut global_index);

        // A travelling row's columns, as its owner lists them, with the node itself first.
        let width = 1 + world.max(halo.shared().map(|node| neighbours(node).len() as u64).max().unwrap_or(0))
            as usize;
        let (mut first_traveller, mut travelling, mut names) = (vec![NONE; nodes], Vec::new(), Vec::new());
        for node in halo.shared().chain(owned..order.len()) {
            if first_traveller[node] == NONE {
                first_traveller[node] = names.len() as u32;
                travelling.push(node);
                names.push(global_index[node]);
                if node < owned {
                    names.extend(neighbours(node).iter().map(|&j| global_index[j as usize]));
                }
                names.resize(travelling.len() * width, u64::MAX);
            }
        }
        halo.exchange_slots(&mut names, width, |node, k| first_traveller[node] as usize + k, |_| ());
        let ghosts: BTreeMap<u64, usize> =
            (owned..order.len()).map(|ghost| (global_index[ghost], ghost)).collect();
        let node_named = |name: &u64| {
            name.checked_sub(first_index)
                .filter(|&node| node < owned as u64)
                .map(|node| node as usize)
                .or(ghosts.get(name).copied())
        };
        let columns: Vec<u32> =
            names.iter().map(|name| node_named(name).map_or(NONE, |node| node as u32)).collect();

        let rows_beside = |row: u32| {
            let node = order[row as usize] as usize;
            let nodes = if node < owned {
                neighbours(node)
            } else {
                &columns[first_traveller[node] as usize..][..width]
            };
            nodes.iter().filter_map(|&j| row_of.get(j as usize).copied()).filter(|&row| row != NONE)
        };
        let pattern = Pattern::new(order.len(), rows_beside, fill);
        let mut matrix = Overlap {
            halo: halo.clone(),
            blocks: bytemuck::zeroed_vec(pattern.columns.len() + 1),
            pattern,
            row_of,
            global_index,
            travellers: Vec::new(),
            first_traveller,
            width,
            work: vec![[0.0; M]; order.len()],
            slot_of: vec![0; order.len()],
        };
        matrix.travellers = columns
            .iter()
            .enumerate()
            .map(|(k, &column)| matrix.slot(travelling[k / width] as u32, column))
            .collect();
        matrix
    }

    /// Where the block of two linked nodes is.
    pub fn slot(&self, node: u32, neighbour: u32) -> u32 {
        match [node, neighbour].map(|node| self.row_of.get(node as usize).copied().unwrap_or(NONE)) {
            [NONE, _] | [_, NONE] => self.pattern.columns.len() as u32,
            [row, column] => self.pattern.slot(row, column) as u32,
        }
    }

    #[inline(always)]
    pub fn diagonal(&mut self, node: usize) -> &mut Block<M> {
        &mut self.blocks[self.pattern.starts[UPPER][self.row_of[node] as usize] as usize]
    }

    pub fn global_index(&self, node: usize) -> u64 {
        self.global_index[node]
    }

    #[inline(always)]
    pub fn clear_row(&mut self, node: usize) {
        for part in [LOWER, UPPER] {
            for slot in self.pattern.part(part, self.row_of[node] as usize) {
                prefetch(&self.blocks, slot + AHEAD);
                self.blocks[slot] = [[0.0; M]; M];
            }
        }
    }

    /// Fetches the ghosts' rows, and overwrites the matrix with its incomplete factors. Collective.
    pub fn factorise(&mut self) {
        (self.halo.owned()..self.work.len()).for_each(|ghost| self.clear_row(ghost));
        let slot = |node: usize, k: usize| self.travellers[self.first_traveller[node] as usize + k] as usize;
        self.halo.exchange_slots(&mut self.blocks, self.width, slot, |_| ());
        self.pattern.factorise(&mut self.blocks, &mut self.slot_of);
    }

    fn spread(&mut self, vector: &[[f64; M]]) {
        vector.iter().zip(&self.row_of).for_each(|(entries, &row)| self.work[row as usize] = *entries);
        self.halo.exchange_slots(&mut self.work, 1, |node, _| self.row_of[node] as usize, |_| ());
    }

    /// Applies the inverse of the factors. Collective.
    pub fn solve(&mut self, right_side: &[[f64; M]], solution: &mut [[f64; M]]) {
        self.spread(right_side);
        self.pattern.solve(&self.blocks, &mut self.work);
        solution.iter_mut().zip(&self.row_of).for_each(|(entries, &row)| *entries = self.work[row as usize]);
    }

    /// Multiplies by `blocks`, a copy of ours from before the factorisation. Collective.
    pub fn multiply(&mut self, blocks: &[Block<M>], vector: &[[f64; M]], product: &mut [[f64; M]]) {
        self.spread(vector);
        let pattern = &self.pattern;
        dispatch!(V => for (product, &row) in product.iter_mut().zip(&self.row_of) {
            let lower = pattern.gather::<V, M>(pattern.part(LOWER, row as usize), AHEAD, blocks, &self.work);
            (lower + pattern.gather(pattern.part(UPPER, row as usize), AHEAD, blocks, &self.work)).write(product);
        })
    }
}
