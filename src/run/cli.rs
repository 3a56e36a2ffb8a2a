//! The command line.

use super::sweep::Variation;
use crate::case::parse_duration;
use crate::output::export::ExportOptions;
use crate::output::pictures::PlotOptions;
use clap::{Args, Parser, Subcommand, ValueHint};
use std::path::PathBuf;
use std::time::Duration;

const AFTER_HELP: &str = "\
Examples:
  euler-mpi new rocket.stp                           write a case for your own mesh or geometry
  euler-mpi example scramjet                         write a case that is ready to run
  mpirun -n 64 euler-mpi scramjet.toml               solve it
  euler-mpi scramjet.toml --set mesh.refine=1        on a finer mesh
  euler-mpi scramjet.toml --resume --max-time 50m    as one leg of a long job
  euler-mpi scramjet.toml -- -ksp_monitor            with options for PETSc

Exit status:
  0  converged, or reached the end time
  1  failed: I/O, a library or a bug
  2  bad input; nothing was computed or overwritten
  3  not converged; the best state is written
  4  stopped by a signal or --max-time; a checkpoint is written";

/// Solves the compressible Euler equations with finite elements, on any number of MPI ranks.
#[derive(Debug, Parser)]
#[command(
    name = "euler-mpi",
    after_help = AFTER_HELP,
    arg_required_else_help = true,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Present unless there is a command.
    #[command(flatten)]
    pub case: Option<CaseArgs>,
    #[command(flatten)]
    pub solve: SolveArgs,
}

#[derive(Debug, Args)]
pub struct CaseArgs {
    /// The case file, in TOML
    #[arg(value_name = "CASE", value_hint = ValueHint::FilePath)]
    pub path: PathBuf,
    /// Override a key of the case, as in scheme.q=10; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub overrides: Vec<String>,
    /// Passed on to PETSc, as in -- -snes_view -pc_type lu
    #[arg(last = true, value_name = "PETSC_OPTIONS")]
    pub petsc_options: Vec<String>,
}

#[derive(Debug, Args)]
pub struct SolveArgs {
    /// Write results here, instead of the case's output.directory
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub output: Option<PathBuf>,
    /// Go on from the output folder's checkpoint, or start afresh if there is none
    #[arg(long)]
    pub resume: bool,
    /// Write a checkpoint and stop after this long: 90s, 30m, 2h or HH:MM:SS
    #[arg(long, value_name = "DURATION", value_parser = parse_duration)]
    pub max_time: Option<Duration>,
    /// Print only warnings and errors
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Debug, Args)]
pub struct SweepOptions {
    /// A key and its values, as in states.stream.angle=0,2,4 or =0:10:2 for a range; may be repeated
    #[arg(long, value_name = "KEY=VALUES", required = true, value_parser = Variation::parse)]
    pub vary: Vec<Variation>,
    /// Write the table and each point's folder here, instead of the case's output.directory
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub output: Option<PathBuf>,
    /// Split the ranks into this many groups, which solve points side by side; by default the sweep chooses
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub groups: Option<u32>,
    /// Has no effect: a sweep always goes on from the points in its folder
    #[arg(long)]
    resume: bool,
    /// Write a checkpoint and stop after this long: 90s, 30m, 2h or HH:MM:SS
    #[arg(long, value_name = "DURATION", value_parser = parse_duration)]
    pub max_time: Option<Duration>,
    /// Print only warnings and errors
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Debug, Args)]
pub struct ConvertArgs {
    /// A mesh in any format, or a case (.toml), which also gives parameters, thin walls and interior boundaries
    #[arg(value_hint = ValueHint::FilePath)]
    pub source: PathBuf,
    /// The file to write; by default the source with the extension .eulermesh
    #[arg(value_hint = ValueHint::FilePath)]
    pub target: Option<PathBuf>,
    /// Override a key of the case; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub overrides: Vec<String>,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Write a short case to edit, for any mesh or geometry
    New {
        /// A mesh, or a STEP, IGES, BREP, STL, OBJ, Cart3D or aerofoil file
        #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
        source: PathBuf,
        /// The case to write; by default it is named after the file
        #[arg(value_name = "CASE", value_hint = ValueHint::FilePath)]
        target: Option<PathBuf>,
    },
    /// Validate a case and its mesh, list the boundaries and estimate memory
    Check {
        #[command(flatten)]
        case: CaseArgs,
        /// Also compare the Jacobian with differences of the residual
        #[arg(long)]
        jacobian: bool,
    },
    /// Solve a case for every combination of some values, as for a polar
    Sweep {
        #[command(flatten)]
        case: CaseArgs,
        #[command(flatten)]
        options: SweepOptions,
    },
    /// Write a large mesh in a format of which each rank reads only a slice
    Convert(ConvertArgs),
    /// List the bundled cases, or write one out, ready to run
    Example {
        /// The case to write; leave it out to list them
        name: Option<String>,
        /// Where to write it
        #[arg(value_name = "DIR", default_value = ".", value_hint = ValueHint::DirPath)]
        directory: PathBuf,
    },
    /// Draw pictures of a run's results
    Plot {
        /// The run's output folder
        #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
        directory: PathBuf,
        #[command(flatten)]
        options: PlotOptions,
    },
    /// Convert a run's solution and snapshots to .vtu, for meshio and for ParaView before 5.12
    Export {
        /// The run's output folder
        #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
        directory: PathBuf,
        #[command(flatten)]
        options: ExportOptions,
    },
    /// Time the solver's kernels on a case, and print the result as JSON
    Bench {
        #[command(flatten)]
        case: CaseArgs,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}
