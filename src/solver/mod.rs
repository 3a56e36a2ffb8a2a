//! Solves the discrete equations: nonlinear iteration, grid sequencing and time steps. Knows nothing of files.

mod monitor;
mod restart;
mod settings;
mod stall;
mod statistics;

mod nonlinear;
mod sequencing;

mod adjoint;
mod diagnostics;
mod steady;
mod time;

pub use adjoint::{Adjoint, AdjointSolver};
pub use diagnostics::{KernelTiming, jacobian_error, time_explicit_stage, time_kernels, transpose_error};
pub use monitor::{
    BoundaryValues, Control, Iteration, Monitor, Phase, SolveReport, Status, StopPoint, TimeStep,
};
pub use nonlinear::NonlinearProblem;
pub use restart::RestartState;
pub use sequencing::{CoarseGrid, coarse_grids};
pub use settings::{SolverSettings, Strategy, TimeMethod, TimeSettings};
pub use statistics::{EliminationWork, IterationCounts, Timings};
pub use steady::{SteadyStart, solve_steady};
pub use time::{RungeKutta, TimeDependence, TimeHistory, solve_transient};
