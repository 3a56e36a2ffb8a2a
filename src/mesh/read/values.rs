//! Integers, sizes and reals, as text or in binary.

use crate::mesh::error::MeshResult;
use crate::mesh::read::scanner::{Scanner, read_array};

#[derive(Clone, Copy)]
pub struct BinaryFormat {
    pub big_endian: bool,
    /// Whether sizes and tags take 8 bytes, not 4.
    pub wide: bool,
    /// Whether reals take 4 bytes, not 8.
    pub single: bool,
}

#[derive(Default)]
pub struct ValueReader<'a> {
    pub text: Scanner<'a>,
    pub binary: Option<BinaryFormat>,
}

/// The bytes of a number, from the least significant.
pub fn little_endian<const N: usize>(mut word: [u8; N], big_endian: bool) -> [u8; N] {
    if big_endian {
        word.reverse();
    }
    word
}

/// The number in a field of at most 8 bytes.
pub fn unsigned(field: &[u8], big_endian: bool) -> u64 {
    let shift = |sum: u64, &byte| sum << 8 | u64::from(byte);
    if big_endian { field.iter().fold(0, shift) } else { field.iter().rev().fold(0, shift) }
}

impl<'a> ValueReader<'a> {
    pub fn new(bytes: &'a [u8], binary: Option<BinaryFormat>) -> Self {
        ValueReader { text: Scanner::new(bytes), binary }
    }

    fn word<const N: usize>(&mut self, binary: BinaryFormat, what: &str) -> MeshResult<[u8; N]> {
        Ok(little_endian(self.text.raw(what)?, binary.big_endian))
    }

    pub fn int(&mut self, what: &str) -> MeshResult<i32> {
        match self.binary {
            None => self.text.integer(what),
            Some(binary) => self.word(binary, what).map(i32::from_le_bytes),
        }
    }

    pub fn size(&mut self, what: &str) -> MeshResult<u64> {
        match self.binary {
            None => self.text.integer(what),
            Some(binary) if binary.wide => self.word(binary, what).map(u64::from_le_bytes),
            Some(binary) => self.word(binary, what).map(|bytes| u32::from_le_bytes(bytes).into()),
        }
    }

    /// A signed number that is as wide as a size.
    pub fn label(&mut self, what: &str) -> MeshResult<i32> {
        if self.binary.is_some() { self.size(what).map(|bits| bits as i32) } else { self.int(what) }
    }

    /// Where the next value starts.
    pub fn next_offset(&mut self) -> usize {
        if self.binary.is_some() { self.text.offset() } else { self.text.skip_blanks() }
    }

    pub fn real(&mut self, what: &str) -> MeshResult<f64> {
        match self.binary {
            None => self.text.real(what),
            Some(binary) if binary.single => Ok(f32::from_le_bytes(self.word(binary, what)?).into()),
            Some(binary) => self.word(binary, what).map(f64::from_le_bytes),
        }
    }

    /// The coordinates beyond `dimension` are 0.
    pub fn position(&mut self, dimension: usize) -> MeshResult<[f64; 3]> {
        read_array(dimension, || self.real("a coordinate"))
    }

    pub fn node_tags(&mut self, tags: &mut [u64]) -> MeshResult<()> {
        tags.iter_mut().try_for_each(|tag| self.size("a node number").map(|value| *tag = value))
    }

    pub fn skip_reals(&mut self, count: usize, what: &str) -> MeshResult<()> {
        (0..count).try_for_each(|_| self.real(what).map(drop))
    }

    /// Reads a count, and checks it against `limit` and the remaining size of the file.
    pub fn count(&mut self, items: &str, limit: usize) -> MeshResult<usize> {
        let count = self.size(&format!("the number of {items}"))?;
        self.text.check_count(count, items, 2, limit)
    }

    /// A count, and that many integers.
    pub fn list(&mut self, items: &str, limit: usize) -> MeshResult<Vec<i32>> {
        (0..self.count(items, limit)?).map(|_| self.int("a tag")).collect()
    }

    /// Moves from a line of text to the data that follows it.
    pub fn begin_data(&mut self) {
        if self.binary.is_some() {
            self.text.finish_line();
        }
    }

    /// Starts a record, which is one line in a text file, and returns its offset.
    pub fn begin_record(&mut self) -> usize {
        if self.binary.is_some() { self.text.offset() } else { self.text.begin_record() }
    }

    pub fn end_record(&mut self) -> MeshResult<()> {
        if self.binary.is_some() { Ok(()) } else { self.text.end_record() }
    }
}
