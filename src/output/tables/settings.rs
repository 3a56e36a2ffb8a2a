//! Which tables to write.

use crate::case::{FlowField, GasSettings, Line, Probe};

#[derive(Clone, Debug, Default)]
pub struct TableSettings {
    pub probes: Vec<Probe>,
    pub lines: Vec<Line>,
    pub exact: Option<ExactSolution>,
    /// Whether to plot the tables too.
    pub pictures: bool,
}

/// The case's exact solution, at the time of the results.
#[derive(Clone, Debug)]
pub struct ExactSolution {
    pub field: FlowField,
    pub time: f64,
    pub gas: GasSettings,
}
