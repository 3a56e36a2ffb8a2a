//! Reads a mesh's files from the disk.

use super::compression::unpack;
use super::encoding::{decode, place};
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;
use crate::text;
use std::fs;
use std::path::{Path, PathBuf};

pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The name that a file would have if it were not compressed.
pub fn unpacked_name(path: &Path) -> PathBuf {
    if ["gz", "xz"].contains(&&*extension(path)) { path.with_extension("") } else { path.into() }
}

pub fn contents(path: &Path) -> MeshResult<Vec<u8>> {
    let unreadable =
        |error| MeshError::new(format!("cannot read the mesh: {error}; check its name under [mesh]"));
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        return Err(MeshError::new(
            "this is not a regular file; name a mesh file, a .geo file or an OpenFOAM case",
        ));
    }
    if metadata.len() > limits::FILE_BYTES {
        return Err(MeshError::new(format!(
            "the file is past the limit of {} GiB; use a coarser mesh and set `mesh.refine`",
            limits::FILE_BYTES >> 30
        )));
    }
    fs::read(path).map_err(unreadable)
}

/// Parses a file that belongs to the mesh which the case names. Errors name this file.
pub fn parse_other<T>(
    path: &Path,
    max_bytes: u64,
    parse: impl FnOnce(&[u8]) -> MeshResult<T>,
) -> MeshResult<T> {
    let bytes = contents(path).and_then(|bytes| unpack(bytes, max_bytes)).map(decode);
    let bytes = bytes.map_err(|error| error.in_file(path.display()))?;
    parse(&bytes).map_err(|error| {
        let line = error.offset.map(|offset| place(&bytes, offset)).unwrap_or_default();
        error.in_file(format!("{}{line}", path.display()))
    })
}

/// The file beside a mesh that names its boundaries: `wing.mapbc` for `wing.b8.ugrid`, if that is the `extension`.
pub fn beside(mesh: &Path, extension: &str) -> Option<PathBuf> {
    let mesh = unpacked_name(mesh);
    [mesh.with_extension(extension), mesh.with_extension("").with_extension(extension)]
        .into_iter()
        .find(|path| path.is_file())
}

/// A line of a short table.
pub struct TableRow {
    place: String,
    pub text: String,
}

impl TableRow {
    /// The rows of a file, without blank lines and comments.
    pub fn all_of(path: &Path) -> MeshResult<Vec<TableRow>> {
        let text = text::decode(&contents(path).map_err(|error| error.in_file(path.display()))?);
        let row = |(number, line): (usize, &str)| {
            let starts_comment = |&(at, _): &(usize, &str)| at == 0 || line[..at].ends_with(is_separator);
            let marks = ["#", "%", "!", "//"].into_iter().flat_map(|mark| line.match_indices(mark));
            let end = marks.filter(starts_comment).map(|(at, _)| at).min().unwrap_or(line.len());
            let text = line[..end].trim_matches(is_separator).to_owned();
            (!text.is_empty()).then(|| TableRow { place: format!("{}:{number}", path.display()), text })
        };
        Ok((1..).zip(text.lines()).filter_map(row).collect())
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.text.split(is_separator).filter(|word| !word.is_empty())
    }

    /// The text after so many words.
    pub fn after(&self, words: usize) -> &str {
        (0..words).fold(&self.text, |rest: &str, _| {
            rest.trim_start_matches(|letter| !is_separator(letter)).trim_start_matches(is_separator)
        })
    }

    pub fn integer(&self, index: usize, what: &str) -> MeshResult<i32> {
        let word = self.words().nth(index).unwrap_or_default();
        let flaw = || self.error(format!("expected {what}, but found {word:.40?}; correct the line"));
        word.trim_matches('"').parse().map_err(|_| flaw())
    }

    pub fn error(&self, text: impl Into<String>) -> MeshError {
        MeshError::new(text).in_file(&self.place)
    }
}

fn is_separator(letter: char) -> bool {
    letter.is_whitespace() || letter == ',' || letter == ';'
}
