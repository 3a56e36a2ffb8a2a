//! Fits one rank's cells to a metric by local operations: it splits, collapses and swaps edges, and moves vertices.
//!
//! One code serves triangles and tetrahedra. No operation inverts a cell, takes a vertex off the boundary's
//! shape, or changes a side that the piece shares with other cells.

mod background;
mod boundary;
mod cavity;
mod collapse;
mod conversion;
mod elements;
mod mesh;
mod smoothing;
mod split;
mod swap;
mod sweeps;
#[cfg(test)]
mod tests;

pub use conversion::IndexedCells;
pub use mesh::{Piece, UNIT_VOLUME};
pub use sweeps::Operations;
