//! The command line, and the commands behind it. `solve` has the steps of a run.

mod check;
mod cli;
mod closing;
mod commands;
mod convert;
mod environment;
mod example;
mod first_mesh;
mod job_chain;
mod launch;
mod launcher;
mod new_case;
mod output_choice;
mod recorder;
mod solve;
mod stop;
mod stopwatch;
mod summary;
mod sweep;
mod task;
mod version;

pub use commands::main;
