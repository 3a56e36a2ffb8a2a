//! The nested lists of Fluent's files, whose data is text or little-endian binary.

use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::read::scanner::{Scanner, parse_integer, parse_real};

const BINARY_END: &[u8] = b"End of Binary Section";

#[derive(Clone, Copy, Default, PartialEq)]
pub enum SectionEncoding {
    #[default]
    Text,
    Single,
    Double,
}

#[derive(Default)]
pub struct ListReader<'a> {
    pub text: Scanner<'a>,
    /// The encoding of the present section's data.
    pub encoding: SectionEncoding,
}

fn ends_atom(byte: u8) -> bool {
    byte <= b' ' || byte == b'(' || byte == b')'
}

fn hexadecimal(word: &[u8]) -> Option<u64> {
    u64::from_str_radix(str::from_utf8(word).ok()?, 16).ok()
}

impl<'a> ListReader<'a> {
    /// Enters the next section, and returns its index without the thousands that give its encoding.
    pub fn next_section(&mut self) -> MeshResult<Option<u64>> {
        if !self.text.skip_past(b"(") {
            return Ok(None);
        }
        let index = self.decimal("the index of a section")?;
        self.encoding = match index / 1000 {
            0 => SectionEncoding::Text,
            2 => SectionEncoding::Single,
            _ => SectionEncoding::Double,
        };
        Ok(Some(index % 1000))
    }

    /// Moves past the end of the section, from within `depth` lists.
    pub fn leave_section(&mut self, mut depth: usize) -> MeshResult<()> {
        if self.encoding != SectionEncoding::Text && self.text.skip_past(BINARY_END) {
            depth = 1;
        }
        while depth > 0 {
            self.text.take_until(|byte| b"()\"\\".contains(&byte));
            match self.text.raw("the end of a section")? {
                [b'('] => depth += 1,
                [b')'] => depth -= 1,
                [b'"'] => self.leave_string(),
                _ => _ = self.text.raw::<1>("the end of a section")?,
            }
        }
        Ok(())
    }

    /// A quote with no partner, as in a comment, starts no string.
    fn leave_string(&mut self) {
        let rest = self.text.rest();
        let mut is_escaped = false;
        let length = rest.iter().position(|&byte| {
            let ends = byte == b'"' && !is_escaped;
            is_escaped = byte == b'\\' && !is_escaped;
            ends
        });
        self.text.seek(self.text.offset() + length.map_or(0, |length| length + 1));
    }

    /// Moves past the end of a list of data, whose count has been read.
    pub fn close_data(&mut self) -> MeshResult<()> {
        if self.encoding == SectionEncoding::Text {
            self.text.expect(")", "`)`, as the section's count is reached")?;
        }
        self.leave_section(1)
    }

    pub fn atom(&mut self, what: &str) -> MeshResult<&'a [u8]> {
        self.text.word_until(ends_atom, what, |word| (!word.is_empty()).then_some(word))
    }

    pub fn decimal(&mut self, what: &str) -> MeshResult<u64> {
        self.text.word_until(ends_atom, what, parse_integer)
    }

    pub fn header(&mut self) -> MeshResult<SectionHeader> {
        let offset = self.text.skip_blanks();
        self.text.expect("(", "a section's header")?;
        let mut numbers = Vec::new();
        while !self.text.accept(")") {
            numbers.push(self.text.word_until(ends_atom, "a hexadecimal number", hexadecimal)?);
        }
        match numbers[..] {
            [zone, first, last, ref rest @ ..] if zone <= i32::MAX as u64 && last < u64::MAX => {
                let [kind, form] = [0, 1].map(|k| rest.get(k).copied());
                Ok(SectionHeader { zone: zone as i32, items: first..last + 1, kind, form, offset })
            }
            _ => Err(MeshError::at(offset, "a header must give a zone and a range; export the mesh again")),
        }
    }

    pub fn next_offset(&mut self) -> usize {
        if self.encoding == SectionEncoding::Text { self.text.skip_blanks() } else { self.text.offset() }
    }

    pub fn integer(&mut self, what: &str) -> MeshResult<u64> {
        match self.encoding {
            SectionEncoding::Text => self.text.word_until(ends_atom, what, hexadecimal),
            _ => self.text.raw(what).map(|bytes| u32::from_le_bytes(bytes).into()),
        }
    }

    pub fn real(&mut self, what: &str) -> MeshResult<f64> {
        match self.encoding {
            SectionEncoding::Text => self.text.word_until(ends_atom, what, parse_real),
            SectionEncoding::Single => self.text.raw(what).map(|bytes| f32::from_le_bytes(bytes).into()),
            SectionEncoding::Double => self.text.raw(what).map(f64::from_le_bytes),
        }
    }
}

/// Zone 0 only declares how many items the file has.
pub struct SectionHeader {
    pub zone: i32,
    pub items: std::ops::Range<u64>,
    /// The zone's type of boundary or of cells.
    pub kind: Option<u64>,
    /// The nodes' dimension, or the number of each face's corners.
    pub form: Option<u64>,
    pub offset: usize,
}

impl SectionHeader {
    pub fn count(&self) -> u64 {
        self.items.end.saturating_sub(self.items.start)
    }
}
