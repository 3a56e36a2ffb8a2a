//! HDF5, checkpoints, tables, pictures and progress. Knows nothing of how the state was found.

mod atomic;
pub mod checkpoint;
pub mod folder;
mod hdf;
mod history;
mod order;
pub mod pictures;
mod progress;
mod sampling;
pub mod series;
pub mod tables;
pub mod vtkhdf;

pub use atomic::{cannot_write, write_atomically, write_json};
pub use history::History;
pub use progress::{Progress, ProgressTarget, Verbosity, print_line, write_line};
