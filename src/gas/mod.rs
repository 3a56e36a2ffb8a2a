//! The gas at a point. It knows nothing of meshes or MPI.
//!
//! A [`GasModel`] is the thermodynamics alone, of an ideal gas or of a mixture from `hot/`. A [`Gas`] applies it to states `u`, which hold density, `D` momenta and
//! total energy, so `M = D + 2`.

mod boundary;
mod estimates;
mod galilean;
mod hot;
mod local;
mod model;
mod roe_matrix;
mod state;

pub use boundary::{Ambient, Condition, MassSupply, Upwinding, WallEdge};
pub use galilean::{absolute, absolute_columns, absolute_transposed, relative, relative_transposed};
pub use hot::{Chemistry, ELECTRON, GasTable, Mixture, Species};
pub use local::{LocalGas, TableEntry};
pub use model::GasModel;
pub use roe_matrix::RoeMatrix;
pub use state::{Gas, GasState, PressureSlopes, RoeState, join};

#[cfg(test)]
mod tests;
