//! Text encodings, names, and file positions for messages.

use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;
use crate::text;

/// Removes a byte-order mark, and converts the UTF-16 that Windows' shell writes.
pub fn decode(mut bytes: Vec<u8>) -> Vec<u8> {
    if matches!(bytes[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
        bytes = text::from_utf16(&bytes).unwrap_or_default().into_bytes();
    }
    if bytes.starts_with(b"\xef\xbb\xbf") {
        bytes.drain(..3);
    }
    bytes
}

/// The suffix for a file name that locates an offset: a line number in text, a byte in binary data.
pub fn place(bytes: &[u8], offset: usize) -> String {
    let before = &bytes[..offset.min(bytes.len())];
    if before.contains(&0) {
        return format!(", byte {offset}");
    }
    let count = |end: u8| before.iter().filter(|&&byte| byte == end).count();
    format!(":{}", count(b'\n').max(count(b'\r')) + 1)
}

/// The name of a group, without its quotes. Bytes that are not UTF-8 are taken as Latin-1.
pub fn group_name(text: &[u8], offset: usize) -> MeshResult<String> {
    let text = match text.trim_ascii() {
        [b'"', rest @ ..] => &rest[..rest.iter().rposition(|&byte| byte == b'"').unwrap_or(rest.len())],
        bare => bare,
    };
    // A line break would spoil the text files that repeat the name.
    let name = text::from_utf8_or_latin1(text).replace(['\n', '\r'], " ");
    if name.len() > limits::NAME_BYTES || name.contains('\0') {
        let text =
            format!("a name must be plain text of at most {} bytes; rename this group", limits::NAME_BYTES);
        return Err(MeshError::at(offset, text));
    }
    Ok(name.trim().to_owned())
}

/// The name in a field of fixed width, which blanks or zeros fill.
pub fn padded_name(field: &[u8]) -> MeshResult<String> {
    group_name(field.split(|&byte| byte == 0).next().unwrap_or_default(), 0)
}
