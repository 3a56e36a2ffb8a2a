//! Decodes case files, including Windows encodings, line endings and path separators.

use super::Place;
use crate::error::Result;
use crate::text;
use std::path::Path;

const MAX_BYTES: usize = 1 << 20;

/// The text of a case file, with Unix line ends and path separators.
///
/// Bytes of a legacy code page become U+FFFD: harmless in a comment, and refused later in a name.
pub fn decode(path: &Path, bytes: &[u8]) -> Result<String> {
    let refuse = |message| Err(Place::file(path, "").error(message));
    if bytes.starts_with(b"$MeshFormat") || bytes.starts_with(b"NDIME") {
        return refuse("this is a mesh, not a case file; name it in a TOML case, under [mesh] as `file`");
    }
    if bytes.len() > MAX_BYTES {
        return refuse("this is over 1 MB, the limit for a case file; is it the TOML file that you meant?");
    }
    let text = text::from_utf16(bytes).unwrap_or_else(|| String::from_utf8_lossy(bytes).into_owned());
    if text.contains('\0') {
        return refuse("this is not a text file; save the case as TOML, in UTF-8");
    }
    Ok(with_forward_slashes(&text::with_unix_lines(&text)))
}

/// TOML would refuse `"meshes\wing.msh"`, and read a line break into `"meshes\nozzle.msh"`.
fn with_forward_slashes(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let mut in_path = false;
        for piece in line.split_inclusive('"') {
            if in_path {
                push_path(&mut result, piece);
            } else {
                result.push_str(piece);
            }
            let key = piece.strip_suffix('"').and_then(|before| before.trim_end().strip_suffix('='));
            let key = key.and_then(|key| key.trim_end().rsplit([' ', '\t', '.', '{', ',']).next());
            in_path = matches!(key, Some("file" | "directory" | "from" | "points"));
        }
    }
    result
}

fn push_path(result: &mut String, path: &str) {
    let path = path.replace("\\\\", "/");
    for (index, letter) in path.char_indices() {
        let code = path[index..].strip_prefix("\\u").and_then(|rest| rest.get(..4));
        let is_unicode_escape = code.is_some_and(|code| code.chars().all(|digit| digit.is_ascii_hexdigit()));
        result.push(if letter == '\\' && !is_unicode_escape { '/' } else { letter });
    }
}
