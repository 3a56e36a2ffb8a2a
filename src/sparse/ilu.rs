//! Block ILU(0) of a rank's own rows and columns.

use super::{Block, LOWER, Pattern, UPPER, add_block, times_vector, to_block};
use crate::numbers::{difference, dispatch, each, inverse};

#[inline(always)]
fn times_block<const M: usize>(left: &Block<M>, right: &Block<M>) -> Block<M> {
    each!(column => {
        let mut total: [f32; M] = each!(row => left[0][row] * right[column][0]);
        for k in 1..M {
            total = each!(row => total[row] + left[k][row] * right[column][k]);
        }
        total
    })
}

impl Pattern {
    /// Overwrites the matrix with L, U and the inverses of U's diagonal blocks.
    ///
    /// `slot_of` has a 0 for each row, and is left so.
    pub fn factorise<const M: usize>(&self, blocks: &mut [Block<M>], slot_of: &mut [u32]) {
        dispatch!(for row in 0..self.rows() {
            for slot in self.part(LOWER, row).chain(self.part(UPPER, row)) {
                slot_of[self.columns[slot] as usize] = slot as u32 + 1;
            }
            for slot in self.part(LOWER, row) {
                let above = self.part(UPPER, self.columns[slot] as usize);
                let multiplier = times_block(&blocks[slot], &blocks[above.start]);
                blocks[slot] = multiplier;
                for source in above.start + 1..above.end {
                    if let Some(target) = slot_of[self.columns[source] as usize].checked_sub(1) {
                        let update = times_block(&multiplier, &blocks[source]);
                        add_block(&mut blocks[target as usize], -1.0, &update);
                    }
                }
            }
            let pivot = &mut blocks[self.diagonal(row)];
            *pivot = to_block(&inverse::<M>(each!(c => each!(r => f64::from(pivot[c][r])))).0);
            for slot in self.part(LOWER, row).chain(self.part(UPPER, row)) {
                slot_of[self.columns[slot] as usize] = 0;
            }
        })
    }

    /// Solves L U `solution` = `right_side` with factorised blocks.
    pub fn solve<const M: usize>(
        &self,
        factors: &[Block<M>],
        right_side: &[[f64; M]],
        solution: &mut [[f64; M]],
    ) {
        dispatch!({
            for (row, right_side) in right_side.iter().enumerate() {
                solution[row] =
                    difference(right_side, &self.gather(self.part(LOWER, row), factors, solution));
            }
            for row in (0..self.rows()).rev() {
                let upper = self.part(UPPER, row);
                let rest =
                    difference(&solution[row], &self.gather(upper.start + 1..upper.end, factors, solution));
                solution[row] = times_vector(&factors[upper.start], &rest);
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tridiagonal_matrix_is_solved_exactly() {
        let rows = 9;
        let neighbours: Vec<Vec<u32>> =
            (0..rows as u32).map(|row| (0..rows as u32).filter(|j| j.abs_diff(row) == 1).collect()).collect();
        let pattern = Pattern::new(rows, |row| &neighbours[row]);
        let mut blocks: Vec<Block<4>> = (0..pattern.blocks())
            .map(|slot| each!(c => each!(r => ((slot * 16 + c * 4 + r).pow(2) as f32).sin())))
            .collect();
        (0..rows).for_each(|row| crate::sparse::add_identity(&mut blocks[pattern.diagonal(row)], 6.0));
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
