//! The discrete equations: detector, diffusion, mass and boundaries, with the residual and its Jacobian.
//!
//! A [`Discretisation`] holds what depends on the mesh alone, and [`Parameters`] hold the rest of the
//! equations. An [`Evaluation`] is both at one state, and a [`Linearisation`] borrows an evaluation.
//!
//! Each row is divided by Σⱼ |cᵢⱼ|, so that small and large cells weigh alike in any norm.

mod approximate;
mod boundaries;
mod conditions;
mod coupling;
mod detector;
mod diffusion;
mod discretisation;
mod edge_blocks;
mod edge_ends;
mod edge_geometry;
mod edge_sensitivity;
mod edges;
mod equations;
mod evaluation;
mod few_values;
mod hoop;
mod linearisation;
mod mass;
mod mixing;
mod multigrid;
mod nodal;
mod node_shape;
mod output_slopes;
mod parameters;
mod preconditioning;
mod product;
mod quantity;
mod regime;
mod sensing;
mod sensitivity;
mod sensors;
mod settings;
mod smooth;
mod source;
mod transpose;
mod viscosity;
mod vortex;

pub use approximate::ApproximateJacobian;
pub use conditions::Conditions;
pub use discretisation::Discretisation;
pub use evaluation::Evaluation;
pub use hoop::RADIAL_MOMENTUM;
pub use linearisation::{JacobianStorage, Linearisation};
pub use mixing::Mixing;
pub use output_slopes::{OutputSlopes, PatchSlopes};
pub use parameters::{Homotopy, Parameters, TimeDerivative};
pub use regime::FlowRegime;
pub use settings::{Component, Dissipation, SchemeSettings};
pub use source::NodeSource;
pub use vortex::FarFieldVortex;

#[cfg(test)]
mod tests;
