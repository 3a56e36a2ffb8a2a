//! Arithmetic on one block.

use crate::numbers::{Row, Simd, each};
use bytemuck::Zeroable;
use wide::f32x4;

/// A dense block, in column-major order.
pub type Block<const M: usize> = [[f32; M]; M];

/// Like [`Row`], in single precision.
#[derive(Clone, Copy, Zeroable)]
struct BlockColumn<const M: usize> {
    head: f32x4,
    fifth: f32,
}

impl<const M: usize> BlockColumn<M> {
    #[inline(always)]
    fn read(entries: &[f32; M]) -> Self {
        BlockColumn {
            head: f32x4::from_array(*entries.first_chunk().expect("M is at least 4")),
            fifth: entries[M - 1],
        }
    }

    #[inline(always)]
    fn to_array(self) -> [f32; M] {
        let mut entries = [self.fifth; M];
        *entries.first_chunk_mut().expect("M is at least 4") = self.head.to_array();
        entries
    }

    #[inline(always)]
    fn times(self, factor: f32) -> Self {
        BlockColumn { head: self.head * factor, fifth: self.fifth * factor }
    }

    #[inline(always)]
    fn plus(self, factor: f32, other: Self) -> Self {
        BlockColumn { head: self.head + other.head * factor, fifth: self.fifth + other.fifth * factor }
    }
}

pub const fn identity<const M: usize>() -> Block<M> {
    let (mut block, mut k) = ([[0.0; M]; M], 0);
    while k < M {
        block[k][k] = 1.0;
        k += 1;
    }
    block
}

pub fn transposed<const M: usize>(block: &Block<M>) -> Block<M> {
    each!(row => each!(column => block[column][row]))
}

pub fn to_block<const M: usize>(columns: &[[f64; M]; M]) -> Block<M> {
    columns.map(|column| column.map(|entry| entry as f32))
}

#[inline(always)]
pub fn add_block<const M: usize>(total: &mut Block<M>, factor: f32, block: &Block<M>) {
    add_blocks(total, [factor], std::array::from_ref(block));
}

#[inline(always)]
pub fn add_blocks<const M: usize, const N: usize>(
    total: &mut Block<M>,
    factors: [f32; N],
    blocks: &[Block<M>; N],
) {
    for (k, total) in total.iter_mut().enumerate() {
        let mut column = BlockColumn::read(total);
        for n in 0..N {
            column = column.plus(factors[n], BlockColumn::read(&blocks[n][k]));
        }
        *total = column.to_array();
    }
}

#[inline(always)]
pub fn times_block<const M: usize>(left: &Block<M>, right: &Block<M>) -> Block<M> {
    each!(column => times_column(left, &right[column]))
}

#[inline(always)]
pub fn times_column<const M: usize>(block: &Block<M>, column: &[f32; M]) -> [f32; M] {
    let mut total = BlockColumn::read(&block[0]).times(column[0]);
    for k in 1..M {
        total = total.plus(column[k], BlockColumn::read(&block[k]));
    }
    total.to_array()
}

#[inline(always)]
pub fn outer<const M: usize>(column: &[f32; M], row: &[f32; M]) -> Block<M> {
    each!(k => BlockColumn::read(column).times(row[k]).to_array())
}

#[inline(always)]
pub fn dot_single<const M: usize>(row: &[f32; M], column: &[f32; M]) -> f32 {
    let (row, column) = (BlockColumn::read(row), BlockColumn::read(column));
    let head = (row.head * column.head).reduce_add();
    if M > 4 { head + row.fifth * column.fifth } else { head }
}

/// The product of a block and a vector. It is computed in double precision, so that the operator is
/// linear to round-off and avoids denormals.
#[inline(always)]
pub fn times_vector<V: Simd, const M: usize>(block: &Block<M>, vector: &[f64; M]) -> Row<V, M> {
    let mut halves: [Row<V, M>; 2] = each!(k => Row::read_single(&block[k]).times(vector[k]));
    for k in 2..M {
        halves[k % 2] = halves[k % 2].plus(vector[k], Row::read_single(&block[k]));
    }
    halves[0] + halves[1]
}

/// The inverse, by Gauss–Jordan elimination on the columns. A singular block gives entries that are not
/// finite.
#[inline(always)]
pub fn inverted<V: Simd, const M: usize>(block: &Block<M>) -> Block<M> {
    let mut a: [Row<V, M>; M] = each!(k => Row::read_single(&block[k]));
    let mut b: [Row<V, M>; M] = each!(k => Row::read_single(&const { identity::<M>() }[k]));
    for k in 0..M {
        let pivot = a[k].to_array()[k];
        if pivot.abs() <= 1e-3 * f64::from(block[k][k].abs()) {
            return inverted_with_pivoting(block);
        }
        let (pivot_a, pivot_b) = (a[k].times(1.0 / pivot), b[k].times(1.0 / pivot));
        for column in 0..M {
            let multiple = -a[column].to_array()[k];
            (a[column], b[column]) = (a[column].plus(multiple, pivot_a), b[column].plus(multiple, pivot_b));
        }
        (a[k], b[k]) = (pivot_a, pivot_b);
    }
    each!(k => b[k].to_single())
}

#[cold]
fn inverted_with_pivoting<const M: usize>(block: &Block<M>) -> Block<M> {
    to_block(&crate::numbers::inverse(block.map(|column| column.map(f64::from))).0)
}
