//! Solution files, checkpoints, tables, pictures and progress reports. Independent of the solution
//! method.

mod atomic;
pub mod checkpoint;
mod derived;
pub mod export;
mod fingerprint;
pub mod folder;
mod hdf;
mod hdf_input;
mod history;
pub mod msh;
mod order;
pub mod pictures;
mod progress;
mod sampling;
pub mod seed;
pub mod series;
mod stored_grid;
pub mod tables;
mod vtk_cell;
pub mod vtkhdf;
mod vtu;

pub use atomic::{cannot_write, commit_temporary, temporary_path, write_atomically, write_json};
pub use derived::{derived_fields, sensitivity_fields};
pub use fingerprint::{Change, Fingerprint};
pub use hdf::try_parallel_write;
pub use history::History;
pub use progress::{Progress, ProgressTarget, Verbosity, print_line, write_line};
