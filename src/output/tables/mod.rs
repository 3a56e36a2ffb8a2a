//! CSV tables of the forces, the probes and the sampled lines, with their plots.

mod appended;
mod columns;
pub(super) mod csv;
mod cycles;
mod forces;
mod lines;
mod probes;
mod settings;
mod sweep;
#[cfg(test)]
mod tests;

pub(super) use columns::header;
pub use cycles::write_cycles;
pub use forces::ForceHistory;
pub use probes::Probes;
pub use settings::{ExactSolution, TableSettings};
pub use sweep::{FlightCondition, SweepRow, draw_sweep, write_rocketpy, write_sweep};

use crate::error::Result;
use crate::parallel::Part;
use crate::simulation::Fields;
use std::path::Path;

/// Collective: writes those of `probes.csv` and `lines.csv` that have rows.
/// Returns warnings, the same on every rank.
pub fn write<const D: usize>(
    part: &Part<D>,
    fields: &Fields,
    settings: &TableSettings,
    directory: &Path,
) -> Result<Vec<String>> {
    let mut warnings = probes::write(part, fields, &settings.probes, directory)?;
    warnings.extend(lines::write(part, fields, settings, directory)?);
    Ok(warnings)
}
