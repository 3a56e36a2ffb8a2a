//! The sparsity pattern of a block matrix, in compressed sparse row form.

use super::block::{Block, times_vector};
use crate::numbers::{Row, Simd, prefetch};
use bytemuck::Zeroable;
use std::ops::Range;

/// How many blocks ahead to prefetch.
pub const PREFETCH_DISTANCE: usize = 32;

/// Where each block of a square matrix is stored. A block's index in storage is its *slot*.
///
/// The strictly lower and the upper triangle are stored separately, so that each triangular solve reads
/// contiguous memory.
pub struct SparsityPattern {
    pub starts: [Vec<u32>; 2],
    pub columns: Vec<u32>,
}

pub const LOWER: usize = 0;
pub const UPPER: usize = 1;

impl SparsityPattern {
    /// The pattern of ILU(0), or of ILU(1) with `fill`.
    pub fn new<I: Iterator<Item = u32>>(rows: usize, neighbours: impl Fn(u32) -> I, fill: bool) -> Self {
        let links: usize = (0..rows as u32).map(|row| neighbours(row).count()).sum();
        let mut parts = [(); 2].map(|()| (Vec::with_capacity(rows), Vec::with_capacity(links + rows)));
        let (mut row_columns, mut last_row_of) = (Vec::new(), vec![u32::MAX; rows]);
        for row in 0..rows as u32 {
            row_columns.clear();
            let mut enter = |column: u32| {
                if std::mem::replace(&mut last_row_of[column as usize], row) != row {
                    row_columns.push(column);
                }
            };
            enter(row);
            neighbours(row).for_each(|neighbour| {
                enter(neighbour);
                if fill && neighbour < row {
                    neighbours(neighbour).filter(|&column| column > neighbour).for_each(&mut enter);
                }
            });
            row_columns.sort_unstable();
            row_columns.iter().for_each(|&column| parts[usize::from(column >= row)].1.push(column));
            parts.iter_mut().for_each(|(ends, columns)| ends.push(columns.len() as u32));
        }
        let mut columns = Vec::with_capacity(parts.iter().map(|part| part.1.len()).sum());
        let starts = parts.map(|(ends, part)| {
            let first = columns.len() as u32;
            columns.extend(part);
            [0].into_iter().chain(ends).map(|end| first + end).collect()
        });
        SparsityPattern { starts, columns }
    }

    pub fn rows(&self) -> usize {
        self.starts[LOWER].len() - 1
    }

    #[inline(always)]
    pub fn part(&self, part: usize, row: usize) -> Range<usize> {
        self.starts[part][row] as usize..self.starts[part][row + 1] as usize
    }

    pub fn slot(&self, row: u32, column: u32) -> usize {
        let slots = self.part(usize::from(column >= row), row as usize);
        slots.start
            + self.columns[slots]
                .iter()
                .position(|&found| found == column)
                .expect("the pattern holds every link")
    }

    /// Σ block × vector over some of a row's slots, prefetching the block `ahead` slots further on.
    #[inline(always)]
    pub fn row_product<V: Simd, const M: usize>(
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
