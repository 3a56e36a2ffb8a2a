//! Derivatives of a steady run's figures, from the discrete adjoint.
//!
//! With the residual R, a figure Q and the adjoint ψ that solves Jᵀ ψ = ∂Q/∂u, any derivative of Q is that of
//! Q − ψ·R at the fixed state.

mod boundary_shape;
mod case_numbers;
mod driver;
mod linear_figure;
mod off_body_slopes;
mod shape;
mod source_shape;
mod stability;
mod steady_flow;

pub(super) use steady_flow::SteadyFlow;
