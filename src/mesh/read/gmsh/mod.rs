//! Gmsh's MSH format: the header and section structure of versions 2.0 to 2.2, 4.0 and 4.1.

mod element_types;
mod reader;
mod version2;
mod version4;
mod version4_0;

use super::scanner::Scanner;
use super::values::BinaryFormat;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;
use crate::mesh::raw::RawMesh;
use reader::MshReader;

#[derive(Clone, Copy, PartialEq)]
enum MshVersion {
    Two,
    FourZero,
    Four,
}

pub fn recognises(bytes: &[u8]) -> bool {
    Scanner::new(bytes).skip_past(b"$MeshFormat")
}

pub fn parse(bytes: &[u8]) -> MeshResult<RawMesh> {
    let (version, binary) = format(bytes)?;
    let mut reader = MshReader::new(bytes, binary);
    reader.sections(version)?;
    Ok(reader.finish())
}

/// Reads `$MeshFormat`, wherever it stands.
fn format(bytes: &[u8]) -> MeshResult<(MshVersion, Option<BinaryFormat>)> {
    let mut text = Scanner::new(bytes);
    loop {
        match next_section(&mut text) {
            Some(b"MeshFormat") => break,
            Some(name) => skip_section(&mut text, name)?,
            None => return Err(text.truncated("its $MeshFormat section")),
        }
    }
    let offset = text.skip_blanks();
    let version = match text.real("the format's version")? {
        2.0..3.0 => MshVersion::Two,
        _ if text.rest().is_empty() => return Err(text.truncated("its nodes")),
        4.0 => MshVersion::FourZero,
        4.1 => MshVersion::Four,
        other => {
            let text = format!(
                "MSH version {other:?} is not supported; convert it with `gmsh FILE -save -format msh41 -o NEW.msh`"
            );
            return Err(MeshError::at(offset, text));
        }
    };
    let flag = text.word("0 for text or 1 for binary", |word| matches!(word, b"0" | b"1").then_some(word))?;
    if flag == b"0" {
        return Ok((version, None));
    }
    let wide = text.word("the data size, 8", |word| match word {
        b"8" => Some(version != MshVersion::Two),
        b"4" if version == MshVersion::Four => Some(false),
        _ => None,
    })?;
    text.finish_line();
    match text.raw("the byte-order mark")? {
        [1, 0, 0, 0] => Ok((version, Some(BinaryFormat { big_endian: false, wide, single: false }))),
        [0, 0, 0, 1] => Ok((version, Some(BinaryFormat { big_endian: true, wide, single: false }))),
        _ => Err(MeshError::at(
            offset,
            "the header says binary, but no binary data follows; export the mesh again",
        )),
    }
}

/// The name of the next section. Like Gmsh, this ignores text between sections.
fn next_section<'a>(text: &mut Scanner<'a>) -> Option<&'a [u8]> {
    loop {
        if let [b'$', line @ ..] = text.line()? {
            let name =
                line.split(|&byte| byte.is_ascii_whitespace() || byte == b'$').next().unwrap_or_default();
            if !name.starts_with(b"End") {
                return Some(name);
            }
        }
    }
}

fn end_of(name: &[u8]) -> String {
    format!("$End{}", String::from_utf8_lossy(&name[..name.len().min(40)]).escape_debug())
}

fn skip_section(text: &mut Scanner, name: &[u8]) -> MeshResult<()> {
    if text.skip_past(&[b"$End", name].concat()) { Ok(()) } else { Err(text.truncated(&end_of(name))) }
}

impl MshReader<'_> {
    fn sections(&mut self, version: MshVersion) -> MeshResult<()> {
        let mut missing: Vec<&str> = vec!["Nodes", "Elements"];
        while let Some(name) = next_section(&mut self.values.text) {
            match (name, version) {
                (b"PhysicalNames", _) => self.physical_names()?,
                (b"Nodes", MshVersion::Two) => self.node_list(false)?,
                (b"ParametricNodes", MshVersion::Two) => self.node_list(true)?,
                (b"Elements", MshVersion::Two) => self.element_list()?,
                (b"Entities" | b"PartitionedEntities", MshVersion::FourZero | MshVersion::Four) => {
                    self.entities(name != b"Entities", version == MshVersion::FourZero)?
                }
                (b"Nodes", MshVersion::FourZero) => self.node_blocks_4_0()?,
                (b"Elements", MshVersion::FourZero) => self.element_blocks_4_0()?,
                (b"Nodes", MshVersion::Four) => self.blocks("nodes", limits::POINTS, Self::node_block)?,
                (b"Elements", MshVersion::Four) => {
                    self.blocks("elements", limits::ELEMENTS, Self::element_block)?
                }
                _ => {
                    skip_section(&mut self.values.text, name)?;
                    continue;
                }
            }
            let end = end_of(name);
            self.values.text.expect(&end, &format!("{end}, as the section's count is reached"))?;
            missing.retain(|section| !name.ends_with(section.as_bytes()));
        }
        missing
            .first()
            .map_or(Ok(()), |section| Err(self.values.text.truncated(&format!("its ${section} section"))))
    }
}
