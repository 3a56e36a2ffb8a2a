//! Solution files, checkpoints, tables, pictures and progress reports. Independent of the solution
//! method.

mod atomic;
mod fields;
pub mod folder;
mod history;
pub mod pictures;
mod progress;
mod sampling;
mod storage;
pub mod tables;
pub mod walls;

pub use atomic::{cannot_write, replace_file, write_atomically, write_json};
pub use fields::derived::{derived_fields, sensitivity_fields};
pub use fields::{export, msh, series, vtkhdf};
pub use history::History;
pub use progress::{Progress, ProgressTarget, Verbosity, print_line, print_warning, write_line};
pub use storage::fingerprint::{Change, Fingerprint};
pub use storage::hdf::try_parallel_write;
pub use storage::{checkpoint, seed};
