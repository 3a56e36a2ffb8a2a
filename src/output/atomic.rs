//! Writing, moving and removing files so that a kill leaves none half done.

use crate::error::{Error, Result};
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

pub const TEMPORARY_SUFFIX: &str = ".partial";
/// Linux's own "not supported", which some network file systems pass on to programs.
const ENOTSUPP: i32 = 524;

/// Replaces `path` by `bytes`; a failure leaves what was there before.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let temporary = temporary_path(path);
    let written = fs::write(&temporary, bytes).and_then(|()| fs::rename(&temporary, path));
    written.map_err(|error| cannot_write(path, error)).inspect_err(|_| discard_temporary(path))
}

pub fn write_json(path: &Path, value: &serde_json::Value) -> Result<()> {
    write_atomically(path, format!("{value:#}\n").as_bytes())
}

/// The temporary file that is renamed to `path` once it is complete.
pub fn temporary_path(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(TEMPORARY_SUFFIX);
    name.into()
}

/// Syncs the temporary file and renames it to `path`, so that even a power cut leaves no partial file.
pub fn commit_temporary(path: &Path) -> Result<()> {
    let temporary = temporary_path(path);
    let synced = File::open(&temporary).and_then(|file| sync(&file));
    synced.and_then(|()| fs::rename(&temporary, path)).map_err(|error| cannot_write(path, error))
}

/// Replaces `path` by what `fill` writes, once that is on disk. A failure leaves what was there before.
pub fn replace_file(path: &Path, fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    let file = File::create(temporary_path(path)).map(BufWriter::new);
    commit_or_discard(path, file.and_then(|mut file| fill(&mut file).and_then(|()| file.flush())))
}

/// Commits the temporary file if it was `written`. After any failure, it is removed.
pub fn commit_or_discard(path: &Path, written: io::Result<()>) -> Result<()> {
    let committed = written.map_err(|error| cannot_write(path, error)).and_then(|()| commit_temporary(path));
    committed.inspect_err(|_| discard_temporary(path))
}

pub fn discard_temporary(path: &Path) {
    let _ = fs::remove_file(temporary_path(path));
}

/// Flushes a file to disk, if its file system can.
pub fn sync(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| {
        let is_unsupported = matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
            || error.raw_os_error() == Some(ENOTSUPP);
        if is_unsupported { Ok(()) } else { Err(error) }
    })
}

/// Makes the folder of `to` if need be. A file may cross to another file system, as through a linked folder.
pub fn move_file(from: &Path, to: &Path) -> Result<()> {
    match to.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::rename(from, to)) {
        Err(error) if error.kind() == ErrorKind::CrossesDevices => {
            link_or_copy(from, to).and_then(|()| remove(from))
        }
        moved => moved.map_err(|error| {
            Error::Failure(format!("cannot move {} to {}: {error}", from.display(), to.display()))
        }),
    }
}

/// Replaces `to` by a second name of `from`, or by a copy where the file system has no hard links.
pub fn link_or_copy(from: &Path, to: &Path) -> Result<()> {
    let temporary = temporary_path(to);
    remove(&temporary)?;
    let made = fs::hard_link(from, &temporary).or_else(|_| fs::copy(from, &temporary).map(drop));
    let committed = made.map_err(|error| cannot_write(to, error)).and_then(|()| commit_temporary(to));
    // A rename leaves both names if they are of one file already.
    committed.and(remove(&temporary))
}

/// Removes a file, if there is one.
pub fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(cannot_write(path, error)),
        _ => Ok(()),
    }
}

pub fn cannot_write(path: &Path, reason: impl Display) -> Error {
    Error::Failure(format!("cannot write {}: {reason}", path.display()))
}
