//! Picard, Newton, line search, continuation and time steps. Knows nothing of files or terminals.

mod adaptive;
mod driver;
mod equations;
mod events;
mod levels;
mod line_search;
mod linear;
mod local;
mod probe;
mod published;
mod settings;
mod steady;
mod transfer;
mod transient;

pub use equations::Equations;
pub use events::{Control, Counts, Iteration, Listener, LocalWork, Phase, RestartState, Status, TimeStep};
pub use levels::{Level, coarse_levels};
pub use probe::{Kernel, jacobian_error, time_kernels};
pub use settings::{SolverSettings, Strategy, TimeMethod, TimeSettings};
pub use steady::solve_steady;
pub use transient::{Clock, solve_transient};
