//! HDF5, checkpoints, tables, pictures and progress. Knows nothing of how the state was found.
