//! The flow and its mesh, in the formats of other programs.

pub mod derived;
pub mod export;
pub mod msh;
pub mod series;
pub mod vtk_cell;
pub mod vtkhdf;
pub mod vtu;
