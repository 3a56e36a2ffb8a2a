//! Block matrices in single precision, and their incomplete factorisation.
//!
//! They only approximate the Jacobian for preconditioning, so single precision suffices and halves the
//! memory traffic.

mod block;
mod border;
mod bordered_block;
mod coarse_correction;
mod gathered_level;
mod ilu;
mod pattern;
mod region;
mod schwarz;

pub use block::{Block, add_block, identity, to_block};
pub use coarse_correction::CoarseLevel;
pub use gathered_level::GatheredLevel;
pub use schwarz::{SchwarzIlu, Transposition};

#[cfg(test)]
mod tests;
