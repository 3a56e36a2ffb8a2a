//! The encodings in which editors, spreadsheets and Windows' shell save text.

use std::io::{self, BufRead};

/// `None` unless the bytes start with UTF-16's byte-order mark, or with an ASCII letter in UTF-16.
pub fn from_utf16(bytes: &[u8]) -> Option<String> {
    let unit = match bytes {
        [0xff, 0xfe, ..] | [_, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, _, ..] => u16::from_be_bytes,
        _ => return None,
    };
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    Some(char::decode_utf16(units).map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
}

pub fn from_utf8_or_latin1(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned)
}

/// The text with Unix line ends, and with no byte-order mark or DOS mark of a file's end.
pub fn with_unix_lines(text: &str) -> String {
    text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n")
}

/// The text of a file in UTF-8, UTF-16 or Latin-1, with Unix line ends.
pub fn decode(bytes: &[u8]) -> String {
    let narrow = || from_utf8_or_latin1(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes));
    with_unix_lines(&from_utf16(bytes).unwrap_or_else(narrow))
}

/// [`decode`] in pieces of whole lines, so that a long file is never held. A file in UTF-16 is one piece.
pub fn decode_in_pieces(mut source: impl BufRead) -> impl Iterator<Item = io::Result<String>> {
    let is_wide = source.fill_buf().is_ok_and(|start| from_utf16(&start[..start.len().min(2)]).is_some());
    let mut piece = Vec::new();
    std::iter::from_fn(move || {
        piece.clear();
        let length =
            if is_wide { source.read_to_end(&mut piece) } else { source.read_until(b'\n', &mut piece) };
        length.map(|length| (length > 0).then(|| decode(&piece))).transpose()
    })
}
