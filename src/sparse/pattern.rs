//! The sparsity pattern of a block matrix, in compressed sparse row form.

use super::block::{Block, times_vector};
use crate::numbers::{Row, Simd, prefetch};
use bytemuck::Zeroable;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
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
    /// The pattern of ILU(`fill`). A link has the level 0, and eliminating with two blocks fills one whose level is 1
    /// more than the sum of theirs.
    pub fn new<I: Iterator<Item = u32>>(rows: usize, neighbours: impl Fn(u32) -> I, fill: u8) -> Self {
        let links: usize = (0..rows as u32).map(|row| neighbours(row).count()).sum();
        let mut parts = [(); 2].map(|()| (Vec::with_capacity(rows), Vec::with_capacity(links + rows)));
        // For each row, the columns right of the diagonal that can still cause fill, with their levels.
        let (mut causes, mut cause_starts) = (Vec::<(u32, u8)>::new(), vec![0]);
        let (mut row_columns, mut pivots, mut level_of) =
            (Vec::new(), BinaryHeap::new(), vec![u8::MAX; rows]);
        for row in 0..rows as u32 {
            let mut enter = |column: u32, level: u8, level_of: &mut [u8], pivots: &mut BinaryHeap<_>| {
                let known = level_of[column as usize];
                level_of[column as usize] = known.min(level);
                if known == u8::MAX {
                    row_columns.push(column);
                }
                if column < row && level < fill && known >= fill {
                    pivots.push(Reverse(column));
                }
            };
            neighbours(row).chain([row]).for_each(|column| enter(column, 0, &mut level_of, &mut pivots));
            while let Some(Reverse(pivot)) = pivots.pop() {
                let (base, pivot) = (level_of[pivot as usize] + 1, pivot as usize);
                for &(column, level) in &causes[cause_starts[pivot]..cause_starts[pivot + 1]] {
                    if base + level <= fill {
                        enter(column, base + level, &mut level_of, &mut pivots);
                    }
                }
            }
            row_columns.sort_unstable();
            for column in row_columns.drain(..) {
                let level = std::mem::replace(&mut level_of[column as usize], u8::MAX);
                parts[usize::from(column >= row)].1.push(column);
                causes.extend((column > row && level < fill).then_some((column, level)));
            }
            cause_starts.push(causes.len());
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

    /// The slots of both parts of a row.
    #[inline(always)]
    pub fn slots(&self, row: usize) -> impl Iterator<Item = usize> + use<> {
        self.part(LOWER, row).chain(self.part(UPPER, row))
    }

    #[inline]
    pub fn slot(&self, row: u32, column: u32) -> usize {
        let slots = self.part(usize::from(column >= row), row as usize);
        let columns = &self.columns[slots.clone()];
        let place = columns.iter().filter(|&&found| found < column).count();
        assert!(columns.get(place) == Some(&column), "the pattern holds every link");
        slots.start + place
    }

    /// Asks for the entry of `vector` that the block in this slot multiplies. The slot may lie beyond the end.
    #[inline(always)]
    pub fn prefetch_column<T>(&self, vector: &[T], slot: usize) {
        if let Some(&column) = self.columns.get(slot) {
            prefetch(vector, column as usize);
        }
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
            self.prefetch_column(vector, slot.wrapping_add(ahead));
            total = total + times_vector(&blocks[slot], &vector[self.columns[slot] as usize]);
        }
        total
    }
}
