//! The output folder: the names in it, and the lock that keeps a second run out.

use super::atomic::{cannot_write, remove_temporaries};
use crate::error::{Error, Result};
use crate::parallel::World;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub const CHECKPOINT: &str = "checkpoint.h5";
pub const HISTORY: &str = "history.csv";
pub const LOG: &str = "run.log";
pub const SOLUTION: &str = "solution.vtkhdf";
pub const SUMMARY: &str = "summary.json";
const PREVIOUS_CHECKPOINT: &str = "checkpoint.previous.h5";
/// Written only if the case asks for them, so a new run might not replace them.
const OPTIONAL_FILES: [&str; 9] = [
    "convergence.png",
    "density.png",
    "mach.png",
    "lines.csv",
    "lines.png",
    "probe-history.csv",
    "probes.csv",
    "surface.csv",
    "surface.png",
];
const LOCK: &str = ".lock";

/// A folder that this run alone may write, until it is dropped or the process dies.
pub struct Folder {
    path: PathBuf,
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
        Ok(Folder { path: path.to_owned(), _lock: lock })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Removes old files that could be mistaken for results of the new run.
    ///
    /// An earlier checkpoint is renamed, not deleted, so that forgetting `--resume` loses nothing.
    pub fn retire_results(&self, resuming: bool) -> Result<()> {
        remove(&self.file(SUMMARY))?;
        remove_temporaries(&self.path);
        if resuming {
            return Ok(());
        }
        // In a folder that no run has used, files of these names are the user's own.
        if self.file(LOG).exists() && self.file(HISTORY).exists() {
            OPTIONAL_FILES.iter().try_for_each(|name| remove(&self.file(name)))?;
        }
        let previous = self.file(PREVIOUS_CHECKPOINT);
        unless_absent(fs::rename(self.file(CHECKPOINT), &previous), &previous)
    }
}

/// Removes a file, if there is one.
pub fn remove(path: &Path) -> Result<()> {
    unless_absent(fs::remove_file(path), path)
}

fn unless_absent(result: io::Result<()>, path: &Path) -> Result<()> {
    match result {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(cannot_write(path, error)),
        _ => Ok(()),
    }
}

fn lock(folder: &Path, timeout: Duration) -> Result<File> {
    let refuse = |reason| {
        Error::Input(format!("the output folder {} {reason}: choose another with --output", folder.display()))
    };
    fs::create_dir_all(folder).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists | ErrorKind::NotADirectory => refuse("is blocked by a file"),
        _ => cannot_write(folder, error),
    })?;
    let file = File::options().append(true).create(true).open(folder.join(LOCK));
    let file = file.map_err(|error| cannot_write(folder, error))?;
    let start = Instant::now();
    // Some cluster file systems have no locks at all; that must not keep a run from starting.
    while let Err(TryLockError::WouldBlock) = file.try_lock() {
        if start.elapsed() >= timeout {
            return Err(refuse("is in use by another run"));
        }
        std::thread::sleep(Duration::from_millis(100));
    }
    Ok(file)
}
