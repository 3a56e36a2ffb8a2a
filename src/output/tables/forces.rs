//! `forces.csv`: the coefficients and each boundary's flows, at each time step.

use super::csv;
use crate::case::{Boundary, CaseSettings};
use crate::error::Result;
use crate::output::atomic::cannot_write;
use crate::output::folder::{FORCES, FORCES_HEADER};
use crate::output::history::reopen_table;
use crate::output::sampling::AXIS_NAMES;
use crate::parallel::{Part, World};
use crate::simulation::{BoundaryFlow, loads};
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

/// Every method is collective.
pub struct ForceHistory<'a, const D: usize> {
    world: World,
    case: &'a CaseSettings,
    names: Vec<String>,
    path: PathBuf,
    /// On the root.
    file: Option<File>,
}

impl<'a, const D: usize> ForceHistory<'a, D> {
    /// Starts afresh, or keeps the rows up to the time that a run is `resumed_at`.
    pub fn open(
        part: &Part<D>,
        case: &'a CaseSettings,
        directory: &Path,
        resumed_at: Option<f64>,
    ) -> Result<Self> {
        let (world, names, path) =
            (part.halo.world(), part.mesh.boundary_names.clone(), directory.join(FORCES));
        let mut header = FORCES_HEADER.to_owned() + if D == 3 { ",side_force" } else { "" };
        for name in names.iter().filter(|name| is_listed(case, name)) {
            let forces = AXIS_NAMES[..D].iter().map(|axis| format!("force_{axis}"));
            for column in ["mass_flow".to_owned(), "energy_flow".to_owned()].into_iter().chain(forces) {
                header += &format!(",{}", csv::text(&format!("{name}_{column}")));
            }
        }
        let last = resumed_at.unwrap_or(f64::NEG_INFINITY);
        let file = world.on_root(|| reopen_table(&path, &(header + "\n"), 1, last))?;
        Ok(ForceHistory { world, case, names, path, file })
    }

    /// `flows` are in the mesh's order.
    pub fn append(&mut self, step: u64, time: f64, flows: &[BoundaryFlow]) -> Result<()> {
        let mut numbers = vec![time];
        if let Some(found) = loads::total_coefficients::<D>(self.case, &self.names, flows) {
            numbers.extend([found.lift, found.drag, found.moment].into_iter().chain(found.side_force));
        }
        // Without a reference, the coefficients' cells stay empty.
        numbers.resize(if D == 3 { 5 } else { 4 }, f64::NAN);
        for (_, flow) in self.names.iter().zip(flows).filter(|(name, _)| is_listed(self.case, name)) {
            numbers.extend([flow.mass_flow, flow.energy_flow].iter().chain(&flow.force[..D]));
        }
        let mut row = String::new();
        csv::push_row(&mut row, &step.to_string(), &numbers);
        let written = self.file.as_mut().map_or(Ok(()), |file| file.write_all(row.as_bytes()));
        self.world.agree(written.map_err(|error| cannot_write(&self.path, error)))
    }
}

/// Nothing leaves through a periodic boundary.
fn is_listed(case: &CaseSettings, name: &str) -> bool {
    !matches!(case.boundaries.get(name), None | Some(Boundary::Periodic { .. }))
}
