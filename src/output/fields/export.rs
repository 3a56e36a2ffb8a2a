//! The `export` command: a run's solution and snapshots as `.vtu` files.

use super::series::{ListedSnapshot, listed_snapshots};
use super::vtk_cell::PrismOrder;
use super::vtu;
use crate::error::{Error, Result};
use crate::output::atomic::replace_file;
use crate::output::folder::SOLUTION;
use crate::output::storage::stored_grid::StoredGrid;
use clap::Args;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

const SERIES: &str = "snapshots.pvd";

#[derive(Debug, Args)]
pub struct ExportOptions {
    /// The version of VTK that will read the files; 9.7 reversed the corners of prisms
    #[arg(long = "vtk", value_name = "VERSION", default_value = "9.6", value_parser = PrismOrder::of_vtk)]
    prism_order: PrismOrder,
}

/// Writes a `.vtu` beside each VTKHDF file of the run in `directory`, and reports each. Needs no MPI.
pub fn export(directory: &Path, options: &ExportOptions, report: impl Fn(&Path)) -> Result<()> {
    let snapshots = listed_snapshots(directory)?;
    let solution = directory.join(SOLUTION);
    // A transient run that is under way, or was killed, has only snapshots.
    let mut sources = Vec::from_iter(solution.is_file().then(|| solution.clone()));
    sources.extend(snapshots.iter().map(|snapshot| directory.join(&snapshot.name)));
    if sources.is_empty() {
        return Err(Error::Input(format!(
            "there is no {}: name the output folder of a run that has ended",
            solution.display()
        )));
    }
    let series = (!snapshots.is_empty()).then(|| directory.join(SERIES));
    let targets: Vec<_> = sources.iter().map(|source| vtu_beside(source)).collect();
    targets.iter().chain(&series).try_for_each(|target| check_replaceable(target))?;

    for (source, target) in sources.iter().zip(&targets) {
        convert(source, target, options.prism_order)?;
        report(target);
    }
    if let Some(series) = series {
        let name = |snapshot: &ListedSnapshot| vtu_beside(Path::new(&snapshot.name)).display().to_string();
        let grids: Vec<_> = snapshots.iter().map(|snapshot| (snapshot.time, name(snapshot))).collect();
        replace_file(&series, |file| vtu::write_series(file, &grids))?;
        report(&series);
    }
    Ok(())
}

fn vtu_beside(source: &Path) -> PathBuf {
    source.with_extension("vtu")
}

fn check_replaceable(path: &Path) -> Result<()> {
    let mut start = [0; vtu::SIGNATURE.len()];
    match File::open(path).and_then(|mut file| file.read_exact(&mut start)) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        Ok(()) if start == vtu::SIGNATURE.as_bytes() => Ok(()),
        _ => Err(Error::Input(format!(
            "{} was not written by `euler-mpi export`, which would replace it: rename it first",
            path.display()
        ))),
    }
}

fn convert(source: &Path, target: &Path, order: PrismOrder) -> Result<()> {
    let read = StoredGrid::open(source).and_then(|grid| Ok((grid.fields()?, grid)));
    let (fields, grid) = read.map_err(|reason| {
        Error::Input(format!(
            "{} is not a solution that euler-mpi can export ({reason}): run the case again to write one",
            source.display()
        ))
    })?;
    replace_file(target, |file| vtu::write_grid(file, &grid.points, &grid.cells, order, &fields))
}
