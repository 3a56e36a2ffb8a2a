//! The discrete equations: detector, diffusion, mass and boundaries, with the residual and its Jacobian.
//!
//! A [`Discretisation`] holds what depends on the mesh alone, and [`Parameters`] hold the rest of the
//! equations. An [`Evaluation`] is both at one state, and a [`Linearisation`] borrows an evaluation.
//!
//! Each row is divided by Σⱼ |cᵢⱼ|, so that small and large cells weigh alike in any norm.

mod discretisation;
mod edges;
mod equations;
mod evaluation;
mod few_values;
mod given;
mod linearisation;
mod nodal;
mod node_shape;
mod operators;
mod output_slopes;
mod preconditioner;
mod smooth;
mod switches;
mod table_entries;
mod terms;

pub use discretisation::Discretisation;
pub use evaluation::Evaluation;
pub use given::back_pressure::OutletRule;
pub use given::conditions::{Conditions, RADIAL_MOMENTUM};
pub use given::frame::{FrameMotion, RotatingFrame};
pub use given::parameters::{Homotopy, Parameters, TimeDerivative};
pub use given::regime::FlowRegime;
pub use given::settings::{Component, Dissipation, SchemeSettings};
pub use given::source::NodeSource;
pub use given::vortex::FarFieldVortex;
pub use linearisation::{JacobianStorage, Linearisation};
pub use output_slopes::{OutputSlopes, PatchSlopes};
pub use preconditioner::approximate::ApproximateJacobian;
pub use switches::mixing::Mixing;

#[cfg(test)]
mod subdomain_tests;
#[cfg(test)]
mod tests;
