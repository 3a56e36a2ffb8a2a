//! The numbers that a flow gives: forces, flows through boundaries, values in the gas, and integrals.

pub mod boundary_flows;
pub mod coefficients;
pub mod integrals;
pub mod loads;
pub mod off_body;
pub mod stalled_forces;
pub mod vehicle;
pub mod wall_gas;
pub mod wall_pressures;
