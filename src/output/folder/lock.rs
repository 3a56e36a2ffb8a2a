//! The lock that keeps a second run out of an output folder.

use super::names::LOCK;
use crate::error::{Error, Result};
use crate::output::atomic::cannot_write;
use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::Path;
use std::time::{Duration, Instant};

/// Makes the folder and locks it, until the file is closed. Waits up to `timeout` for another run to end.
pub fn lock(folder: &Path, timeout: Duration) -> Result<File> {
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
