//! `earlier-runs/`: the runs that later ones have displaced, each a whole output folder.
//!
//! A run's files move in and out through a staging folder, which one rename turns into a kept run or makes of
//! one. Whatever a kill leaves in it belongs in the output folder, so no run is ever split in two.

use super::aside::{make_room_for_folder, move_aside};
use super::names::{CHECKPOINT, LOCK, SNAPSHOTS};
use super::ownership::{entries, files_of_run};
use crate::error::Result;
use crate::numbers::distinct;
use crate::output::atomic::{cannot_write, move_file, remove};
use crate::output::storage::checkpoint::CheckpointStamp;
use std::fs;
use std::path::{Path, PathBuf};

const EARLIER_RUNS: &str = "earlier-runs";
const STAGING: &str = "moving.partial";
/// Marks a folder that the program made, and may delete.
const MARKER: &str = ".kept";
/// This many of the latest runs are kept, so that a loop of runs in one folder does not fill the disk.
const LATEST_KEPT: usize = 2;
/// A run that took this many seconds is never deleted.
const LONG_RUN: f64 = 10.0;

/// Methods that take `warnings` add one for each file of the user's that they move aside.
pub struct EarlierRuns<'a> {
    output: &'a Path,
    path: PathBuf,
}

impl<'a> EarlierRuns<'a> {
    pub fn of(output: &'a Path) -> Self {
        EarlierRuns { output, path: output.join(EARLIER_RUNS) }
    }

    /// Moves these files of the output folder into a new folder, and gives its path.
    pub fn keep(&self, names: &[String], warnings: &mut Vec<String>) -> Result<PathBuf> {
        warnings.extend(make_room_for_folder(&self.path)?);
        let staging = self.path.join(STAGING);
        let number = self.numbered().last().map_or(1, |(number, _)| number.saturating_add(1));
        let kept = self.path.join(number.to_string());
        let marked = fs::create_dir_all(&staging).and_then(|()| fs::write(staging.join(MARKER), ""));
        let moved = marked.map_err(|error| cannot_write(&staging, error)).and_then(|()| {
            names.iter().try_for_each(|name| move_file(&self.output.join(name), &staging.join(name)))?;
            move_file(&staging, &kept)
        });
        if let Err(error) = moved {
            return self.unstage(warnings).and(Err(error));
        }
        let _ = fs::remove_dir(self.output.join(SNAPSHOTS));
        Ok(kept)
    }

    /// The kept run that wrote this checkpoint. Should several hold it, the later ones had it put among their files.
    pub fn that_wrote(&self, checkpoint: &CheckpointStamp) -> Option<PathBuf> {
        self.runs().into_iter().find(|run| stamp_in(run).as_ref() == Some(checkpoint))
    }

    /// Moves a kept run back into the output folder.
    pub fn restore(&self, run: &Path, warnings: &mut Vec<String>) -> Result<()> {
        move_file(run, &self.path.join(STAGING))?;
        self.unstage(warnings)
    }

    /// Moves what is in the staging folder, if there is one, to the output folder.
    pub fn unstage(&self, warnings: &mut Vec<String>) -> Result<()> {
        let staging = self.path.join(STAGING);
        if !staging.is_dir() {
            return Ok(());
        }
        if stamp_in(&staging).is_some_and(|staged| stamp_in(self.output) == Some(staged)) {
            remove(&staging.join(CHECKPOINT))?;
        }
        for name in entries(&staging).iter().rev().filter(|name| *name != MARKER) {
            warnings.extend(move_aside(&self.output.join(name))?);
            move_file(&staging.join(name), &self.output.join(name))?;
        }
        remove_if_empty(&staging)?;
        let _ = fs::remove_dir(&self.path);
        Ok(())
    }

    /// The latest kept run that has a file of this `name`.
    pub fn latest_with(&self, name: &Path) -> Option<PathBuf> {
        self.numbered().into_iter().rev().map(|(_, run)| run).find(|run| run.join(name).exists())
    }

    /// Deletes the short runs, except the latest and the one that holds the most work. Gives the deleted paths.
    pub fn prune(&self) -> Result<Vec<PathBuf>> {
        let mut runs = self.runs();
        let largest = runs.iter().max_by_key(|run| stamp_in(run).map(|stamp| stamp.work())).cloned();
        runs.truncate(runs.len().saturating_sub(LATEST_KEPT));
        runs.retain(|run| Some(run) != largest.as_ref() && seconds_of(run) < LONG_RUN);
        for run in &runs {
            files_of_run(run).iter().try_for_each(|name| remove(&run.join(name)))?;
            remove_if_empty(run)?;
        }
        Ok(runs)
    }

    /// The oldest first. One that has since served as an output folder is the user's, and is left out.
    fn runs(&self) -> Vec<PathBuf> {
        let paths = self.numbered().into_iter().map(|(_, path)| path);
        paths.filter(|path| path.join(MARKER).exists() && !path.join(LOCK).exists()).collect()
    }

    fn numbered(&self) -> Vec<(u64, PathBuf)> {
        let entries = fs::read_dir(&self.path).into_iter().flatten().flatten();
        let mut numbered: Vec<_> = entries
            .filter_map(|entry| Some((entry.file_name().to_str()?.parse().ok()?, entry.path())))
            .collect();
        numbered.sort();
        numbered
    }
}

/// Keeps for good the earlier run, of any output folder, that `input` lies in. Gives its folder if that is news.
pub fn keep_run_of(input: &Path) -> Option<PathBuf> {
    let input = input.canonicalize().ok()?;
    let is_kept_run = |folder: &&Path| folder.parent().is_some_and(|parent| parent.ends_with(EARLIER_RUNS));
    let run = input.ancestors().find(is_kept_run)?;
    fs::remove_file(run.join(MARKER)).ok().map(|()| run.to_owned())
}

/// How long a run took. For one that was killed before its first checkpoint, the ages of its files tell.
fn seconds_of(run: &Path) -> f64 {
    stamp_in(run).map(|stamp| stamp.position.seconds).unwrap_or_else(|| {
        let times =
            files_of_run(run).into_iter().filter_map(|name| run.join(name).metadata().ok()?.modified().ok());
        let times = distinct(times);
        let span = times.last().and_then(|last| last.duration_since(times[0]).ok());
        span.unwrap_or_default().as_secs_f64()
    })
}

fn stamp_in(folder: &Path) -> Option<CheckpointStamp> {
    CheckpointStamp::read(&folder.join(CHECKPOINT))
}

/// Gives up a run's folder. It stays if the user has put files in it.
fn remove_if_empty(run: &Path) -> Result<()> {
    let _ = fs::remove_dir(run.join(SNAPSHOTS));
    remove(&run.join(MARKER))?;
    let _ = fs::remove_dir(run);
    Ok(())
}
