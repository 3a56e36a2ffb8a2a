//! From a case and its mesh to dimensionless data on each rank.

pub mod ambient;
pub mod case_mesh;
pub mod data;
pub mod mesh_input;
mod outlets;
mod placement;
pub mod problem;
pub mod revolution;
pub mod rotation;
mod true_walls;
pub mod units;
