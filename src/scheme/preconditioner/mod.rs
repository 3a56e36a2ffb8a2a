//! The approximate Jacobian, with the detector's response and its coarse levels.

pub mod approximate;
pub mod coupling;
pub mod factors;
pub mod multigrid;
