//! The result of one solve.

use crate::simulation::{Coefficients, Fields, Outcome};
use crate::solver::Status;
use std::sync::Arc;

/// The flow at the end of a solve, in the case's units.
///
/// The fields hold the nodes that this rank owns, in the order of [`points`](Self::points). Each node of the
/// mesh is on exactly one rank. Everything else is the same on all ranks. No method is collective.
#[derive(Clone, Debug)]
pub struct Solution {
    /// Shared with the solver, which knows its own solutions by it.
    pub(super) points: Arc<[[f64; 3]]>,
    pub(super) fields: Fields,
    /// The solver's own values, which differ from `fields` at walls.
    pub(super) state: Fields,
    pub(super) outcome: Outcome,
}

impl Solution {
    /// Whether a steady solve met its tolerance, or a transient one reached its end time.
    ///
    /// If not, the fields hold the best state, and the [`warnings`](Self::warnings) say what to try.
    pub fn converged(&self) -> bool {
        matches!(self.outcome.status, Status::Converged | Status::Finished)
    }

    /// The residual's norm, over that of the case's initial state or of the start of the last time step.
    pub fn residual(&self) -> f64 {
        self.outcome.residual
    }

    /// The nonlinear iterations, of all phases, grids and time steps.
    pub fn iterations(&self) -> u64 {
        self.outcome.iterations.nonlinear()
    }

    /// Doubts about the input or the result. Show them to the user: a converged answer can still be wrong.
    pub fn warnings(&self) -> &[String] {
        &self.outcome.warnings
    }

    /// The position of each node. The third coordinate is 0 in 2D.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// The density at each node.
    pub fn density(&self) -> &[f64] {
        &self.fields.density[..self.points.len()]
    }

    /// The velocity at each node. The third component is 0 in 2D.
    pub fn velocity(&self) -> &[[f64; 3]] {
        &self.fields.velocity[..self.points.len()]
    }

    /// The static pressure at each node.
    pub fn pressure(&self) -> &[f64] {
        &self.fields.pressure[..self.points.len()]
    }

    /// The Mach number at each node.
    pub fn mach(&self) -> &[f64] {
        &self.fields.mach[..self.points.len()]
    }

    /// The temperature at each node, in kelvin. `None` in an ideal gas, where it is p/(ρR).
    pub fn temperature(&self) -> Option<&[f64]> {
        Some(&self.fields.temperature.as_ref()?[..self.points.len()])
    }

    /// The force of the gas on a boundary, from absolute pressure. `None` if the mesh has no such boundary.
    pub fn force(&self, boundary: &str) -> Option<[f64; 3]> {
        self.outcome.loads.boundary(boundary).map(|flow| flow.force)
    }

    /// The mass flow out through a boundary. `None` if the mesh has no such boundary.
    pub fn mass_flow(&self, boundary: &str) -> Option<f64> {
        self.outcome.loads.boundary(boundary).map(|flow| flow.mass_flow)
    }

    /// The coefficients of all walls that count. `None` if the case has no `[reference]` or no wall.
    pub fn coefficients(&self) -> Option<Coefficients> {
        self.outcome.loads.coefficients
    }

    /// The derivative of a figure by a number of the case, both as its `[gradient]` table names them. `None` if the
    /// table does not, or if the flow or that figure's adjoint did not converge.
    pub fn gradient(&self, of: &str, by: &str) -> Option<f64> {
        let gradient = self.outcome.gradients.iter().find(|gradient| gradient.objective == of)?;
        gradient.by_numbers.as_ref()?.iter().find(|(key, _)| key == by).map(|&(_, slope)| slope)
    }

    /// The net thrust. `None` if the case has no inlet for an engine's exhaust.
    pub fn thrust(&self) -> Option<f64> {
        self.outcome.loads.thrust
    }

    /// A rocket's specific impulse, in seconds. `None` for any other engine, or if the case is not in SI units.
    pub fn specific_impulse(&self) -> Option<f64> {
        self.outcome.loads.specific_impulse
    }

    /// What the turning walls exert on the gas, about the axis of the `[frame]`. `None` without a rotation.
    pub fn torque(&self) -> Option<f64> {
        self.outcome.loads.torque
    }

    /// A stability derivative, such as `moment_alpha`. `None` if the case does not ask for it or allow it.
    pub fn stability(&self, name: &str) -> Option<f64> {
        self.outcome.stability.iter().find(|(other, _)| other == name).map(|&(_, value)| value)
    }

    /// The value that the `[trim]` table found for a key. `None` if it does not vary that key.
    pub fn trimmed(&self, key: &str) -> Option<f64> {
        self.outcome.trim.iter().find(|(other, _)| other == key).map(|&(_, value)| value)
    }
}
