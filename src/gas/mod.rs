//! Pointwise physics of an ideal gas. Knows nothing of meshes or MPI.
//!
//! A state `u` holds density, `D` momenta and total energy, so `M = D + 2`.

mod boundary;
mod ideal;
mod roe_matrix;

pub use boundary::{Ambient, Condition, MassSupply, Upwinding, WallEdge};
pub use ideal::{Gas, RoeState, join};
pub use roe_matrix::RoeMatrix;

#[cfg(test)]
mod tests;
