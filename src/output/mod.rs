//! HDF5, checkpoints, tables, pictures and progress. Knows nothing of how the state was found.

mod atomic;
pub mod pictures;
mod sampling;
pub mod tables;

pub use atomic::write_atomically;
