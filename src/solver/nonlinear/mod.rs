//! Solves one nonlinear problem: a steady state on one grid, or one time step.
//!
//! A [`NonlinearStrategy`] makes the decisions, and a [`NonlinearSolver`] runs its iterations through PETSc.

mod linear;
mod problem;
mod stopping;
mod strategy;

mod iteration;

mod cfl;
mod homotopy;
mod inexact_newton;
mod jump_limiter;
mod line_search;
mod pseudo_transient;

mod elimination;

mod adaptive;
mod choice;
mod published;

pub use choice::strategy_for;
pub use iteration::{NonlinearSolver, SolveView};
pub use linear::{LinearSystem, PreconditionerOptions};
pub use problem::NonlinearProblem;
pub use stopping::StoppingCriteria;
pub use strategy::{InitialGuess, NonlinearStrategy};
