//! What a case chooses about the solver.

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Strategy {
    Adaptive,
    Published,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct SolverSettings {
    pub strategy: Strategy,
    /// The relative residual at which a steady run, or one time step, has converged.
    pub tolerance: f64,
    /// Whether a time step may stop short of `tolerance`, as its error in time allows.
    pub adapt_tolerance: bool,
    /// For a steady run, or for one time step.
    pub max_iterations: u64,
    /// The relative residual at which Picard hands over to Newton.
    pub picard_tolerance: f64,
    /// The paper's ε̃, for `published`: ε follows the residual from this value. 0 keeps ε fixed.
    pub continuation: f64,
    /// The relative increment at which the iteration stops as well. 0 never stops it.
    pub increment_tolerance: f64,
    /// Whether the start is the flow of a like mesh, whose shocks have only a few thin cells to go.
    #[serde(skip)]
    pub confines_jumps: bool,
}

impl SolverSettings {
    pub fn defaults(strategy: Strategy, transient: bool) -> SolverSettings {
        SolverSettings {
            strategy,
            tolerance: if transient { 1e-6 } else { 1e-10 },
            adapt_tolerance: transient && strategy == Strategy::Adaptive,
            max_iterations: if transient { 50 } else { 500 },
            picard_tolerance: if strategy == Strategy::Adaptive { 3e-2 } else { 1e-2 },
            continuation: 0.0,
            increment_tolerance: 0.0,
            confines_jumps: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum TimeMethod {
    BackwardEuler,
    Bdf2,
    SspRk3,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeSettings {
    pub end: f64,
    /// The explicit method's longest step, which may be infinite.
    pub step: f64,
    pub method: TimeMethod,
    /// The share that the explicit method takes of the longest step that keeps the bounds.
    pub cfl: f64,
}
