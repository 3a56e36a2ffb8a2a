//! HDF5, checkpoints, tables, pictures and progress. Knows nothing of how the state was found.

mod atomic;

pub use atomic::write_atomically;
