//! Arithmetic on one block.

use crate::numbers::{LANES, Row, Simd, Singles, dot, each};

/// A dense block, in column-major order.
pub type Block<const M: usize> = [[f32; M]; M];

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
pub fn add_block<V: Simd, const M: usize>(total: &mut Block<M>, factor: f32, block: &Block<M>) {
    let ((totals, last_total), (eights, last)) =
        (total.as_flattened_mut().as_chunks_mut(), block.as_flattened().as_chunks());
    for (total, eight) in totals.iter_mut().zip(eights) {
        *total = V::Singles::load(total).plus(factor, Singles::load(eight)).store();
    }
    last_total.iter_mut().zip(last).for_each(|(total, entry)| *total += factor * entry);
}

/// The product of a block and a vector. It is computed in double precision, so that the operator is
/// linear to round-off and avoids denormals.
#[inline(always)]
pub fn times_vector<V: Simd, const M: usize>(block: &Block<M>, vector: &[f64; M]) -> Row<V, M> {
    // The last four rows are a vector too, which is faster than scalars for the fifth.
    let last: V = four_rows_times(block, M - LANES, vector);
    Row { head: four_rows_times(block, 0, vector), fifth: last.store()[LANES - 1] }
}

#[inline(always)]
fn four_rows_times<V: Simd, const M: usize>(block: &Block<M>, first: usize, vector: &[f64; M]) -> V {
    let columns: [V; M] =
        each!(k => V::load_single(block[k][first..].first_chunk().expect("M is at least 4")));
    dot(&columns, &each!(k => V::constant(vector[k])))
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
