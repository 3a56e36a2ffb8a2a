//! Judges a steady flow by what theory says must hold in it. Every function that takes a flow is collective.
//!
//! Each measure gives a finding, or none where its theory does not apply.

mod bodies;
mod corners;
mod finding;
mod flow;
mod free_stream;
mod inflow;
mod invariants;
mod judgement;
mod node_set;
mod nose_vortex;
mod pitot;
mod potential;
mod reflection;
mod separation;
mod shocks;
mod supply;
#[cfg(test)]
mod tests;
mod wall_loss;

pub use flow::{BoundaryLoad, NodalFlow};
pub use judgement::Judgement;
