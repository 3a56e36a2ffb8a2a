//! The explicit scheme's time derivative: a low-order and a high-order flux on each edge, joined by convex limiting.
//!
//! A forward Euler step with it, if it is short enough, is a convex combination of states that are each within
//! bounds. `docs/transient.md` states the guarantee.

mod boundaries;
mod derivative;
mod edge_flux;
mod graph;
mod limiter;
mod nodal;
mod reconstruction;
mod riemann;

pub use derivative::ExplicitDerivative;
pub use graph::EdgeGraph;

#[cfg(test)]
mod tests;
