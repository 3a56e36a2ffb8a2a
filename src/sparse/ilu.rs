//! Incomplete block LU factorisation, within a given pattern.

use super::Block;
use super::block::{add_block, inverted, times_block, times_vector};
use super::border::{Border, BorderIndices, BorderedBlock, BorderedSum, Borders};
use super::pattern::{LOWER, PREFETCH_DISTANCE, SparsityPattern, UPPER};
use crate::numbers::{Row, Simd, dispatch, prefetch};
use bytemuck::Zeroable;

impl SparsityPattern {
    /// Overwrites the matrix with L, U and the inverses of U's diagonal blocks.
    ///
    /// `slot_of` is scratch space, with one entry for each row.
    pub(super) fn factorise<const M: usize>(
        &self,
        blocks: &mut [Block<M>],
        borders: &mut Borders<M>,
        slot_of: &mut [u32],
    ) {
        slot_of.fill(u32::MAX);
        dispatch!(V => for row in 0..self.rows() {
            for part in [LOWER, UPPER] {
                for slot in self.part(part, row) {
                    prefetch(blocks, slot + PREFETCH_DISTANCE);
                    slot_of[self.columns[slot] as usize] = slot as u32;
                }
            }
            match borders.border_indices(self, row) {
                None => self.eliminate::<V, M>(row, blocks, slot_of),
                Some(border_indices) => self.eliminate_bordered::<V, M>(row, border_indices, blocks, borders, slot_of),
            }
        })
    }

    #[inline(always)]
    fn eliminate<V: Simd, const M: usize>(&self, row: usize, blocks: &mut [Block<M>], slot_of: &[u32]) {
        let (lower, upper) = (self.part(LOWER, row), self.part(UPPER, row));
        for slot in lower.clone() {
            let above = self.part(UPPER, self.columns[slot] as usize);
            let multiplier = times_block(&blocks[slot], &blocks[above.start]);
            blocks[slot] = multiplier;
            for source in above.start + 1..above.end {
                let target = slot_of[self.columns[source] as usize] as usize;
                if lower.contains(&target) || upper.contains(&target) {
                    let update = times_block(&multiplier, &blocks[source]);
                    add_block(&mut blocks[target], -1.0, &update);
                }
            }
        }
        blocks[upper.start] = inverted::<V, M>(&blocks[upper.start]);
    }

    #[inline(always)]
    fn eliminate_bordered<V: Simd, const M: usize>(
        &self,
        row: usize,
        border_indices: BorderIndices,
        blocks: &mut [Block<M>],
        borders: &mut Borders<M>,
        slot_of: &[u32],
    ) {
        let (lower, upper, zero_index) = (self.part(LOWER, row), self.part(UPPER, row), borders.zero_index());
        for slot in lower.clone() {
            let pivot = self.columns[slot] as usize;
            let (above, pivot_indices) = (self.part(UPPER, pivot), borders.border_indices(self, pivot));
            let border = pivot_indices
                .map_or(Border::UNIT, |pivot_indices| borders.entries[pivot_indices.of(above.start)]);
            let multiplier = BorderedBlock(blocks[slot], borders.entries[border_indices.of(slot)])
                .times(&BorderedBlock(blocks[above.start], border));
            BorderedBlock(blocks[slot], borders.entries[border_indices.of(slot)]) = multiplier;
            for source in above.start + 1..above.end {
                let target = slot_of[self.columns[source] as usize] as usize;
                if lower.contains(&target) || upper.contains(&target) {
                    let border = borders.entries
                        [pivot_indices.map_or(zero_index, |pivot_indices| pivot_indices.of(source))];
                    let update = multiplier.times(&BorderedBlock(blocks[source], border));
                    update
                        .subtract_from(&mut blocks[target], &mut borders.entries[border_indices.of(target)]);
                }
            }
        }
        let (block, border) =
            (&mut blocks[upper.start], &mut borders.entries[border_indices.of(upper.start)]);
        BorderedBlock(*block, *border) = BorderedBlock(*block, *border).inverted::<V>();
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
                let known = match borders.border_indices(self, row) {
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
                let solved = match borders.border_indices(self, row) {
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
