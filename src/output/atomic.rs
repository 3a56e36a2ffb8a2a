//! Files that are either whole or absent, whatever happens in mid-write.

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

/// Where `path` is written until it is whole.
pub fn temporary_path(path: &Path) -> PathBuf {
    path.with_added_extension("partial")
}

/// Moves a finished draft into place, so that not even a power cut leaves half a file.
pub fn commit_temporary(path: &Path) -> Result<()> {
    let temporary = temporary_path(path);
    let synced = File::open(&temporary).and_then(|file| file.sync_all());
    synced.and_then(|()| fs::rename(&temporary, path)).map_err(|error| cannot_write(path, error))
}

/// A kill in mid-write leaves an HDF5 draft, and MPI's lock files, whose names begin with the draft's.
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
