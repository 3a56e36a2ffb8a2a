//! What SNES needs of a nonlinear problem.

use super::matrix::Matrix;
use crate::error::Result;

/// Multiplies its first argument into its second. It may borrow the system that it linearises.
pub type Operator<'a> = Box<dyn FnMut(&[f64], &mut [f64]) + 'a>;

/// Applies the preconditioner to its first argument, into its second.
pub type Preconditioning<'a> = &'a dyn Fn(&[f64], &mut [f64]);

/// Equations F(x) = 0, on this rank's share of the unknowns. Every method is collective.
pub trait System {
    fn residual(&mut self, x: &[f64], residual: &mut [f64]);
    /// Gives the operator of the iteration that starts at `x`, and says when its linear solve may end.
    /// It also updates the preconditioner, or the `assembled` matrix of one of PETSc's.
    fn linearise(
        &mut self,
        x: &[f64],
        assembled: Option<&mut Matrix>,
    ) -> Result<(Operator<'_>, KrylovLimits)>;
    /// The Jacobian alone. Some of PETSc's line searches ask for a product after the state has changed.
    fn jacobian(&mut self, x: &[f64]) -> Result<Operator<'_>>;
    /// May change `step` before `x` becomes `x − step`.
    fn adjust_step(&mut self, x: &[f64], step: &mut [f64], solve: KrylovOutcome) -> Result<()>;
    /// Whether to go on after the iteration that ended at `x`.
    fn goes_on(&mut self, x: &[f64]) -> bool;
    fn has_converged(&self) -> bool;
}

/// When a linear solve ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KrylovLimits {
    /// Relative to the right side.
    pub tolerance: f64,
    pub max_iterations: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct KrylovOutcome {
    pub iterations: u64,
    pub converged: bool,
    /// The residual's norm, not relative.
    pub residual: f64,
}
