//! A block and its border in SIMD registers, as the factorisation works on them.

use super::block::{Block, inverted, times_vector};
use super::border::Border;
use crate::numbers::{Simd, Singles, dot, each};
use bytemuck::Zeroable;

/// The columns of a bordered block in 3D.
const MOST_COLUMNS: usize = 6;

/// A vector for each column. The border is the last row and column, and is ignored unless `BORDERED`.
#[derive(Clone, Copy, Zeroable)]
pub struct BorderedBlock<S>([S; MOST_COLUMNS]);

/// A block and its border, as they are stored.
pub type StoredBlock<'a, const M: usize> = (&'a Block<M>, &'a Border<M>);

#[inline(always)]
fn entry<const M: usize>((block, border): StoredBlock<M>, row: usize, column: usize) -> f32 {
    match (row < M, column < M) {
        (true, true) => block[column][row],
        (true, false) => border.column[row],
        (false, true) => border.row[column],
        (false, false) => border.corner,
    }
}

impl<S: Singles> BorderedBlock<S> {
    #[inline(always)]
    pub fn read<const M: usize, const BORDERED: bool>(&mut self, stored: StoredBlock<M>) {
        let size = M + usize::from(BORDERED);
        for (column, vector) in self.0[..size].iter_mut().enumerate() {
            *vector = S::load(&each!(row => if row < size { entry(stored, row, column) } else { 0.0 }));
        }
    }

    #[inline(always)]
    pub fn block<const M: usize>(&self) -> Block<M> {
        each!(column => *self.0[column].store().first_chunk().expect("M is at most 5"))
    }

    #[inline(always)]
    pub fn border<const M: usize>(&self) -> Border<M> {
        let last = self.0[M].store();
        Border {
            column: each!(row => last[row]),
            row: each!(column => self.0[column].store()[M]),
            corner: last[M],
        }
    }

    #[inline(always)]
    pub fn add_product<const M: usize, const BORDERED: bool>(&mut self, left: &Self, right: StoredBlock<M>) {
        let size = M + usize::from(BORDERED);
        for (column, total) in self.0[..size].iter_mut().enumerate() {
            let mut sum = *total;
            for (k, &vector) in left.0[..size].iter().enumerate() {
                sum = sum.plus(entry(right, k, column), vector);
            }
            *total = sum;
        }
    }

    #[inline(always)]
    pub fn negated(&self) -> Self {
        BorderedBlock(each!(column => S::zeroed().plus(-1.0, self.0[column])))
    }
}

/// The inverse, through the Schur complement of the scalar.
#[inline(always)]
pub fn inverted_with_border<V: Simd, const M: usize>(
    (block, &Border { column, row, corner }): StoredBlock<M>,
) -> (Block<M>, Border<M>) {
    let pivot = 1.0 / corner;
    let block = inverted::<V, M>(&each!(c => each!(r => block[c][r] - column[r] * (pivot * row[c]))));
    let row = row.map(f64::from);
    let solved = times_vector::<V, M>(&block, &column.map(f64::from)).times(f64::from(-pivot));
    let border = Border {
        column: solved.to_single(),
        row: each!(k => -pivot * dot(&row, &block[k].map(f64::from)) as f32),
        corner: pivot - pivot * dot(&row, &solved.to_array()) as f32,
    };
    (block, border)
}
