//! A steady solve that adapts its mesh: solve, build a metric, remesh, carry the state over, and repeat.

mod cycle;
mod goal;
mod schedule;
mod sensing;
mod stage;

pub use cycle::{AdaptationProgress, Cycle};
pub use stage::{AdaptationObserver, AdaptationStage, ENDED_EARLY};
