//! One node's `M` components in SIMD registers.
//!
//! The compiler does not vectorise operations on such short arrays by itself.

use super::{LANES, Real, Simd, each, each_lane};
use bytemuck::Zeroable;
use std::ops::{Add, Sub};

/// The fifth component is unused in 2D, and is optimised away.
#[derive(Clone, Copy, Zeroable)]
pub struct Row<V, const M: usize> {
    pub head: V,
    pub fifth: f64,
}

impl<V: Simd, const M: usize> Row<V, M> {
    const HAS_FIFTH: bool = {
        assert!(M == LANES || M == LANES + 1);
        M > LANES
    };

    #[inline(always)]
    pub fn read(entries: &[f64; M]) -> Self {
        Row { head: V::load(entries.first_chunk().expect("M is at least 4")), fifth: entries[M - 1] }
    }

    #[inline(always)]
    pub fn read_single(entries: &[f32; M]) -> Self {
        Row {
            head: V::load_single(entries.first_chunk().expect("M is at least 4")),
            fifth: entries[M - 1].into(),
        }
    }

    #[inline(always)]
    pub fn write(self, entries: &mut [f64; M]) {
        *entries.first_chunk_mut().expect("M is at least 4") = self.head.store();
        if Self::HAS_FIFTH {
            entries[M - 1] = self.fifth;
        }
    }

    #[inline(always)]
    pub fn to_single(self) -> [f32; M] {
        let mut entries = [self.fifth as f32; M];
        *entries.first_chunk_mut().expect("M is at least 4") = self.head.store_single();
        entries
    }

    #[inline(always)]
    pub fn to_array(self) -> [f64; M] {
        let mut entries = [0.0; M];
        self.write(&mut entries);
        entries
    }

    #[inline(always)]
    pub fn times(self, factor: f64) -> Self {
        Row { head: self.head * factor, fifth: self.fifth * factor }
    }

    /// Entry by entry.
    #[inline(always)]
    pub fn times_each(self, other: Self) -> Self {
        Row { head: self.head * other.head, fifth: self.fifth * other.fifth }
    }

    #[inline(always)]
    pub fn at_least(self, floor: Self) -> Self {
        Row { head: self.head.at_least(floor.head), fifth: self.fifth.at_least(floor.fifth) }
    }

    #[inline(always)]
    pub fn at_most(self, ceiling: Self) -> Self {
        Row { head: self.head.at_most(ceiling.head), fifth: self.fifth.at_most(ceiling.fifth) }
    }

    /// `self + factor × other`.
    #[inline(always)]
    pub fn plus(self, factor: f64, other: Self) -> Self {
        Row {
            head: other.head.mul_add(V::constant(factor), self.head),
            fifth: V::scalar_mul_add(other.fifth, factor, self.fifth),
        }
    }

    /// Turns a row for each lane into a vector for each component.
    #[inline(always)]
    pub fn columns(rows: [Self; LANES]) -> [V; M] {
        let square = V::transposed(each!(lane => rows[lane].head));
        each!(k => if k < LANES { square[k] } else { V::load(&each!(lane => rows[lane].fifth)) })
    }

    /// A vector for each component, with one of `nodes` in each lane.
    #[inline(always)]
    pub fn gather(values: &[[f64; M]], nodes: [usize; LANES]) -> [V; M] {
        Self::columns(each_lane!(lane => Self::read(&values[nodes[lane]])))
    }

    /// The reverse of [`Row::gather`].
    #[inline(always)]
    pub fn scatter(columns: [V; M], values: &mut [[f64; M]], nodes: [usize; LANES]) {
        let rows = Self::of_columns(columns);
        each_lane!(lane => rows[lane].write(&mut values[nodes[lane]]));
    }

    /// The reverse of [`Row::columns`].
    #[inline(always)]
    pub fn of_columns(columns: [V; M]) -> [Self; LANES] {
        let (square, fifth_components) = (V::transposed(each!(k => columns[k])), columns[M - 1].store());
        each!(lane => Row { head: square[lane], fifth: fifth_components[lane] })
    }
}

impl<V: Simd, const M: usize> Add for Row<V, M> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Row { head: self.head + other.head, fifth: self.fifth + other.fifth }
    }
}

impl<V: Simd, const M: usize> Sub for Row<V, M> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Row { head: self.head - other.head, fifth: self.fifth - other.fifth }
    }
}
