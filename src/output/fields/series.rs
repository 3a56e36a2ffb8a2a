//! Snapshots of a transient run, and the index that ParaView plays them from.

use super::derived::derived_fields;
use super::vtkhdf;
use crate::case::CaseSettings;
use crate::error::{Error, Result};
use crate::output::atomic::{cannot_write, remove, write_json};
use crate::output::folder::{
    Folder, SERIES_INDEX, SNAPSHOTS, entries, is_ours, snapshot_name, snapshot_number,
};
use crate::parallel::Part;
use crate::simulation::Fields;
use serde::Deserialize;
use serde_json::json;
use std::fs;
use std::path::{Component, Path};

/// The number and the time of each snapshot that the index lists. Only the root's is used.
#[derive(Default)]
pub struct Series {
    listed: Vec<(usize, f64)>,
}

impl Series {
    /// Keeps only the snapshots at `times`; others lie past the checkpoint. For the root alone.
    pub fn open(folder: &mut Folder, times: &[f64]) -> Result<Series> {
        let path = folder.path().to_owned();
        let is_there = |&(number, _): &(usize, f64)| is_ours(&path, &snapshot_name(number));
        let series = Series { listed: times.iter().copied().enumerate().filter(is_there).collect() };
        if series.listed.len() < times.len() {
            folder.warnings.push(format!(
                "{} of the checkpoint's {} snapshots are not in {}; the series leaves them out",
                times.len() - series.listed.len(),
                times.len(),
                folder.file(SNAPSHOTS).display()
            ));
        }
        if !series.listed.is_empty() {
            series.write_index(folder)?;
        } else if is_ours(&path, SERIES_INDEX) {
            remove(&folder.file(SERIES_INDEX))?;
        }
        let is_later = |name: &String| snapshot_number(name).is_some_and(|number| number >= times.len());
        let mut later = entries(&path).into_iter().filter(|name| is_later(name) && is_ours(&path, name));
        later.try_for_each(|name| remove(&folder.file(&name)))?;
        Ok(series)
    }

    /// Collective.
    pub fn append<const D: usize>(
        &mut self,
        folder: &mut Folder,
        number: usize,
        time: f64,
        part: &Part<D>,
        (fields, case): (&Fields, &CaseSettings),
    ) -> Result<()> {
        let (world, name) = (part.halo.world(), snapshot_name(number));
        world.on_root(|| {
            folder.make_room_for_folder(SNAPSHOTS)?;
            let snapshots = folder.file(SNAPSHOTS);
            fs::create_dir_all(&snapshots).map_err(|error| cannot_write(&snapshots, error))?;
            folder.make_room(&name)
        })?;
        vtkhdf::write(&folder.file(&name), part, fields, &derived_fields(case, world, fields))?;
        self.listed.push((number, time));
        world.on_root(|| self.write_index(folder)).map(drop)
    }

    fn write_index(&self, folder: &mut Folder) -> Result<()> {
        folder.make_room(SERIES_INDEX)?;
        let entry = |&(number, time)| json!({ "name": snapshot_name(number), "time": time });
        let files: Vec<_> = self.listed.iter().map(entry).collect();
        write_json(&folder.file(SERIES_INDEX), &json!({ "file-series-version": "1.0", "files": files }))
    }
}

#[derive(Deserialize)]
struct SnapshotList {
    files: Vec<ListedSnapshot>,
}

#[derive(Deserialize)]
pub struct ListedSnapshot {
    pub name: String,
    pub time: f64,
}

/// The snapshots that the folder's index lists, if it has one.
pub fn listed_snapshots(directory: &Path) -> Result<Vec<ListedSnapshot>> {
    let path = directory.join(SERIES_INDEX);
    if !path.is_file() {
        return Ok(Vec::new());
    }
    let refusal = |reason: String| {
        Error::Input(format!(
            "{} is not a list of this run's snapshots ({reason}): move it away to use the solution alone",
            path.display()
        ))
    };
    let text = fs::read(&path).map_err(|error| refusal(error.to_string()))?;
    let SnapshotList { files } = serde_json::from_slice(&text).map_err(|error| refusal(error.to_string()))?;
    for ListedSnapshot { name, .. } in &files {
        let is_inside = Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
        if !is_inside || !directory.join(name).is_file() {
            return Err(refusal(format!("the folder has no {name}")));
        }
    }
    Ok(files)
}
