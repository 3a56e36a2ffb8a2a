//! Block matrices in single precision, and their incomplete factorisation.
//!
//! They only approximate the Jacobian, so half the digits cost nothing and halve the memory traffic.

mod block;
mod ilu;

pub use block::{Block, add_block, add_blocks, identity, to_block};

use crate::numbers::{Row, Simd, dispatch, each, prefetch};
use block::times_vector;
use bytemuck::Zeroable;
use std::ops::Range;

/// How many blocks ahead of their use they are fetched.
const AHEAD: usize = 32;

/// Where each block of a rank's rows is stored.
///
/// The parts left of the diagonal, from it on, and on ghosts lie apart, so that each triangular sweep
/// streams through its own memory.
pub struct Pattern {
    starts: [Vec<u32>; 3],
    columns: Vec<u32>,
}

const LOWER: usize = 0;
const UPPER: usize = 1;
const GHOST: usize = 2;

impl Pattern {
    /// With `fill`, it has room too for what eliminating each row's own neighbours adds, as in ILU(1).
    pub fn new<'a>(rows: usize, neighbours: impl Fn(usize) -> &'a [u32], fill: bool) -> Self {
        let mut parts: [(Vec<u32>, Vec<u32>); 3] = Default::default();
        let mut row_columns = Vec::new();
        for row in 0..rows as u32 {
            let own = neighbours(row as usize);
            row_columns.clear();
            row_columns.extend(own.iter().chain([&row]));
            for &pivot in own.iter().filter(|&&pivot| fill && pivot < row) {
                row_columns.extend(
                    neighbours(pivot as usize)
                        .iter()
                        .filter(|&&column| column > pivot && (column as usize) < rows),
                );
            }
            row_columns.sort_unstable();
            row_columns.dedup();
            for &column in &row_columns {
                parts[usize::from(column >= row) + usize::from(column as usize >= rows)].1.push(column);
            }
            parts.iter_mut().for_each(|(ends, columns)| ends.push(columns.len() as u32));
        }
        let mut columns = Vec::with_capacity(parts.iter().map(|part| part.1.len()).sum());
        let starts = parts.map(|(ends, part)| {
            let first = columns.len() as u32;
            columns.extend(part);
            [0].into_iter().chain(ends).map(|end| first + end).collect()
        });
        Pattern { starts, columns }
    }

    pub fn rows(&self) -> usize {
        self.starts[LOWER].len() - 1
    }

    pub fn blocks(&self) -> usize {
        self.columns.len()
    }

    #[inline(always)]
    fn part(&self, part: usize, row: usize) -> Range<usize> {
        self.starts[part][row] as usize..self.starts[part][row + 1] as usize
    }

    #[inline(always)]
    pub fn diagonal(&self, row: usize) -> usize {
        self.starts[UPPER][row] as usize
    }

    /// A row's blocks, as (slot, column).
    #[inline(always)]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, usize)> {
        let slots = self.part(LOWER, row).chain(self.part(UPPER, row)).chain(self.part(GHOST, row));
        slots.map(|slot| (slot, self.columns[slot] as usize))
    }

    /// The number of a row's blocks in this rank's columns, and in those of others.
    pub fn widths(&self, row: usize) -> [usize; 2] {
        [self.part(LOWER, row).len() + self.part(UPPER, row).len(), self.part(GHOST, row).len()]
    }

    pub fn slot(&self, row: usize, column: usize) -> usize {
        let slots = self.part(usize::from(column >= row) + usize::from(column >= self.rows()), row);
        slots.start
            + self.columns[slots]
                .iter()
                .position(|&found| found as usize == column)
                .expect("the pattern holds every link")
    }

    #[inline(always)]
    pub fn clear_row<const M: usize>(&self, blocks: &mut [Block<M>], row: usize) {
        for part in [LOWER, UPPER, GHOST] {
            for slot in self.part(part, row) {
                prefetch(blocks, slot + AHEAD);
                blocks[slot] = [[0.0; M]; M];
            }
        }
    }

    /// `product` = matrix × `vector`, where `vector` includes the ghosts.
    pub fn multiply<const M: usize>(
        &self,
        blocks: &[Block<M>],
        vector: &[[f64; M]],
        product: &mut [[f64; M]],
    ) {
        dispatch!(V => for (row, product) in product.iter_mut().enumerate() {
            let [lower, upper, ghost] = each!(part => self.gather::<V, M>(self.part(part, row), AHEAD, blocks, vector));
            (lower + upper + ghost).write(product);
        })
    }

    /// Σ block × vector over some of a row's slots. The sweep will next need the blocks `ahead` slots on.
    #[inline(always)]
    fn gather<V: Simd, const M: usize>(
        &self,
        slots: impl Iterator<Item = usize>,
        ahead: usize,
        blocks: &[Block<M>],
        vector: &[[f64; M]],
    ) -> Row<V, M> {
        let (mut total, blocks) = (Row::zeroed(), &blocks[..self.columns.len()]);
        for slot in slots {
            prefetch(blocks, slot.wrapping_add(ahead));
            total = total + times_vector(&blocks[slot], &vector[self.columns[slot] as usize]);
        }
        total
    }
}
