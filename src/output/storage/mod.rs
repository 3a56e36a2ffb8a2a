//! What a later run reads back: checkpoints and seeds, and the HDF5 beneath them.

pub mod checkpoint;
pub mod fingerprint;
pub mod hdf;
pub mod hdf_input;
pub mod order;
pub mod seed;
pub mod stored_grid;
