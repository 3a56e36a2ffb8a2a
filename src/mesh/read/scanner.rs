//! A cursor that reads words, numbers and lines from bytes, and tracks its offset for error messages.

use crate::mesh::error::{MeshError, MeshResult};
use std::str::FromStr;

#[derive(Default)]
pub struct Scanner<'a> {
    bytes: &'a [u8],
    offset: usize,
    /// Within a record, a missing word is an error, and is not taken from the next line.
    in_record: bool,
}

fn ends_line(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

fn ends_word(byte: u8) -> bool {
    byte <= b' ' || byte == b'%'
}

fn starts_comment(text: &[u8]) -> bool {
    matches!(text, [b'%' | b'#', ..] | [b'/', b'/', ..])
}

pub fn parse_real(word: &[u8]) -> Option<f64> {
    let word = str::from_utf8(word).ok()?;
    // Fortran writes 1.0D+00.
    word.parse().or_else(|_| word.replace(['d', 'D'], "e").parse()).ok()
}

pub fn parse_integer<T: FromStr>(word: &[u8]) -> Option<T> {
    str::from_utf8(word).ok()?.parse().ok()
}

/// An array whose first `count` entries come from `read`. The others are 0.
pub fn read_array<T: Copy + Default, const N: usize>(
    count: usize,
    mut read: impl FnMut() -> MeshResult<T>,
) -> MeshResult<[T; N]> {
    let mut values = [T::default(); N];
    for value in &mut values[..count] {
        *value = read()?;
    }
    Ok(values)
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Scanner { bytes, offset: 0, in_record: false }
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.offset..]
    }

    /// Moves to `offset`, or to the end if it lies beyond.
    pub fn seek(&mut self, offset: usize) {
        self.offset = offset.min(self.bytes.len());
    }

    pub fn take_until(&mut self, stop: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().position(|&byte| stop(byte)).unwrap_or(rest.len());
        self.offset += length;
        &rest[..length]
    }

    /// Moves past blanks and comments, and returns the offset of what follows.
    #[inline]
    pub fn skip_blanks(&mut self) -> usize {
        loop {
            match self.rest() {
                [b' ' | b'\t', ..] => self.offset += 1,
                [b'\n' | b'\r', ..] if !self.in_record => self.offset += 1,
                rest if starts_comment(rest) => _ = self.rest_of_line(),
                _ => return self.offset,
            }
        }
    }

    pub fn rest_of_line(&mut self) -> &'a [u8] {
        self.take_until(ends_line)
    }

    /// The next line that is neither blank nor a comment.
    pub fn line(&mut self) -> Option<&'a [u8]> {
        (self.skip_blanks() < self.bytes.len()).then(|| self.rest_of_line())
    }

    /// Moves to the very start of the next line, where binary data may begin.
    pub fn finish_line(&mut self) {
        self.take_until(|byte| byte == b'\n');
        self.offset = self.bytes.len().min(self.offset + 1);
    }

    /// Moves past the next `text`, if there is one.
    pub fn skip_past(&mut self, text: &[u8]) -> bool {
        let found = self.rest().windows(text.len()).position(|window| window[0] == text[0] && window == text);
        found.inspect(|start| self.offset += start + text.len()).is_some()
    }

    /// Moves past `text`, if it comes next, in either case.
    pub fn accept(&mut self, text: &str) -> bool {
        self.skip_blanks();
        let found =
            self.rest().get(..text.len()).is_some_and(|next| next.eq_ignore_ascii_case(text.as_bytes()));
        self.offset += if found { text.len() } else { 0 };
        found
    }

    /// Moves past `text`, which must come next. The error calls it `what`.
    pub fn expect(&mut self, text: &str, what: &str) -> MeshResult<()> {
        if self.accept(text) { Ok(()) } else { Err(self.unexpected(what)) }
    }

    /// The letters, digits and underscores that come next.
    pub fn identifier(&mut self) -> &'a [u8] {
        self.skip_blanks();
        self.take_until(|byte| !byte.is_ascii_alphanumeric() && byte != b'_')
    }

    /// Starts a record, which must fit on one line, and returns its offset.
    pub fn begin_record(&mut self) -> usize {
        let offset = self.skip_blanks();
        self.in_record = true;
        offset
    }

    /// Ends a record, whose line must hold nothing more.
    pub fn end_record(&mut self) -> MeshResult<()> {
        self.skip_blanks();
        if self.rest().first().is_some_and(|&byte| !ends_line(byte)) {
            return Err(self.unexpected("the end of the line"));
        }
        self.in_record = false;
        Ok(())
    }

    /// The next word, as `parse` understands it.
    pub fn word<T>(&mut self, what: &str, parse: impl FnOnce(&'a [u8]) -> Option<T>) -> MeshResult<T> {
        self.word_until(ends_word, what, parse)
    }

    /// The next word, which ends at `stop`, as `parse` understands it.
    pub fn word_until<T>(
        &mut self,
        stop: impl Fn(u8) -> bool,
        what: &str,
        parse: impl FnOnce(&'a [u8]) -> Option<T>,
    ) -> MeshResult<T> {
        let start = self.skip_blanks();
        parse(self.take_until(stop)).ok_or_else(|| {
            self.offset = start;
            self.unexpected(what)
        })
    }

    /// Integers make up most of a mesh file, so short unsigned ones take a single-pass fast path.
    #[inline]
    pub fn integer<T: TryFrom<u32> + FromStr>(&mut self, what: &str) -> MeshResult<T> {
        self.skip_blanks();
        let mut value = 0;
        for (length, &byte) in self.rest().iter().enumerate().take(9) {
            if byte.is_ascii_digit() {
                value = 10 * value + u32::from(byte - b'0');
            } else if let (1.., true, Ok(value)) = (length, ends_word(byte), T::try_from(value)) {
                self.offset += length;
                return Ok(value);
            } else {
                break;
            }
        }
        self.word(what, parse_integer)
    }

    pub fn real(&mut self, what: &str) -> MeshResult<f64> {
        self.word(what, parse_real)
    }

    /// The next `N` bytes of binary data.
    pub fn raw<const N: usize>(&mut self, what: &str) -> MeshResult<[u8; N]> {
        let bytes = *self.rest().first_chunk().ok_or_else(|| self.truncated(what))?;
        self.offset += N;
        Ok(bytes)
    }

    /// Checks a count against `limit`, and that the rest of the file can hold `bytes_each` for each
    /// item.
    pub fn check_count(&self, count: u64, items: &str, bytes_each: u64, limit: usize) -> MeshResult<usize> {
        let left = self.rest().len() as u64;
        let problem = if count.saturating_mul(bytes_each) > left {
            format!("only {left} bytes follow: the file is truncated or damaged; copy or export it again")
        } else if count > limit as u64 {
            format!("the limit is {limit}; use a simpler or coarser mesh")
        } else {
            return Ok(count as usize);
        };
        Err(MeshError::at(self.offset, format!("the header claims {count} {items}, but {problem}")))
    }

    pub fn truncated(&self, what: &str) -> MeshError {
        let text = format!("the file is truncated: it ends before {what}; copy or export it again");
        MeshError::at(self.bytes.trim_ascii_end().len(), text)
    }

    /// The error for finding something other than `what`.
    pub fn unexpected(&self, what: &str) -> MeshError {
        let rest = self.rest();
        let word = rest.split(u8::is_ascii_whitespace).next().unwrap_or_default();
        if rest.trim_ascii().is_empty() || word.len() == rest.len() {
            return self.truncated(what);
        }
        let found = match word {
            [] => "the end of the line".into(),
            _ => format!("{:?}", String::from_utf8_lossy(&word[..word.len().min(40)])),
        };
        let hint = if word.starts_with(b"$") || word.contains(&b'=') {
            "the section holds less than its header claims; correct the count"
        } else {
            "correct the line"
        };
        MeshError::at(
            self.offset,
            format!("expected {what}, but found {found}; {hint}, or export the mesh again"),
        )
    }
}
