//! Solution files, checkpoints, tables, pictures and progress reports. Independent of the solution
//! method.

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
