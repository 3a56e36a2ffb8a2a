//! Sparse storage for what only shocks need.

use crate::numbers::{prefetch, prefetch_whole};

/// Values that only a few of many batches or nodes have.
pub struct FewValues<T> {
    /// For each batch or node, an index into `values` or one beyond them.
    places: Vec<u32>,
    values: Vec<T>,
}

impl<T> FewValues<T> {
    pub fn among(count: usize) -> Self {
        FewValues { places: vec![u32::MAX; count], values: Vec::new() }
    }

    #[inline(always)]
    pub fn of(&self, index: usize) -> Option<&T> {
        self.values.get(self.places[index] as usize)
    }

    /// The index may lie beyond the last.
    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        prefetch(&self.places, index + 64);
        if let Some(&place) = self.places.get(index).filter(|&&place| place != u32::MAX) {
            prefetch_whole(&self.values, place as usize);
        }
    }

    #[inline(always)]
    pub fn insert(&mut self, index: usize, value: T) {
        self.places[index] = self.values.len() as u32;
        self.values.push(value);
    }

    pub fn clear(&mut self) {
        self.places.fill(u32::MAX);
        self.values.clear();
    }
}
