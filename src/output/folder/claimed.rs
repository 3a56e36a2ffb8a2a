//! The output folder in a run's hands: made ready for a fresh start or a resume, and for the results.

use super::aside::{make_room, make_room_for_folder, move_aside};
use super::earlier_runs::{EarlierRuns, keep_run_of};
use super::inputs::{inputs_of, is_same_file};
use super::lock::lock;
use super::names::{
    CHECKPOINT, HISTORY, LOCK, LOG, MESH, OutputKind, PREVIOUS_CHECKPOINT, SUMMARY, describes_the_end,
    final_files,
};
use super::ownership::{entries, files_of_run, is_ours};
use super::pairing::holds_another_run;
use crate::case::CaseSettings;
use crate::error::{Error, Result};
use crate::output::atomic::{TEMPORARY_SUFFIX, link_or_copy, remove};
use crate::output::storage::checkpoint::CheckpointStamp;
use crate::parallel::World;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// A folder that this run alone may write, until it is dropped or the process dies.
///
/// The methods that change it are for the root alone.
pub struct Folder {
    path: PathBuf,
    /// What the user has yet to be told.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// Whether the run that is resumed had written all its results.
    was_complete: bool,
    /// The files that the run reads, which must stay.
    inputs: Vec<PathBuf>,
    /// Held by the first rank.
    _lock: Option<File>,
}

impl Folder {
    /// Collective. Waits up to `timeout` for another run to release the lock.
    pub fn claim(world: World, path: &Path, timeout: Duration) -> Result<Folder> {
        let lock = world.on_root(|| lock(path, timeout))?;
        if world.any(!path.join(LOCK).exists()) {
            return Err(Error::Input(format!(
                "some ranks cannot see the output folder {}: choose one on a shared file system with --output",
                path.display()
            )));
        }
        let mut warnings = Vec::new();
        world.on_root(|| EarlierRuns::of(path).unstage(&mut warnings))?;
        Ok(Folder {
            path: path.to_owned(),
            notes: Vec::new(),
            warnings,
            was_complete: false,
            inputs: Vec::new(),
            _lock: lock,
        })
    }

    /// `seed` is where the case's seed was found, if that is not where the case says.
    pub fn sparing_inputs_of(self, case: &CaseSettings, seed: Option<PathBuf>) -> Folder {
        Folder { inputs: inputs_of(case).cloned().chain(seed).collect(), ..self }
    }

    fn is_input(&self, name: &str) -> bool {
        self.inputs.iter().any(|input| is_same_file(input, &self.file(name)))
    }

    fn keep_runs_of_inputs(&mut self) {
        let runs = self.inputs.iter().filter_map(|input| keep_run_of(input));
        self.notes.extend(
            runs.map(|run| format!("{} holds an input of this run, so it is kept for good", run.display())),
        );
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Clears the folder of any earlier run, which is kept whole.
    pub fn prepare_fresh_start(&mut self) -> Result<()> {
        self.keep_runs_of_inputs();
        if is_ours(&self.path, CHECKPOINT) && !self.is_input(PREVIOUS_CHECKPOINT) {
            self.make_room(PREVIOUS_CHECKPOINT)?;
            link_or_copy(&self.file(CHECKPOINT), &self.file(PREVIOUS_CHECKPOINT))?;
        }
        if let Some(kept) = self.displace(&files_of_run(&self.path))? {
            let mut note = format!("the earlier run is kept in {}", kept.display());
            if kept.join(CHECKPOINT).exists() {
                note += &format!("; to go on with it, use --resume --output {}", kept.display());
            }
            self.notes.push(note);
        }
        for run in EarlierRuns::of(&self.path).prune()? {
            self.notes.push(format!("deleted the old run in {}", run.display()));
        }
        self.prepare_to_write()
    }

    /// Leaves the checkpoint among the files of its own run, and of no other.
    pub fn prepare_resume(&mut self) -> Result<()> {
        self.keep_runs_of_inputs();
        if let Some(checkpoint) = CheckpointStamp::read(&self.file(CHECKPOINT)) {
            let own_run = EarlierRuns::of(&self.path).that_wrote(&checkpoint);
            if own_run.is_some() || holds_another_run(&self.path, &checkpoint) {
                let mut others = files_of_run(&self.path);
                others.retain(|name| name != CHECKPOINT);
                if let Some(kept) = self.displace(&others)? {
                    self.warnings.push(format!(
                        "the results in {} were of another run than its checkpoint; they are kept in {}",
                        self.path.display(),
                        kept.display()
                    ));
                }
            }
            if let Some(run) = own_run {
                EarlierRuns::of(&self.path).restore(&run, &mut self.warnings)?;
                self.notes.push(format!("the checkpoint's run is restored from {}", run.display()));
            }
        }
        self.was_complete = is_ours(&self.path, SUMMARY);
        self.prepare_to_write()
    }

    /// Frees the names of the final files. Removes what shows an earlier end of this run, unless it is still
    /// true: the run `has_advanced` if it did any work since its resume.
    pub fn prepare_results(
        &mut self,
        case: &CaseSettings,
        dimension: usize,
        has_advanced: bool,
    ) -> Result<()> {
        let to_write = final_files(case, dimension);
        to_write.iter().try_for_each(|name| self.make_room(name))?;
        if self.was_complete && !has_advanced {
            return Ok(());
        }
        let mut stale = entries(&self.path);
        stale.retain(|name| {
            let is_needed = to_write.contains(&name.as_str()) || self.is_input(name);
            describes_the_end(name) && !is_needed && is_ours(&self.path, name)
        });
        stale.iter().try_for_each(|name| remove(&self.file(name)))?;
        if !stale.is_empty() {
            self.notes.push(format!("removed {}, made from an earlier state of this run", stale.join(", ")));
        }
        Ok(())
    }

    /// Frees `name`, unless it holds a file of ours.
    pub fn make_room(&mut self, name: &str) -> Result<()> {
        self.warnings.extend(make_room(&self.path, name)?);
        Ok(())
    }

    pub fn make_room_for_folder(&mut self, name: &str) -> Result<()> {
        self.warnings.extend(make_room_for_folder(&self.file(name))?);
        Ok(())
    }

    /// Takes these files of ours away. Gives their new folder, if they make up a run.
    fn displace(&mut self, names: &[String]) -> Result<Option<PathBuf>> {
        let has = |wanted: &str| names.iter().any(|name| name == wanted);
        if has(CHECKPOINT) || has(LOG) {
            let input = (has(MESH) && self.is_input(MESH)).then_some(MESH);
            let moved: Vec<String> =
                names.iter().filter(|name| Some(name.as_str()) != input).cloned().collect();
            let kept = EarlierRuns::of(&self.path).keep(&moved, &mut self.warnings)?;
            input.map_or(Ok(()), |name| link_or_copy(&self.file(name), &kept.join(name)))?;
            return Ok(Some(kept));
        }
        // Stray results are copies that the user has put here.
        for name in Vec::from_iter(names.iter().filter(|name| !self.is_input(name))) {
            self.warnings.extend(move_aside(&self.file(name))?);
        }
        Ok(None)
    }

    fn prepare_to_write(&mut self) -> Result<()> {
        [SUMMARY, CHECKPOINT, HISTORY, LOG].iter().try_for_each(|name| self.make_room(name))?;
        self.remove_temporaries();
        remove(&self.file(SUMMARY))
    }

    /// Removes the large temporary files of a killed run, and MPI's lock files, whose names start with theirs.
    fn remove_temporaries(&self) {
        for name in entries(&self.path) {
            let kind = name.split_once(TEMPORARY_SUFFIX).and_then(|(name, _)| OutputKind::of(name));
            if matches!(kind, Some(OutputKind::Checkpoint | OutputKind::Vtkhdf | OutputKind::AdaptedMesh)) {
                let _ = fs::remove_file(self.file(&name));
            }
        }
    }
}
