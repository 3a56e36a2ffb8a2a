//! `probes.csv` and `probe-history.csv`: the flow at named points.

use super::appended::AppendedTable;
use super::columns::{sampled, sampled_header};
use super::csv;
use crate::case::Probe;
use crate::error::Result;
use crate::output::folder::PROBE_HISTORY;
use crate::output::sampling::{Quantity, Sampler};
use crate::parallel::Part;
use crate::simulation::Fields;
use std::path::Path;

struct ProbeSampler {
    probes: Vec<Probe>,
    dimension: usize,
    quantities: Vec<Quantity>,
    sampler: Sampler,
}

impl ProbeSampler {
    fn new<const D: usize>(part: &Part<D>, probes: &[Probe], has_temperature: bool) -> ProbeSampler {
        let points: Vec<[f64; D]> =
            probes.iter().map(|probe| std::array::from_fn(|k| probe.point[k])).collect();
        ProbeSampler {
            probes: probes.to_vec(),
            dimension: D,
            quantities: sampled(D, has_temperature),
            sampler: Sampler::new(part, &points),
        }
    }

    /// Collective: a row for each probe, each after `prefix`.
    fn rows(&self, prefix: &str, fields: &Fields) -> String {
        let quantities = &self.quantities;
        let values = self.sampler.sample(fields, quantities);
        let mut table = String::new();
        for (probe, row) in self.probes.iter().zip(values.chunks(quantities.len())) {
            let start = format!("{prefix}{}", csv::text(&probe.name));
            csv::push_row(&mut table, &start, probe.point[..self.dimension].iter().chain(row));
        }
        table
    }
}

pub fn write<const D: usize>(
    part: &Part<D>,
    fields: &Fields,
    probes: &[Probe],
    directory: &Path,
) -> Result<Vec<String>> {
    if probes.is_empty() {
        return Ok(Vec::new());
    }
    let (world, located) = (part.halo.world(), ProbeSampler::new(part, probes, fields.temperature.is_some()));
    let table = sampled_header("probe", D, &located.quantities) + &located.rows("", fields);
    world.on_root(|| csv::save(directory, "probes.csv", &table))?;
    let outside = probes.iter().zip(located.sampler.found()).filter(|(_, found)| !**found);
    let warn = |(Probe { name, point }, _): (&Probe, _)| {
        format!("probe {name:?} at {:?} lies outside the mesh; its values are left empty", &point[..D])
    };
    Ok(outside.map(warn).collect())
}

/// The probes of a transient run, recorded at each time step. Every method is collective.
pub struct Probes {
    located: ProbeSampler,
    table: AppendedTable,
}

impl Probes {
    /// Starts afresh, or keeps the rows up to the time that a run is `resumed_at`.
    pub fn open<const D: usize>(
        part: &Part<D>,
        (probes, has_temperature): (&[Probe], bool),
        directory: &Path,
        resumed_at: Option<f64>,
    ) -> Result<Probes> {
        let located = ProbeSampler::new(part, probes, has_temperature);
        let (path, header) =
            (directory.join(PROBE_HISTORY), sampled_header("time,probe", D, &located.quantities));
        let table = AppendedTable::open(part.halo.world(), path, &header, 0, resumed_at)?;
        Ok(Probes { located, table })
    }

    /// Collective, but only the root can fail.
    pub fn append(&mut self, time: f64, fields: &Fields) -> Result<()> {
        self.table.append(&self.located.rows(&format!("{time:?},"), fields))
    }
}
