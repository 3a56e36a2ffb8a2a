//! The cells that one call of Mmg remeshes: what it must hold, and how its result fits back into the mesh.
//!
//! A piece may span a periodic boundary. Its cells from the far side are then *shifted* back by one period, which
//! joins them to those of the near side. Mmg keeps the seam, since the two groups have different references.

mod input;
mod result;

pub use input::{MeshPiece, sides_of};
pub use result::{RemeshedCell, RemeshedPiece};
