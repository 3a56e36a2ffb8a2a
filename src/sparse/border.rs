//! Bordered blocks: an extra scalar unknown at some nodes adds a row and a column to their blocks.

use super::block::{Block, times_vector};
use super::pattern::{LOWER, SparsityPattern, UPPER};
use crate::numbers::{Row, Simd, prefetch};
use bytemuck::{Pod, Zeroable};
use std::ops::Range;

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
    rows: Vec<Option<BorderIndices>>,
    /// Ends with two extra entries: one that stays zero, and one that absorbs discarded writes.
    pub entries: Vec<Border<M>>,
}

impl<const M: usize> Borders<M> {
    pub fn none(rows: usize) -> Self {
        Borders { rows: vec![None; rows], entries: vec![Border::zeroed(); 2] }
    }

    /// Clears the borders, and gives each chosen row an uncoupled scalar.
    pub fn reset(&mut self, pattern: &SparsityPattern, is_chosen: &[bool]) {
        let mut count = 0_u32;
        for (row, indices) in self.rows.iter_mut().enumerate() {
            let [lower, upper] = [LOWER, UPPER].map(|part| pattern.part(part, row));
            let has_chosen = |slots: &Range<usize>| {
                pattern.columns[slots.clone()].iter().any(|&column| is_chosen[column as usize])
            };
            *indices = (has_chosen(&upper) || has_chosen(&lower)).then(|| {
                let start = count;
                count += (lower.len() + upper.len()) as u32;
                let shifts = [start.wrapping_sub(lower.start as u32), count.wrapping_sub(upper.end as u32)];
                BorderIndices { diagonal: upper.start as u32, shifts }
            });
        }
        let length = count as usize + 2;
        self.entries.clear();
        if self.entries.capacity() < length {
            // Growing in place would copy the old entries, and hold both for a moment.
            self.entries = Vec::new();
            self.entries.reserve_exact(length + length / 4);
        }
        self.entries.resize(length, Border::zeroed());
        for indices in self.rows.iter().flatten() {
            self.entries[indices.of(indices.diagonal as usize)] = Border::UNIT;
        }
    }

    pub fn zero_index(&self) -> usize {
        self.entries.len() - 2
    }

    #[inline(always)]
    pub fn discard_index(&self) -> usize {
        self.entries.len() - 1
    }

    #[inline(always)]
    pub fn border_indices(&self, row: usize) -> Option<BorderIndices> {
        self.rows[row]
    }

    /// Like [`SparsityPattern::row_product`], for a row with borders.
    #[inline(always)]
    pub fn row_product<V: Simd>(
        &self,
        pattern: &SparsityPattern,
        slots: impl Iterator<Item = usize>,
        (shift, ahead): (u32, usize),
        blocks: &[Block<M>],
        (vector, scalars): (&[[f64; M]], &[f64]),
    ) -> (Row<V, M>, f64) {
        let mut total = BorderedSum::zeroed();
        for slot in slots {
            let (border_index, column) =
                (shift.wrapping_add(slot as u32) as usize, pattern.columns[slot] as usize);
            prefetch(blocks, slot.wrapping_add(ahead));
            prefetch(&self.entries, border_index.wrapping_add(ahead).wrapping_add(ahead));
            pattern.prefetch_column(vector, slot.wrapping_add(ahead));
            total = total.plus(&blocks[slot], &self.entries[border_index], &vector[column], scalars[column]);
        }
        total.parts()
    }
}

/// Maps the slots of one row's blocks to the indices of their borders.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct BorderIndices {
    diagonal: u32,
    /// The offset from slot to index, for the lower and the upper part of the row.
    pub shifts: [u32; 2],
}

impl BorderIndices {
    #[inline(always)]
    pub fn of(self, slot: usize) -> usize {
        let shift = if slot as u32 >= self.diagonal { self.shifts[UPPER] } else { self.shifts[LOWER] };
        shift.wrapping_add(slot as u32) as usize
    }
}
