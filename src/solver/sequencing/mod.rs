//! Grid sequencing: rough solves on agglomerated coarse grids, each of which starts the next finer one.

mod coarse_grid;
mod sequencer;
mod transfer;

pub use coarse_grid::{CoarseGrid, coarse_grids};
pub use sequencer::{GridSequencer, SteadyProgress};
