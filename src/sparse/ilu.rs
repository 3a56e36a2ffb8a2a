//! Incomplete block LU factorisation, within a given pattern.

use super::Block;
use super::block::{inverted, times_vector};
use super::border::{Border, BorderIndices, BorderedSum, Borders};
use super::bordered_block::{BorderedBlock, inverted_with_border};
use super::pattern::{LOWER, PREFETCH_DISTANCE, SparsityPattern, UPPER};
use crate::numbers::{Row, Simd, dispatch, prefetch, prefetch_whole};
use bytemuck::Zeroable;

/// The row that is being eliminated. A block's *place* is its index in the row.
struct WorkingRow<'a, V: Simd> {
    blocks: Vec<BorderedBlock<V::Singles>>,
    /// For each column, its place in the last row that had it, plus the blocks in all rows before that one.
    marks: &'a mut [u32],
    blocks_before: u32,
    /// The slot of each block in a pivot's row that changes one in this row, and the place of that one.
    updates: Vec<[u32; 2]>,
    /// Where each pivot's updates end.
    ends: Vec<usize>,
}

impl SparsityPattern {
    /// Overwrites the matrix with L, U and the inverses of U's diagonal blocks.
    ///
    /// `marks` is scratch space, with one entry for each row.
    pub(super) fn factorise<const M: usize>(
        &self,
        blocks: &mut [Block<M>],
        borders: &mut Borders<M>,
        marks: &mut [u32],
    ) {
        marks.fill(u32::MAX);
        let longest = |part: usize| (0..self.rows()).map(|row| self.part(part, row).len()).max().unwrap_or(0);
        let (lower, upper) = (longest(LOWER), longest(UPPER));
        dispatch!(V => {
            let mut work = WorkingRow::<V> {
                blocks: vec![BorderedBlock::zeroed(); lower + upper],
                marks,
                blocks_before: 0,
                updates: Vec::new(),
                ends: vec![0; lower],
            };
            for row in 0..self.rows() {
                self.list_updates(row, blocks, &mut work);
                let matrix = (&mut *blocks, &mut *borders);
                match matrix.1.border_indices(row) {
                    None => self.eliminate::<V, M, false>((row, Zeroable::zeroed()), matrix, &mut work),
                    Some(indices) => self.eliminate::<V, M, true>((row, indices), matrix, &mut work),
                }
            }
        })
    }

    /// No branch asks whether a block lies in the pattern, which the processor could not foresee.
    #[inline(always)]
    fn list_updates<V: Simd, const M: usize>(
        &self,
        row: usize,
        blocks: &[Block<M>],
        work: &mut WorkingRow<V>,
    ) {
        let (first, mut count) = (work.blocks_before, 0);
        for part in [LOWER, UPPER] {
            for slot in self.part(part, row) {
                prefetch(blocks, slot + PREFETCH_DISTANCE);
                self.prefetch_column(work.marks, slot + PREFETCH_DISTANCE);
                work.marks[self.columns[slot] as usize] = work.blocks_before;
                work.blocks_before += 1;
            }
        }
        for &pivot in self.starts[LOWER]
            .get(row + 2..row + 4)
            .map_or(&[][..], |ends| &self.columns[ends[0] as usize..ends[1] as usize])
        {
            prefetch(&self.columns, self.starts[UPPER][pivot as usize] as usize);
        }
        for (&pivot, end) in self.columns[self.part(LOWER, row)].iter().zip(&mut work.ends) {
            let above = self.part(UPPER, pivot as usize);
            prefetch_whole(blocks, above.start);
            if work.updates.len() < count + above.len() {
                work.updates.resize(count + above.len(), [0; 2]);
            }
            for (source, &column) in (above.start as u32 + 1..).zip(&self.columns[above.start + 1..above.end])
            {
                let place = work.marks[column as usize].wrapping_sub(first);
                work.updates[count] = [source, place];
                count += usize::from(place < work.blocks_before - first);
            }
            *end = count;
        }
        // In 2D the pivots' rows are still in the cache.
        if M == 5 {
            work.updates[..count].iter().for_each(|&[source, _]| prefetch_whole(blocks, source as usize));
        }
    }

    #[inline(always)]
    fn eliminate<V: Simd, const M: usize, const BORDERED: bool>(
        &self,
        (row, indices): (usize, BorderIndices),
        (blocks, borders): (&mut [Block<M>], &mut Borders<M>),
        work: &mut WorkingRow<V>,
    ) {
        let (lower, upper, none) = (self.part(LOWER, row), self.part(UPPER, row), Border::zeroed());
        for (part, first) in [(lower.clone(), 0), (upper.clone(), lower.len())] {
            for (slot, block) in part.zip(&mut work.blocks[first..]) {
                let border = if BORDERED { &borders.entries[indices.of(slot)] } else { &none };
                if BORDERED {
                    prefetch(&borders.entries, indices.of(slot) + PREFETCH_DISTANCE);
                }
                block.read::<M, BORDERED>((&blocks[slot], border));
            }
        }
        let mut done = 0;
        for (place, slot) in lower.clone().enumerate() {
            let pivot = self.columns[slot] as usize;
            let (diagonal, pivot_indices) =
                (self.starts[UPPER][pivot] as usize, borders.border_indices(pivot).filter(|_| BORDERED));
            let border =
                pivot_indices.map_or(&Border::UNIT, |indices| &borders.entries[indices.of(diagonal)]);
            let mut multiplier = BorderedBlock::zeroed();
            multiplier.add_product::<M, BORDERED>(&work.blocks[place], (&blocks[diagonal], border));
            blocks[slot] = multiplier.block();
            if BORDERED {
                borders.entries[indices.of(slot)] = multiplier.border();
            }
            let negated = multiplier.negated();
            for &[source, target] in &work.updates[done..work.ends[place]] {
                let border =
                    pivot_indices.map_or(&none, |indices| &borders.entries[indices.of(source as usize)]);
                work.blocks[target as usize]
                    .add_product::<M, BORDERED>(&negated, (&blocks[source as usize], border));
            }
            done = work.ends[place];
        }
        for (slot, block) in upper.clone().zip(&work.blocks[lower.len()..]) {
            blocks[slot] = block.block();
            if BORDERED {
                borders.entries[indices.of(slot)] = block.border();
            }
        }
        let block = &mut blocks[upper.start];
        if BORDERED {
            let border = &mut borders.entries[indices.of(upper.start)];
            (*block, *border) = inverted_with_border::<V, M>((block, border));
        } else {
            *block = inverted::<V, M>(block);
        }
    }

    /// Applies the inverse of L U in place. The `scalars` of rows with no borders must be 0.
    pub(super) fn solve<const M: usize>(
        &self,
        (factors, borders): (&[Block<M>], &Borders<M>),
        solution: &mut [[f64; M]],
        scalars: &mut [f64],
    ) {
        dispatch!(V => {
            for row in 0..self.rows() {
                let slots = self.part(LOWER, row);
                let known = match borders.border_indices(row) {
                    None => self.row_product::<V, M>(slots, PREFETCH_DISTANCE, factors, solution),
                    Some(border_indices) => {
                        let (known, scalar) = borders.row_product::<V>(self, slots, (border_indices.shifts[LOWER], PREFETCH_DISTANCE), factors, (solution, scalars));
                        scalars[row] -= scalar;
                        known
                    }
                };
                (Row::read(&solution[row]) - known).write(&mut solution[row]);
            }
            for row in (0..self.rows()).rev() {
                let (upper, behind) = (self.part(UPPER, row), PREFETCH_DISTANCE.wrapping_neg());
                let (slots, inverse) = ((upper.start + 1..upper.end).rev(), &factors[upper.start]);
                prefetch(factors, upper.start.wrapping_add(behind));
                let solved = match borders.border_indices(row) {
                    None => {
                        let known = self.row_product::<V, M>(slots, behind, factors, solution);
                        times_vector::<V, M>(inverse, &(Row::read(&solution[row]) - known).to_array())
                    }
                    Some(border_indices) => {
                        let (known, scalar) = borders.row_product::<V>(self, slots, (border_indices.shifts[UPPER], behind), factors, (solution, scalars));
                        let (rest, border) = ((Row::read(&solution[row]) - known).to_array(), &borders.entries[border_indices.of(upper.start)]);
                        let (solved, scalar) = BorderedSum::zeroed().plus(inverse, border, &rest, scalars[row] - scalar).parts();
                        scalars[row] = scalar;
                        solved
                    }
                };
                solved.write(&mut solution[row]);
            }
        })
    }
}
