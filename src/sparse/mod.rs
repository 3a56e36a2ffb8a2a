//! Block matrices in single precision, and their incomplete factorisation.
//!
//! They only approximate the Jacobian, so half the digits cost nothing and halve the memory traffic.

mod block;
mod border;
mod ilu;
mod pattern;
mod region;
mod schwarz;

pub use block::{Block, add_block, add_blocks, identity, to_block};
pub use schwarz::SchwarzIlu;

#[cfg(test)]
mod tests;
