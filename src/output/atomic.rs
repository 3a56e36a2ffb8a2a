//! Atomic file replacement: write to a temporary file, then rename it.

use crate::error::{Error, Result};
use std::fmt::Display;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

/// Replaces `path` by `bytes`; a failure leaves what was there before.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let temporary = temporary_path(path);
    let written = fs::write(&temporary, bytes).and_then(|()| fs::rename(&temporary, path));
    written.map_err(|error| {
        let _ = fs::remove_file(&temporary);
        cannot_write(path, error)
    })
}

pub fn write_json(path: &Path, value: &serde_json::Value) -> Result<()> {
    write_atomically(path, format!("{value:#}\n").as_bytes())
}

/// The temporary file that is renamed to `path` once it is complete.
pub fn temporary_path(path: &Path) -> PathBuf {
    path.with_added_extension("partial")
}

/// Syncs the temporary file and renames it to `path`, so that even a power cut leaves no partial file.
pub fn commit_temporary(path: &Path) -> Result<()> {
    let temporary = temporary_path(path);
    let synced = File::open(&temporary).and_then(|file| file.sync_all());
    synced.and_then(|()| fs::rename(&temporary, path)).map_err(|error| cannot_write(path, error))
}

/// Removes the temporary HDF5 files of a killed run, and MPI's lock files, whose names start with
/// theirs.
pub fn remove_temporaries(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.contains(".h5.partial") || name.contains(".vtkhdf.partial") {
            let _ = fs::remove_file(entry.path());
        }
    }
}

pub fn cannot_write(path: &Path, reason: impl Display) -> Error {
    Error::Failure(format!("cannot write {}: {reason}", path.display()))
}
