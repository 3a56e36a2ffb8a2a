//! Geometry, computed once: cᵢⱼ, mᵢⱼ, normals and detector rays. Knows nothing of physics or PETSc.

mod assemble;
mod coarsen;
mod element;
mod excerpt;
mod gather;
mod ordering;
mod patches;
mod projection;
mod rays;

pub use assemble::{CellPair, cell_pairs};
pub use element::Quadrature;
pub use excerpt::Selection;
pub use ordering::Sweep;
pub use patches::Patch;
pub use projection::project;
pub use rays::Ray;

use crate::numbers::norm;
use crate::parallel::Halo;
use std::ops::Range;

/// The finite element operators, as one row of *links* for each owned node.
///
/// A link joins a node to another corner of one of its cells. Across a thin periodic mesh, a node
/// may link twice to one neighbour, or to itself.
pub struct Geometry<const D: usize> {
    pub halo: Halo,
    /// The order in which the owned nodes stand.
    sweep: Sweep<D>,
    pub position: Vec<[f64; D]>,
    /// The lumped mass mᵢ.
    pub mass: Vec<f64>,
    /// The local mesh size h.
    pub size: Vec<f64>,
    starts: Vec<usize>,
    pub neighbour: Vec<u32>,
    /// ∫ φᵢ ∇φⱼ.
    pub c_ij: Vec<[f64; D]>,
    /// ∫ φᵢ φⱼ. A steady run drops it after the set-up.
    pub m_ij: Vec<f64>,
    pub rays: Vec<Ray<D>>,
    /// Sorted by node.
    pub patches: Vec<Patch<D>>,
    /// ∫ φⱼ ∇φᵢ. Like `offset`, it serves only to build edges and coarser levels.
    pub c_ji: Vec<[f64; D]>,
    /// xⱼ − xᵢ.
    pub offset: Vec<[f64; D]>,
}

impl<const D: usize> Geometry<D> {
    pub fn owned(&self) -> usize {
        self.mass.len()
    }

    #[inline(always)]
    pub fn links(&self, node: usize) -> Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }

    #[inline(always)]
    pub fn neighbours(&self, node: usize) -> &[u32] {
        &self.neighbour[self.links(node)]
    }

    /// Σⱼ |cᵢⱼ|.
    pub fn span(&self, node: usize) -> f64 {
        self.c_ij[self.links(node)].iter().map(norm).sum()
    }

    pub fn most_links(&self) -> usize {
        (0..self.owned()).map(|node| self.links(node).len()).max().unwrap_or(0)
    }
}

#[cfg(test)]
pub mod tests;
