//! What the solver reports as it goes.

use serde::Serialize;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Phase {
    Picard,
    Newton,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Converged,
    Finished,
    NotConverged,
    Stopped,
}

/// Iterations of all phases and levels, with those before a resume.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Counts {
    pub picard: u64,
    pub newton: u64,
    pub linear: u64,
}

/// One nonlinear iteration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Iteration {
    /// From 1, through all levels, time steps and resumes.
    pub number: u64,
    /// The time step being solved, from 1, and the time at its end. Both are 0 when steady.
    pub step: u64,
    pub time: f64,
    pub phase: Phase,
    /// 0 is the user's mesh; higher levels are coarser.
    pub level: usize,
    /// Relative to the initial state's, or to that at the start of the time step.
    pub residual: f64,
    /// The residual without stabilisation, on the same scale.
    pub galerkin_residual: f64,
    /// ‖Δu‖ / ‖u‖.
    pub increment: f64,
    pub step_length: f64,
    /// Infinite without a pseudo-time term.
    pub cfl: f64,
    pub linear_iterations: u64,
}

/// A finished time step; number 0 is the initial state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeStep {
    pub number: u64,
    pub time: f64,
    pub length: f64,
    pub iterations: u64,
}

/// All that the solver needs to go on, on any number of ranks.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Saved {
    /// The same on every rank. Values may be infinite.
    pub scalars: BTreeMap<String, f64>,
    /// A width, and that many values for each owned node.
    pub nodal: BTreeMap<String, (usize, Vec<f64>)>,
}
