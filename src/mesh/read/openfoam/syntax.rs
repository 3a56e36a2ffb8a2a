//! The dictionaries and lists of OpenFOAM's files, in text or binary.

use super::poly_mesh::FoamPatch;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;
use crate::mesh::read::encoding::group_name;
use crate::mesh::read::face_list::FaceList;
use crate::mesh::read::scanner::{Scanner, parse_integer, parse_real, read_array};
use crate::mesh::read::values::{BinaryFormat, ValueReader};
use std::collections::BTreeMap;

/// The text of each entry, by its keyword.
type FoamDictionary = BTreeMap<String, String>;

pub struct FoamFile<'a> {
    text: Scanner<'a>,
    header: FoamDictionary,
}

fn ends_atom(byte: u8) -> bool {
    byte <= b' ' || b"(){};".contains(&byte)
}

impl<'a> FoamFile<'a> {
    pub fn open(bytes: &'a [u8]) -> MeshResult<Self> {
        let mut file = FoamFile { text: Scanner::new(bytes), header: FoamDictionary::new() };
        if bytes.starts_with(b"version https://git-lfs") {
            return Err(MeshError::new(
                "this is only Git LFS's pointer to the file; fetch it with `git lfs pull`",
            ));
        } else if file.accept("FoamFile") {
            file.header = file.dictionary()?;
        }
        Ok(file)
    }

    fn header(&self, keyword: &str) -> &str {
        self.header.get(keyword).map_or("", String::as_str)
    }

    fn skip_comments(&mut self) -> usize {
        while self.text.accept("/*") && self.text.skip_past(b"*/") {}
        self.text.offset()
    }

    fn accept(&mut self, word: &str) -> bool {
        self.skip_comments();
        self.text.accept(word)
    }

    fn expect(&mut self, symbol: &str) -> MeshResult<()> {
        if self.accept(symbol) { Ok(()) } else { Err(self.text.unexpected(&format!("`{symbol}`"))) }
    }

    fn atom<T>(&mut self, what: &str, parse: impl FnOnce(&[u8]) -> Option<T>) -> MeshResult<T> {
        self.skip_comments();
        self.text.word_until(ends_atom, what, parse)
    }

    fn name(&mut self, what: &str) -> MeshResult<String> {
        let (offset, rest) = (self.skip_comments(), self.text.rest());
        if self.text.accept("\"") {
            self.text.skip_past(b"\"");
        } else {
            self.atom(what, |word| (!word.is_empty()).then_some(()))?;
        }
        group_name(&rest[..self.text.offset() - offset], offset)
    }

    fn dictionary(&mut self) -> MeshResult<FoamDictionary> {
        let mut entries = FoamDictionary::new();
        self.expect("{")?;
        while !self.accept("}") {
            if !self.accept(";") {
                entries.insert(self.name("a keyword")?, self.value()?);
            }
        }
        Ok(entries)
    }

    /// A value ends with a semicolon, or with the brace that closes a dictionary.
    fn value(&mut self) -> MeshResult<String> {
        let (start, rest, mut depth) = (self.skip_comments(), self.text.rest(), 0);
        loop {
            let end = self.skip_comments();
            match self.text.raw("the end of an entry")? {
                [b'"'] => _ = self.text.skip_past(b"\""),
                [b'{'] => depth += 1,
                [b'}'] if depth > 1 => depth -= 1,
                [b';'] if depth > 0 => (),
                [b'}' | b';'] => {
                    return Ok(String::from_utf8_lossy(rest[..end - start].trim_ascii()).replace('"', ""));
                }
                _ => (),
            }
        }
    }

    /// The count that a list may start with.
    fn count(&mut self) -> MeshResult<Option<u64>> {
        self.skip_comments();
        let has_count = !self.text.rest().starts_with(b"(");
        has_count.then(|| self.atom("the length of a list", parse_integer)).transpose()
    }

    /// The rest of a list in text, after its `count`.
    fn items<T>(
        &mut self,
        count: Option<u64>,
        mut item: impl FnMut(&mut Self) -> MeshResult<T>,
    ) -> MeshResult<Vec<T>> {
        let (offset, mut items) = (self.text.offset(), Vec::new());
        self.expect("(")?;
        while !self.accept(")") {
            items.push(item(self)?);
        }
        if let Some(count) = count.filter(|&count| count != items.len() as u64) {
            let text = format!("the list claims {count} items, but has {}; correct its count", items.len());
            return Err(MeshError::at(offset, text));
        }
        Ok(items)
    }

    /// The `count` numbers of a binary list, which are `label`s or `scalar`s. Not every version says how wide they
    /// are, but the end of the list shows it.
    fn binary<T>(
        &mut self,
        count: u64,
        kind: &str,
        read: impl Fn(&mut ValueReader) -> MeshResult<T>,
    ) -> MeshResult<Vec<T>> {
        if !self.accept("(") {
            return if count == 0 { Ok(Vec::new()) } else { Err(self.text.unexpected("`(`")) };
        }
        let count = self.text.check_count(count, "numbers", 4, 8 * limits::ELEMENTS)?;
        let (architecture, rest) = (self.header("arch"), self.text.rest());
        let is_stated = |width: &usize| architecture.contains(&format!("{kind}={}", 8 * width));
        let ends_list = |width: &usize| match rest.get(count * width..) {
            Some([b')', after @ ..]) => after
                .trim_ascii_start()
                .first()
                .is_none_or(|&next| next.is_ascii_digit() || b"/)".contains(&next)),
            _ => false,
        };
        let mut widths = [4, 8].into_iter();
        let width = widths.clone().find(is_stated).filter(|&width| rest.get(count * width) == Some(&b')'));
        let width = width
            .or_else(|| widths.find(ends_list))
            .ok_or_else(|| self.text.truncated("the end of a list"))?;
        let format =
            BinaryFormat { big_endian: architecture.contains("MSB"), wide: width == 8, single: width == 4 };
        let mut values = ValueReader::new(rest, Some(format));
        self.text.seek(self.text.offset() + count * width + 1);
        (0..count).map(|_| read(&mut values)).collect()
    }

    fn is_binary(&self) -> bool {
        self.header("format") == "binary"
    }

    /// A list such as `3{0}` repeats one label, up to `most` times.
    pub fn labels(&mut self, most: usize) -> MeshResult<Vec<i64>> {
        match self.count()? {
            Some(count) if self.is_binary() => {
                self.binary(count, "label", |values| values.label("a label").map(i64::from))
            }
            Some(count) if count <= most as u64 && self.accept("{") => {
                Ok(vec![self.atom("a label", parse_integer)?; count as usize])
            }
            count => self.items(count, |file| file.atom("a label", parse_integer)),
        }
    }

    pub fn points(&mut self) -> MeshResult<Vec<[f64; 3]>> {
        let count = self.count()?;
        if let Some(count) = count.filter(|_| self.is_binary()) {
            let coordinates =
                self.binary(count.saturating_mul(3), "scalar", |values| values.real("a coordinate"))?;
            return Ok(coordinates.as_chunks().0.to_vec());
        }
        self.items(count, |file| {
            file.expect("(")?;
            let position = read_array(3, || file.atom("a coordinate", parse_real))?;
            file.expect(")").map(|()| position)
        })
    }

    /// A compact list has where each face starts, and then the points of them all.
    pub fn faces(&mut self) -> MeshResult<FaceList> {
        let mut faces = FaceList::default();
        let mut push =
            |points: &[i64]| _ = faces.push(&Vec::from_iter(points.iter().map(|&point| point as u64)));
        if self.header("class") == "faceCompactList" {
            let (starts, points) = (self.labels(1)?, self.labels(0)?);
            for &[start, end] in starts.array_windows() {
                let beyond = || MeshError::damaged("a face reaches beyond the list of points");
                push(points.get(start as usize..end as usize).ok_or_else(beyond)?);
            }
        } else {
            let count = self.count()?;
            self.items(count, |file| file.labels(0).map(|points| push(&points)))?;
        }
        Ok(faces)
    }

    pub fn patches(&mut self) -> MeshResult<Vec<FoamPatch>> {
        // Those who edit this file often leave its count as it was.
        self.count()?;
        self.items(None, |file| {
            let (offset, name, entries) =
                (file.skip_comments(), file.name("a patch's name")?, file.dictionary()?);
            let number = |keyword: &str| {
                let lacks = || format!("the patch {name:?} needs a number as its `{keyword}`; correct it");
                let value = entries.get(keyword).and_then(|value| value.parse::<u32>().ok());
                value.map(|number| number as usize).ok_or_else(|| MeshError::at(offset, lacks()))
            };
            let (start, count) = (number("startFace")?, number("nFaces")?);
            let kind = entries.get("type").cloned().unwrap_or_default();
            Ok(FoamPatch { name, kind, faces: start..start + count })
        })
    }
}
