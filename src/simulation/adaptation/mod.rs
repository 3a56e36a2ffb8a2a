//! A steady solve that adapts its mesh: solve, build a metric, remesh, carry the state over, and repeat.

mod cycle;
mod estimate;
mod goal;
mod next_mesh;
mod schedule;
mod sensing;
mod stage;
mod verdict;

pub use cycle::{AdaptationProgress, Cycle};
pub use stage::{AdaptationObserver, AdaptationStage, Limits};
pub use verdict::{ENDED_EARLY, NOT_WITHIN_TOLERANCE};
