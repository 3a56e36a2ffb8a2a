//! Block ILU(0) of a rank's own rows and columns.

use super::block::{add_block, inverted, times_block, times_vector};
use super::{AHEAD, Block, LOWER, Pattern, UPPER};
use crate::numbers::{Row, dispatch, prefetch};

impl Pattern {
    /// Overwrites the matrix with L, U and the inverses of U's diagonal blocks.
    ///
    /// `slot_of` is room for one entry a row.
    pub fn factorise<const M: usize>(&self, blocks: &mut [Block<M>], slot_of: &mut [u32]) {
        slot_of.fill(u32::MAX);
        dispatch!(V => for row in 0..self.rows() {
            let (lower, upper) = (self.part(LOWER, row), self.part(UPPER, row));
            for slots in [lower.clone(), upper.clone()] {
                for slot in slots {
                    prefetch(blocks, slot + AHEAD);
                    slot_of[self.columns[slot] as usize] = slot as u32;
                }
            }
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
        })
    }

    /// Solves L U `solution` = `right_side` with factorised blocks.
    pub fn solve<const M: usize>(
        &self,
        factors: &[Block<M>],
        right_side: &[[f64; M]],
        solution: &mut [[f64; M]],
    ) {
        dispatch!(V => {
            for (row, right_side) in right_side.iter().enumerate() {
                let known = self.gather::<V, M>(self.part(LOWER, row), AHEAD, factors, solution);
                (Row::read(right_side) - known).write(&mut solution[row]);
            }
            for row in (0..self.rows()).rev() {
                let (upper, behind) = (self.part(UPPER, row), AHEAD.wrapping_neg());
                prefetch(factors, upper.start.wrapping_add(behind));
                let known = self.gather::<V, M>((upper.start + 1..upper.end).rev(), behind, factors, solution);
                let rest = (Row::read(&solution[row]) - known).to_array();
                times_vector::<V, M>(&factors[upper.start], &rest).write(&mut solution[row]);
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numbers::each;
    use crate::sparse::identity;

    #[test]
    fn a_tridiagonal_matrix_is_solved_exactly() {
        let rows = 9;
        let neighbours: Vec<Vec<u32>> =
            (0..rows as u32).map(|row| (0..rows as u32).filter(|j| j.abs_diff(row) == 1).collect()).collect();
        let pattern = Pattern::new(rows, |row| &neighbours[row], false);
        let mut blocks: Vec<Block<4>> = (0..pattern.blocks())
            .map(|slot| each!(c => each!(r => ((slot * 16 + c * 4 + r).pow(2) as f32).sin())))
            .collect();
        (0..rows).for_each(|row| add_block(&mut blocks[pattern.diagonal(row)], 6.0, &identity()));
        let expected: Vec<[f64; 4]> = (0..rows).map(|row| each!(k => (row + 2 * k) as f64)).collect();
        let (mut right_side, mut solution) = (expected.clone(), vec![[0.0; 4]; rows]);
        pattern.multiply(&blocks, &expected, &mut right_side);
        pattern.factorise(&mut blocks, &mut vec![0; rows]);
        pattern.solve(&blocks, &right_side, &mut solution);
        for (found, expected) in solution.as_flattened().iter().zip(expected.as_flattened()) {
            assert!((found - expected).abs() < 1e-4);
        }
    }
}
