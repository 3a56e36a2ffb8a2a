//! Incomplete block LU factorisation, within a given pattern.

use super::block::{add_block, inverted, times_block, times_vector};
use super::{AHEAD, Block, LOWER, Pattern, UPPER};
use crate::numbers::{Row, dispatch, prefetch};

impl Pattern {
    /// Overwrites the matrix with L, U and the inverses of U's diagonal blocks.
    ///
    /// `slot_of` is room for one entry a row.
    pub(super) fn factorise<const M: usize>(&self, blocks: &mut [Block<M>], slot_of: &mut [u32]) {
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

    /// Applies the inverse of L U in place.
    pub(super) fn solve<const M: usize>(&self, factors: &[Block<M>], solution: &mut [[f64; M]]) {
        dispatch!(V => {
            for row in 0..self.rows() {
                let known = self.gather::<V, M>(self.part(LOWER, row), AHEAD, factors, solution);
                (Row::read(&solution[row]) - known).write(&mut solution[row]);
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
    use crate::numbers::each;
    use crate::parallel::{Halo, World};
    use crate::sparse::{Overlap, add_block, identity};

    /// Eliminating a ring fills one column and one row, which is all that ILU(1) keeps of a ring of four.
    #[test]
    fn a_matrix_whose_fill_fits_is_solved_exactly() {
        let ring: Vec<[u32; 2]> = (0..4).map(|node| [(node + 1) % 4, (node + 3) % 4]).collect();
        let error_with = |fill: bool| {
            let mut matrix =
                Overlap::<5>::new(&Halo::new(World::SERIAL, 4, &[]), &[2, 3, 0, 1], |node| &ring[node], fill);
            for node in 0..4 {
                for column in ring[node as usize].into_iter().chain([node]) {
                    let slot = matrix.slot(node, column) as usize;
                    matrix.blocks[slot] = each!(c => each!(r => ((node * 100 + column * 25) as f32 + (c * 5 + r) as f32).powi(2).sin()));
                }
                add_block(matrix.diagonal(node as usize), 6.0, &identity());
            }
            let expected: Vec<[f64; 5]> = (0..4).map(|node| each!(k => (node + 2 * k) as f64)).collect();
            let (mut right_side, mut solution) = (expected.clone(), expected.clone());
            matrix.multiply(&matrix.blocks.clone(), &expected, &mut right_side);
            matrix.factorise();
            matrix.solve(&right_side, &mut solution);
            solution
                .as_flattened()
                .iter()
                .zip(expected.as_flattened())
                .map(|(a, b)| (a - b).abs())
                .fold(0.0, f64::max)
        };
        assert!(error_with(true) < 1e-4);
        assert!(error_with(false) > 1e-2);
    }
}
