//! Picard, Newton, line search, continuation and time steps. Knows nothing of files or terminals.

mod events;
mod settings;

pub use events::{Counts, Iteration, Phase, Saved, Status, TimeStep};
pub use settings::{Settings, Strategy, TimeMethod, TimeSettings};
