//! Moves the user's files out of the way of the program's.

use super::names::LOG;
use super::ownership::is_ours;
use crate::error::Result;
use crate::output::atomic::move_file;
use std::path::{Path, PathBuf};

/// Frees `name` in `folder`, unless it holds a file of ours. Gives a warning if it moved something.
pub fn make_room(folder: &Path, name: &str) -> Result<Option<String>> {
    let path = folder.join(name);
    // A shell has just made such a log, if it sends our output there.
    let is_empty_log = name == LOG && path.metadata().is_ok_and(|file| file.is_file() && file.len() == 0);
    if is_empty_log || is_ours(folder, name) { Ok(None) } else { move_aside(&path) }
}

/// Frees `path` for a folder. A folder that is there already stays.
pub fn make_room_for_folder(path: &Path) -> Result<Option<String>> {
    if path.is_dir() { Ok(None) } else { move_aside(path) }
}

/// Renames whatever is at `path`: `a.csv` becomes `a.aside-1.csv`, or takes the next free number.
pub fn move_aside(path: &Path) -> Result<Option<String>> {
    if !is_taken(path) {
        return Ok(None);
    }
    let aside = free_name(path, "aside");
    move_file(path, &aside)?;
    Ok(Some(format!(
        "{} was not written by a run in this folder; it is now {}",
        path.display(),
        aside.display()
    )))
}

/// For `a.csv`, the first of `a.WORD-1.csv`, `a.WORD-2.csv` and so on that is not taken.
pub fn free_name(path: &Path, word: &str) -> PathBuf {
    let numbered = |number| {
        path.with_extension(format!("{word}-{number}"))
            .with_added_extension(path.extension().unwrap_or_default())
    };
    (1_u64..).map(numbered).find(|path| !is_taken(path)).expect("the numbers have no end")
}

/// Unlike `exists`, this also sees a broken link.
fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}
