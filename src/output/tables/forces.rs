//! `forces.csv`: the coefficients and each boundary's flows, at each time step or steady iteration.

use super::appended::AppendedTable;
use super::csv;
use crate::case::{Boundary, CaseSettings};
use crate::error::Result;
use crate::output::folder::{FORCES, FORCES_HEADER};
use crate::output::sampling::AXIS_NAMES;
use crate::parallel::Part;
use crate::simulation::Loads;
use std::path::Path;

pub struct ForceHistory<'a, const D: usize> {
    case: &'a CaseSettings,
    names: Vec<String>,
    table: AppendedTable,
}

impl<'a, const D: usize> ForceHistory<'a, D> {
    /// Starts afresh, or keeps the rows up to the time, or the steady iteration, that a run is `resumed_at`. Collective.
    pub fn open(
        part: &Part<D>,
        case: &'a CaseSettings,
        directory: &Path,
        resumed_at: Option<f64>,
    ) -> Result<Self> {
        let (names, path) = (part.mesh.boundary_names.clone(), directory.join(FORCES));
        let mut header = FORCES_HEADER.to_owned() + if D == 3 { ",side_force" } else { "" };
        for name in names.iter().filter(|name| is_listed(case, name)) {
            let forces = AXIS_NAMES[..D].iter().map(|axis| format!("force_{axis}"));
            for column in ["mass_flow".to_owned(), "energy_flow".to_owned()].into_iter().chain(forces) {
                header += &format!(",{}", csv::text(&format!("{name}_{column}")));
            }
        }
        let column = usize::from(case.time.is_some());
        let table = AppendedTable::open(part.halo.world(), path, &(header + "\n"), column, resumed_at)?;
        Ok(ForceHistory { case, names, table })
    }

    /// Only the root can fail.
    pub fn append(&mut self, step: u64, time: f64, loads: &Loads) -> Result<()> {
        let mut numbers = vec![time];
        if let Some(found) = loads.coefficients {
            numbers.extend([found.lift, found.drag, found.moment].into_iter().chain(found.side_force));
        }
        // Without a reference, the coefficients' cells stay empty.
        numbers.resize(if D == 3 { 5 } else { 4 }, f64::NAN);
        for (_, flow) in
            self.names.iter().zip(&loads.boundaries).filter(|(name, _)| is_listed(self.case, name))
        {
            numbers.extend([flow.mass_flow, flow.energy_flow].iter().chain(&flow.force[..D]));
        }
        let mut row = String::new();
        csv::push_row(&mut row, &step.to_string(), &numbers);
        self.table.append(&row)
    }
}

/// Nothing leaves through a periodic boundary.
fn is_listed(case: &CaseSettings, name: &str) -> bool {
    !matches!(case.boundaries.get(name), None | Some(Boundary::Periodic { .. }))
}
