//! Bordered blocks: an extra scalar unknown at some nodes adds a row and a column to their blocks.

use super::block::{Block, add_block, dot_single, inverted, outer, times_block, times_column, times_vector};
use super::pattern::{LOWER, SparsityPattern, UPPER};
use crate::numbers::{Row, Simd, each, prefetch};
use bytemuck::{Pod, Zeroable};

#[derive(Clone, Copy, Zeroable)]
#[repr(C)]
pub struct Border<const M: usize> {
    /// The derivatives of the node's equations with respect to the neighbour's scalar.
    pub column: [f32; M],
    /// The derivatives of the scalar's equation with respect to the neighbour's unknowns (`row`) and to
    /// its scalar (`corner`).
    pub row: [f32; M],
    pub corner: f32,
}

// SAFETY: it holds only `f32`, and so has no padding.
unsafe impl<const M: usize> Pod for Border<M> {}

impl<const M: usize> Border<M> {
    /// The diagonal border of an uncoupled scalar.
    pub(super) const UNIT: Self = Border { column: [0.0; M], row: [0.0; M], corner: 1.0 };

    pub(super) fn transposed(self) -> Self {
        Border { column: self.row, row: self.column, ..self }
    }
}

#[derive(Clone, Copy)]
pub(super) struct BorderedBlock<const M: usize>(pub Block<M>, pub Border<M>);

impl<const M: usize> BorderedBlock<M> {
    #[inline(always)]
    pub fn times(&self, right: &Self) -> Self {
        let (BorderedBlock(a, left), BorderedBlock(b, right)) = (self, right);
        let (mut block, carried) = (times_block(a, b), times_column(a, &right.column));
        add_block(&mut block, 1.0, &outer(&left.column, &right.row));
        let border = Border {
            column: each!(k => carried[k] + left.column[k] * right.corner),
            row: each!(k => dot_single(&left.row, &b[k]) + left.corner * right.row[k]),
            corner: dot_single(&left.row, &right.column) + left.corner * right.corner,
        };
        BorderedBlock(block, border)
    }

    #[inline(always)]
    pub fn subtract_from(&self, block: &mut Block<M>, border: &mut Border<M>) {
        add_block(block, -1.0, &self.0);
        border.column = each!(k => border.column[k] - self.1.column[k]);
        border.row = each!(k => border.row[k] - self.1.row[k]);
        border.corner -= self.1.corner;
    }

    /// The inverse, through the Schur complement of the scalar.
    #[inline(always)]
    pub fn inverted<V: Simd>(&self) -> Self {
        let BorderedBlock(mut block, Border { column, row, corner }) = *self;
        let pivot = 1.0 / corner;
        add_block(&mut block, -pivot, &outer(&column, &row));
        let block = inverted::<V, M>(&block);
        let solved = times_column(&block, &column);
        let border = Border {
            column: each!(k => -pivot * solved[k]),
            row: each!(k => -pivot * dot_single(&row, &block[k])),
            corner: pivot + pivot * pivot * dot_single(&row, &solved),
        };
        BorderedBlock(block, border)
    }
}

/// Accumulates products of bordered blocks and vectors, for one block row.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct BorderedSum<V, const M: usize> {
    own: Row<V, M>,
    /// The scalar component is the sum of these entries and `rest`.
    terms: Row<V, M>,
    rest: f64,
}

impl<V: Simd, const M: usize> BorderedSum<V, M> {
    #[inline(always)]
    pub fn plus(self, block: &Block<M>, border: &Border<M>, vector: &[f64; M], scalar: f64) -> Self {
        BorderedSum {
            own: self.own + times_vector(block, vector).plus(scalar, Row::read_single(&border.column)),
            terms: self.terms + Row::read_single(&border.row).times_each(Row::read(vector)),
            rest: self.rest + f64::from(border.corner) * scalar,
        }
    }

    #[inline(always)]
    pub fn parts(self) -> (Row<V, M>, f64) {
        (self.own, self.terms.to_array().iter().sum::<f64>() + self.rest)
    }
}

/// The borders of a matrix's blocks. Only rows that are coupled to a scalar store any.
pub(super) struct Borders<const M: usize> {
    /// Where each row's borders start: those left of the diagonal, then the rest.
    starts: Vec<u32>,
    /// Ends with two extra entries: one that stays zero, and one that absorbs discarded writes.
    pub entries: Vec<Border<M>>,
}

impl<const M: usize> Borders<M> {
    pub fn none(rows: usize) -> Self {
        Borders { starts: vec![0; rows + 1], entries: vec![Border::zeroed(); 2] }
    }

    /// Clears the borders, and gives each chosen row an uncoupled scalar.
    pub fn reset(&mut self, pattern: &SparsityPattern, is_chosen: &[bool]) {
        for row in 0..pattern.rows() {
            let columns = [LOWER, UPPER].map(|part| &pattern.columns[pattern.part(part, row)]);
            let is_coupled = columns.iter().any(|part| part.iter().any(|&column| is_chosen[column as usize]));
            let length = if is_coupled { columns[0].len() + columns[1].len() } else { 0 };
            self.starts[row + 1] = self.starts[row] + length as u32;
        }
        self.entries.clear();
        if self.entries.capacity() < self.zero_index() + 2 {
            // Growing in place would copy the old entries, and hold both for a moment.
            self.entries = Vec::new();
            self.entries.reserve_exact(self.zero_index() + self.zero_index() / 4 + 2);
        }
        self.entries.resize(self.zero_index() + 2, Border::zeroed());
        for row in 0..pattern.rows() {
            if let Some(border_indices) = self.border_indices(pattern, row) {
                self.entries[border_indices.of(pattern.part(UPPER, row).start)] = Border::UNIT;
            }
        }
    }

    pub fn zero_index(&self) -> usize {
        self.starts[self.starts.len() - 1] as usize
    }

    pub fn discard_index(&self) -> usize {
        self.zero_index() + 1
    }

    #[inline(always)]
    pub fn border_indices(&self, pattern: &SparsityPattern, row: usize) -> Option<BorderIndices> {
        let (start, end) = (self.starts[row] as usize, self.starts[row + 1] as usize);
        (start < end).then(
            #[inline(always)]
            || {
                let (lower, upper) = (pattern.part(LOWER, row), pattern.part(UPPER, row));
                let shifts = [start.wrapping_sub(lower.start), end.wrapping_sub(upper.end)];
                BorderIndices { diagonal: upper.start, shifts }
            },
        )
    }

    /// Like [`SparsityPattern::row_product`], for a row with borders.
    #[inline(always)]
    pub fn row_product<V: Simd>(
        &self,
        pattern: &SparsityPattern,
        slots: impl Iterator<Item = usize>,
        (shift, ahead): (usize, usize),
        blocks: &[Block<M>],
        (vector, scalars): (&[[f64; M]], &[f64]),
    ) -> (Row<V, M>, f64) {
        let mut total = BorderedSum::zeroed();
        for slot in slots {
            let (border_index, column) = (slot.wrapping_add(shift), pattern.columns[slot] as usize);
            prefetch(blocks, slot.wrapping_add(ahead));
            prefetch(&self.entries, border_index.wrapping_add(ahead).wrapping_add(ahead));
            total = total.plus(&blocks[slot], &self.entries[border_index], &vector[column], scalars[column]);
        }
        total.parts()
    }
}

/// Maps the slots of one row's blocks to the indices of their borders.
#[derive(Clone, Copy)]
pub(super) struct BorderIndices {
    diagonal: usize,
    /// The offset from slot to index, for the lower and the upper part of the row.
    pub shifts: [usize; 2],
}

impl BorderIndices {
    #[inline(always)]
    pub fn of(self, slot: usize) -> usize {
        slot.wrapping_add(self.shifts[usize::from(slot >= self.diagonal)])
    }
}
