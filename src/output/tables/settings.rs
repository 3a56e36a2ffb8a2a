//! Which tables to write.

use crate::case::{Line, Probe, Reference};

#[derive(Clone, Debug, Default)]
pub struct TableSettings {
    /// The names of the boundaries that `surface.csv` lists.
    pub walls: Vec<String>,
    pub reference: Option<Reference>,
    pub probes: Vec<Probe>,
    pub lines: Vec<Line>,
    /// Whether to plot the tables too.
    pub pictures: bool,
}
