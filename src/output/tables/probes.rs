//! `probes.csv` and `probe-history.csv`: the flow at named points.

use super::{csv, sampled, sampled_header, save};
use crate::case::Probe;
use crate::error::Result;
use crate::output::atomic::cannot_write;
use crate::output::sampling::Sampler;
use crate::parallel::{Part, World};
use crate::simulation::Fields;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

struct Located {
    probes: Vec<Probe>,
    dimension: usize,
    sampler: Sampler,
}

impl Located {
    fn new<const D: usize>(part: &Part<D>, probes: &[Probe]) -> Located {
        let points: Vec<[f64; D]> =
            probes.iter().map(|probe| std::array::from_fn(|k| probe.point[k])).collect();
        Located { probes: probes.to_vec(), dimension: D, sampler: Sampler::new(part, &points) }
    }

    /// Collective: a row for each probe, each after `prefix`.
    fn rows(&self, prefix: &str, fields: &Fields) -> String {
        let quantities = sampled(self.dimension);
        let values = self.sampler.sample(fields, &quantities);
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
    let (world, located) = (part.halo.world(), Located::new(part, probes));
    let table = sampled_header("probe", D) + &located.rows("", fields);
    world.agree(world.is_root().then(|| save(directory, "probes.csv", &table)).transpose())?;
    let outside = probes.iter().zip(located.sampler.found()).filter(|(_, found)| !**found);
    let warn = |(Probe { name, point }, _): (&Probe, _)| {
        format!("probe {name:?} at {:?} lies outside the mesh; its values are left empty", &point[..D])
    };
    Ok(outside.map(warn).collect())
}

/// The probes of a transient run, recorded at each time step. Every method is collective.
pub struct Probes {
    world: World,
    located: Located,
    path: PathBuf,
    /// On the root, if there are probes.
    file: Option<File>,
}

impl Probes {
    /// Starts afresh, or keeps the rows up to the time that a run is `resumed_at`.
    pub fn open<const D: usize>(
        part: &Part<D>,
        probes: &[Probe],
        directory: &Path,
        resumed_at: Option<f64>,
    ) -> Result<Probes> {
        let (world, path) = (part.halo.world(), directory.join("probe-history.csv"));
        let keep = |row: &str| {
            let time = row.split(',').next().and_then(|time| time.parse::<f64>().ok());
            time.zip(resumed_at).is_some_and(|(time, last)| time <= last)
        };
        let open = || reopen(&path, &sampled_header("time,probe", D), keep);
        let file = (world.is_root() && !probes.is_empty()).then(open).transpose();
        let file = world.agree(file.map_err(|error| cannot_write(&path, error)))?;
        Ok(Probes { world, located: Located::new(part, probes), path, file })
    }

    pub fn append(&mut self, time: f64, fields: &Fields) -> Result<()> {
        let rows = self.located.rows(&format!("{time:?},"), fields);
        let written = self.file.as_mut().map_or(Ok(()), |file| file.write_all(rows.as_bytes()));
        self.world.agree(written.map_err(|error| cannot_write(&self.path, error)))
    }
}

fn reopen(path: &Path, header: &str, keep: impl Fn(&str) -> bool) -> io::Result<File> {
    let mut file = File::options().read(true).append(true).create(true).open(path)?;
    let mut bytes = Vec::new();
    io::Read::read_to_end(&mut file, &mut bytes)?;
    let text = String::from_utf8_lossy(&bytes);
    let kept = text.strip_prefix(header).map_or(0, |rows| {
        header.len()
            + rows
                .split_inclusive('\n')
                .take_while(|row| row.ends_with('\n') && keep(row))
                .map(str::len)
                .sum::<usize>()
    });
    file.set_len(kept as u64)?;
    if kept == 0 {
        file.write_all(header.as_bytes())?;
    }
    Ok(file)
}
