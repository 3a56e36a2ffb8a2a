//! The stiffness between nodes that share a face of a regular cell, but no link.

use std::ops::Range;

/// A row for each owned node, up to the last that has any.
#[derive(Default)]
pub struct Diagonals {
    starts: Vec<u32>,
    /// Each entry is a node j and −∫ ∇φᵢ·H ∇φⱼ.
    pub entries: Vec<(u32, f32)>,
}

impl Diagonals {
    #[inline(always)]
    pub fn places(&self, node: usize) -> Range<usize> {
        self.starts.get(node..node + 2).map_or(0..0, |ends| ends[0] as usize..ends[1] as usize)
    }

    #[inline(always)]
    pub fn row(&self, node: usize) -> &[(u32, f32)] {
        &self.entries[self.places(node)]
    }

    pub(super) fn find(&self, node: usize, other: u32) -> Option<usize> {
        self.places(node).find(|&place| self.entries[place].0 == other)
    }

    /// Adds the row of `node`, which must come after all rows so far. It may list a node more than once.
    pub(super) fn push_row(&mut self, node: usize, entries: impl Iterator<Item = (u32, f32)>) {
        let first = self.entries.len();
        for entry in entries {
            if self.entries[first..].iter().all(|known| known.0 != entry.0) {
                self.entries.push(entry);
            }
        }
        if self.entries.len() > first {
            self.starts.resize(node + 1, first as u32);
            self.starts.push(self.entries.len() as u32);
        }
    }
}
