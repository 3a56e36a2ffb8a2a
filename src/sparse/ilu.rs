//! Incomplete block LU factorisation, within a given pattern.

use super::Block;
use super::block::{add_block, inverted, times_block, times_vector};
use super::border::{Border, Bordered, Borders, Places, Sum};
use super::pattern::{AHEAD, LOWER, Pattern, UPPER};
use crate::numbers::{Row, Simd, dispatch, prefetch};
use bytemuck::Zeroable;

impl Pattern {
    /// Overwrites the matrix with L, U and the inverses of U's diagonal blocks.
    ///
    /// `slot_of` is room for one entry a row.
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
                    prefetch(blocks, slot + AHEAD);
                    slot_of[self.columns[slot] as usize] = slot as u32;
                }
            }
            match borders.places(self, row) {
                None => self.eliminate::<V, M>(row, blocks, slot_of),
                Some(places) => self.eliminate_bordered::<V, M>(row, places, blocks, borders, slot_of),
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
        places: Places,
        blocks: &mut [Block<M>],
        borders: &mut Borders<M>,
        slot_of: &[u32],
    ) {
        let (lower, upper, zero) = (self.part(LOWER, row), self.part(UPPER, row), borders.zero());
        for slot in lower.clone() {
            let pivot = self.columns[slot] as usize;
            let (above, theirs) = (self.part(UPPER, pivot), borders.places(self, pivot));
            let border = theirs.map_or(Border::UNIT, |theirs| borders.entries[theirs.of(above.start)]);
            let multiplier = Bordered(blocks[slot], borders.entries[places.of(slot)])
                .times(&Bordered(blocks[above.start], border));
            Bordered(blocks[slot], borders.entries[places.of(slot)]) = multiplier;
            for source in above.start + 1..above.end {
                let target = slot_of[self.columns[source] as usize] as usize;
                if lower.contains(&target) || upper.contains(&target) {
                    let border = borders.entries[theirs.map_or(zero, |theirs| theirs.of(source))];
                    let update = multiplier.times(&Bordered(blocks[source], border));
                    update.subtract_from(&mut blocks[target], &mut borders.entries[places.of(target)]);
                }
            }
        }
        let (block, border) = (&mut blocks[upper.start], &mut borders.entries[places.of(upper.start)]);
        Bordered(*block, *border) = Bordered(*block, *border).inverted::<V>();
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
                let known = match borders.places(self, row) {
                    None => self.gather::<V, M>(slots, AHEAD, factors, solution),
                    Some(places) => {
                        let (known, scalar) = borders.gather::<V>(self, slots, (places.shifts[LOWER], AHEAD), factors, (solution, scalars));
                        scalars[row] -= scalar;
                        known
                    }
                };
                (Row::read(&solution[row]) - known).write(&mut solution[row]);
            }
            for row in (0..self.rows()).rev() {
                let (upper, behind) = (self.part(UPPER, row), AHEAD.wrapping_neg());
                let (slots, inverse) = ((upper.start + 1..upper.end).rev(), &factors[upper.start]);
                prefetch(factors, upper.start.wrapping_add(behind));
                let solved = match borders.places(self, row) {
                    None => {
                        let known = self.gather::<V, M>(slots, behind, factors, solution);
                        times_vector::<V, M>(inverse, &(Row::read(&solution[row]) - known).to_array())
                    }
                    Some(places) => {
                        let (known, scalar) = borders.gather::<V>(self, slots, (places.shifts[UPPER], behind), factors, (solution, scalars));
                        let (rest, border) = ((Row::read(&solution[row]) - known).to_array(), &borders.entries[places.of(upper.start)]);
                        let (solved, scalar) = Sum::zeroed().plus(inverse, border, &rest, scalars[row] - scalar).parts();
                        scalars[row] = scalar;
                        solved
                    }
                };
                solved.write(&mut solution[row]);
            }
        })
    }
}
