//! The gas at a point. It knows nothing of meshes or MPI.
//!
//! A [`GasModel`] is the thermodynamics alone. A [`Gas`] applies it to states `u`, which hold density, `D` momenta and
//! total energy, so `M = D + 2`.

mod boundary;
mod estimates;
mod galilean;
mod ideal;
mod model;
mod roe_matrix;
mod state;
mod thermodynamics;

pub use boundary::{Ambient, Condition, MassSupply, Upwinding, WallEdge};
pub use galilean::{absolute, absolute_columns, absolute_transposed, relative, relative_transposed};
pub use model::GasModel;
pub use roe_matrix::RoeMatrix;
pub use state::{Gas, RoeState, join};

#[cfg(test)]
mod tests;
#[cfg(test)]
pub mod varying;
