//! Which tables to write.

use crate::case::{FlowField, Line, Probe, Reference};
use crate::gas::GasModel;
use crate::simulation::Sensitivity;

#[derive(Clone, Debug, Default)]
pub struct TableSettings<'a> {
    /// The names of the boundaries that `surface.csv` lists.
    pub walls: Vec<String>,
    pub reference: Option<Reference>,
    pub probes: Vec<Probe>,
    pub lines: Vec<Line>,
    pub exact: Option<ExactSolution>,
    pub sensitivities: &'a [Sensitivity],
    /// Whether to plot the tables too.
    pub pictures: bool,
}

/// The case's exact solution, at the time of the results.
#[derive(Clone, Debug)]
pub struct ExactSolution {
    pub field: FlowField,
    pub time: f64,
    pub gas: GasModel,
}
