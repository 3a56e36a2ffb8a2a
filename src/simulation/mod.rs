//! Turns a case into a dimensionless discrete problem, and its state back into the user's units.

mod adaptation;
mod checks;
mod discrete;
mod figures;
mod gradients;
mod input;
mod memory;
mod observer;
mod outcome;
mod results;
mod solving;
mod trim;

pub use crate::solver::Control;
pub use adaptation::{
    AdaptationObserver, AdaptationProgress, AdaptationStage, Cycle, ENDED_EARLY, Limits, NOT_WITHIN_TOLERANCE,
};
pub use discrete::{Simulation, Start};
pub use figures::coefficients::Coefficients;
pub use figures::loads::Loads;
pub use figures::wall_pressures::{CornerPressure, NodePressure, wall_nodes};
pub use input::case_mesh::CaseMesh;
pub use input::mesh_input::implies_axisymmetry;
pub use input::problem::{AnyProblem, Problem, Purpose, read_case_file};
pub use memory::{MemoryBudget, bytes_per_node};
pub use observer::{FinalState, FlowState, Observer};
pub use results::{Fields, Gradient, Outcome, Sensitivity};
pub use trim::NOT_TRIMMED;
