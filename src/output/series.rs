//! Snapshots of a transient run, and the index that ParaView plays them from.

use super::atomic::{cannot_write, remove_temporaries, write_json};
use super::folder::remove;
use super::vtkhdf;
use crate::error::Result;
use crate::parallel::Part;
use crate::simulation::Fields;
use serde_json::json;
use std::fs;
use std::path::Path;

const INDEX: &str = "snapshots.vtkhdf.series";
const SNAPSHOTS: &str = "snapshots";

/// Adds a snapshot at `time` to those at `times`. Collective.
pub fn append<const D: usize>(
    folder: &Path,
    times: &mut Vec<f64>,
    time: f64,
    part: &Part<D>,
    fields: &Fields,
) -> Result<()> {
    let world = part.halo.world();
    let snapshots = folder.join(SNAPSHOTS);
    world.on_root(|| fs::create_dir_all(&snapshots).map_err(|error| cannot_write(&snapshots, error)))?;
    vtkhdf::write(&folder.join(name(times.len())), part, fields)?;
    times.push(time);
    world.on_root(|| write_index(folder, times)).map(drop)
}

/// Keeps only the snapshots at `times`. Others are an earlier run's, or lie past the checkpoint.
pub fn cut_back(folder: &Path, times: &[f64]) -> Result<()> {
    write_index(folder, times)?;
    remove_temporaries(&folder.join(SNAPSHOTS));
    let later = (times.len()..).map(|number| folder.join(name(number)));
    later.take_while(|path| path.exists()).try_for_each(|path| remove(&path))
}

fn write_index(folder: &Path, times: &[f64]) -> Result<()> {
    let path = folder.join(INDEX);
    if times.is_empty() {
        return remove(&path);
    }
    let entry = |(number, time)| json!({ "name": name(number), "time": time });
    let files: Vec<_> = times.iter().enumerate().map(entry).collect();
    write_json(&path, &json!({ "file-series-version": "1.0", "files": files }))
}

fn name(number: usize) -> String {
    format!("{SNAPSHOTS}/{number:06}.vtkhdf")
}
