//! Derivatives of a steady run's figures, from the discrete adjoint.
//!
//! With the residual R, a figure f and the adjoint λ that solves Jᵀ λ = ∂f/∂u, any derivative of f is that of
//! f − λ·R at the fixed state.

mod boundary_shape;
mod case_numbers;
mod driver;
mod linear_figure;
mod shape;
mod source_shape;
mod steady_flow;

pub(super) use steady_flow::SteadyFlow;
