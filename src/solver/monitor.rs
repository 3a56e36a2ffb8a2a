//! What the solver reports as it goes.

use super::restart::RestartState;
use super::statistics::IterationCounts;
use crate::error::Result;
use crate::fem::{Geometry, Patch};
use crate::numbers::in_space;
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

/// One nonlinear iteration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Iteration {
    /// From 1, through all levels, time steps and resumes.
    pub number: u64,
    /// The time step being solved, from 1, and the time at its end. Both are 0 when steady.
    pub step: u64,
    pub time: f64,
    pub phase: Phase,
    /// 0 is the user's mesh; higher levels are coarser grids.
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
    /// `None` for an explicit step.
    pub iterations: Option<u64>,
}

/// The flow at the boundary of a grid.
pub struct BoundaryValues {
    /// For each patch, its node's state and the flux out through it, one after the other.
    values: Vec<f64>,
    /// On a coarse grid, each patch's boundary, its node's position and its normal.
    pub coarse_patches: Option<Vec<(u32, [[f64; 3]; 2])>>,
}

impl BoundaryValues {
    pub fn new<const D: usize, const M: usize>(
        geometry: &Geometry<D>,
        state: &[[f64; M]],
        fluxes: &[[f64; M]],
    ) -> Self {
        let pairs =
            geometry.patches.iter().zip(fluxes).map(|(patch, flux)| [state[patch.node as usize], *flux]);
        BoundaryValues { values: pairs.flatten().flatten().collect(), coarse_patches: None }
    }

    /// With the patches of the coarse grid that the values are on.
    pub fn on_coarse_grid<const D: usize>(self, geometry: &Geometry<D>) -> Self {
        let describe = |patch: &Patch<D>| {
            (patch.boundary, [&geometry.position[patch.node as usize], &patch.normal].map(in_space))
        };
        BoundaryValues { coarse_patches: Some(geometry.patches.iter().map(describe).collect()), ..self }
    }

    pub fn by_patch<const M: usize>(&self) -> &[[[f64; M]; 2]] {
        self.values.as_chunks::<M>().0.as_chunks().0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    Continue,
    Stop,
}

/// Called on every rank alike. `restart` gives a state to resume from, at the cost of a copy.
pub trait Monitor {
    fn iteration(
        &mut self,
        iteration: &Iteration,
        restart: &dyn Fn() -> RestartState,
        boundary: &dyn Fn() -> BoundaryValues,
    ) -> Result<Control>;
    fn time_step(
        &mut self,
        step: &TimeStep,
        restart: &dyn Fn() -> RestartState,
        boundary: &dyn Fn() -> BoundaryValues,
    ) -> Result<Control>;
    fn note(&mut self, text: &str);
}

/// How a solve ended. The problem is left evaluated at the state to report.
pub struct SolveReport {
    pub status: Status,
    pub residual: f64,
    pub counts: IterationCounts,
    pub time: f64,
    pub time_steps: u64,
    pub restart: RestartState,
}

/// What a stop would cost.
#[derive(Clone, Copy)]
pub enum StopPoint {
    /// The end of a time step, of a steady iteration or of an adjoint's Krylov cycle, where a stop loses no work.
    EndOfStep,
    /// An iteration within a time step or a Krylov cycle, which a resume would begin again.
    MidStep,
}
