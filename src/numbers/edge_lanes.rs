//! Numbers with a lane for each edge of one batch, or of two batches in a row.

use super::{Dual, Lanes, Real, Simd};

/// The most batches in one number. Edges come in multiples of so many.
pub const MOST_BATCHES: usize = 2;

pub trait EdgeLanes: Real {
    const BATCHES: usize;

    /// From the `lanes` of each of its batches, by their indices.
    fn of_batches(first: usize, lanes: impl Fn(usize) -> Lanes) -> Self;
}

/// Edge lanes that are made of vectors `V`, one for each batch. Its batches count from 0.
pub trait JoinedBatches<V>: EdgeLanes {
    fn joined<const N: usize>(vectors: impl Fn(usize) -> [V; N]) -> [Self; N];
    fn batch(self, which: usize) -> V;
    fn is_positive_anywhere(self) -> bool;
}

impl<V: Simd> EdgeLanes for V {
    const BATCHES: usize = 1;

    #[inline(always)]
    fn of_batches(first: usize, lanes: impl Fn(usize) -> Lanes) -> Self {
        V::load(&lanes(first))
    }
}

impl<V: Simd> JoinedBatches<V> for V {
    #[inline(always)]
    fn joined<const N: usize>(vectors: impl Fn(usize) -> [V; N]) -> [V; N] {
        vectors(0)
    }

    #[inline(always)]
    fn batch(self, _: usize) -> V {
        self
    }

    #[inline(always)]
    fn is_positive_anywhere(self) -> bool {
        self.any_positive()
    }
}

impl<T: EdgeLanes, const N: usize> EdgeLanes for Dual<T, N> {
    const BATCHES: usize = T::BATCHES;

    #[inline(always)]
    fn of_batches(first: usize, lanes: impl Fn(usize) -> Lanes) -> Self {
        Dual::fixed(T::of_batches(first, lanes))
    }
}
