//! CSV tables of the walls, the probes and the sampled lines, with their plots.

mod csv;
mod lines;
mod probes;
mod surface;
#[cfg(test)]
mod tests;

pub use probes::Probes;

use super::atomic::write_atomically;
use super::sampling::{AXIS_NAMES, Quantity};
use crate::case::{Line, Probe, Reference};
use crate::error::Result;
use crate::parallel::Part;
use crate::simulation::Fields;
use std::path::Path;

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

/// Collective: writes those of `surface.csv`, `probes.csv` and `lines.csv` that have rows.
/// Returns warnings, the same on every rank.
pub fn write<const D: usize>(
    part: &Part<D>,
    fields: &Fields,
    settings: &TableSettings,
    directory: &Path,
) -> Result<Vec<String>> {
    surface::write(part, fields, settings, directory)?;
    let mut warnings = probes::write(part, fields, &settings.probes, directory)?;
    warnings.extend(lines::write(part, fields, settings, directory)?);
    Ok(warnings)
}

/// What probes and lines report.
fn sampled(dimension: usize) -> Vec<Quantity> {
    let velocity = [Quantity::VelocityX, Quantity::VelocityY, Quantity::VelocityZ];
    [&[Quantity::Density], &velocity[..dimension], &[Quantity::Pressure, Quantity::Mach]].concat()
}

/// The first row of a table: `start`, the coordinates, then `quantities`.
fn header(start: &str, dimension: usize, quantities: impl IntoIterator<Item = &'static str>) -> String {
    let names: Vec<&str> = AXIS_NAMES[..dimension].iter().copied().chain(quantities).collect();
    format!("{start},{}\n", names.join(","))
}

fn sampled_header(start: &str, dimension: usize) -> String {
    header(start, dimension, sampled(dimension).into_iter().map(Quantity::name))
}

fn save(directory: &Path, name: &str, table: &str) -> Result<()> {
    write_atomically(&directory.join(name), table.as_bytes())
}
