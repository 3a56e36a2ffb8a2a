//! Turns a case into a dimensionless discrete problem, and its state back into the user's units.

mod adaptation;
mod advice;
mod ambient;
mod axes;
mod boundary_flows;
mod data;
mod discrete;
mod gradients;
mod integrals;
pub mod loads;
mod memory;
mod mesh_input;
mod observer;
mod outcome;
mod outflows;
mod problem;
mod quality;
mod results;
mod review;
mod revolution;
mod setup;
mod solving;
mod stalled_forces;
mod trend;
mod units;
mod wall_gas;

pub use crate::solver::Control;
pub use adaptation::{
    AdaptationObserver, AdaptationProgress, AdaptationStage, AdaptedRun, Cycle, ENDED_EARLY,
};
pub use discrete::{Simulation, Start};
pub use memory::{MemoryBudget, bytes_per_node};
pub use mesh_input::{implies_axisymmetry, read_source};
pub use observer::{FinalState, FlowState, Observer};
pub use problem::{AnyProblem, Problem, Purpose, read_case_file};
pub use results::{BoundaryFlow, Fields, Gradient, Outcome, Sensitivity};
pub use setup::SetupReview;
