//! MEDIT's format, as text (.mesh) or in binary (.meshb) of versions 1 to 4.

use super::scanner::Scanner;
use super::values::{BinaryFormat, ValueReader};
use crate::mesh::CellKind::{Hexahedron, Prism, Pyramid, Quadrilateral, Tetrahedron, Triangle};
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;
use crate::mesh::raw::ElementShape::{self, Cell, Line};
use crate::mesh::raw::RawMesh;

const HEADER: &str = "MeshVersionFormatted";

#[derive(Clone, Copy, PartialEq)]
enum MeditSection {
    Dimension,
    Vertices,
    /// A section of elements, with the number of nodes in each.
    Elements(ElementShape, usize),
    End,
}

/// Each section's keyword in text, and its code in binary.
const SECTIONS: [(&str, i32, MeditSection); 18] = [
    ("Dimension", 3, MeditSection::Dimension),
    ("Vertices", 4, MeditSection::Vertices),
    ("Edges", 5, MeditSection::Elements(Line, 2)),
    ("Triangles", 6, MeditSection::Elements(Cell(Triangle), 3)),
    ("Quadrilaterals", 7, MeditSection::Elements(Cell(Quadrilateral), 4)),
    ("Tetrahedra", 8, MeditSection::Elements(Cell(Tetrahedron), 4)),
    ("Prisms", 9, MeditSection::Elements(Cell(Prism), 6)),
    ("Pentahedra", 9, MeditSection::Elements(Cell(Prism), 6)),
    ("Hexahedra", 10, MeditSection::Elements(Cell(Hexahedron), 8)),
    ("TrianglesP2", 24, MeditSection::Elements(Cell(Triangle), 6)),
    ("EdgesP2", 25, MeditSection::Elements(Line, 3)),
    ("QuadrilateralsQ2", 27, MeditSection::Elements(Cell(Quadrilateral), 9)),
    ("TetrahedraP2", 30, MeditSection::Elements(Cell(Tetrahedron), 10)),
    ("HexahedraQ2", 33, MeditSection::Elements(Cell(Hexahedron), 27)),
    ("Pyramids", 49, MeditSection::Elements(Cell(Pyramid), 5)),
    ("End", 54, MeditSection::End),
    ("PrismsP2", 86, MeditSection::Elements(Cell(Prism), 18)),
    ("PyramidsP2", 87, MeditSection::Elements(Cell(Pyramid), 14)),
];

pub fn recognises(bytes: &[u8]) -> bool {
    binary_version(bytes).is_some() || Scanner::new(bytes).accept(HEADER)
}

/// The version of a binary file, and whether it is big-endian.
fn binary_version(bytes: &[u8]) -> Option<(u8, bool)> {
    match *bytes {
        [1, 0, 0, 0, version @ 1..=4, 0, 0, 0, ..] => Some((version, false)),
        [0, 0, 0, 1, 0, 0, 0, version @ 1..=4, ..] => Some((version, true)),
        _ => None,
    }
}

pub fn parse(bytes: &[u8]) -> MeshResult<RawMesh> {
    let values = ValueReader::new(bytes, None);
    let mut reader = MeditReader { values, dimension: 3, raw_mesh: RawMesh::default() };
    match binary_version(bytes) {
        Some((version, big_endian)) => reader.binary_sections(version, big_endian)?,
        None => reader.text_sections()?,
    }
    Ok(reader.raw_mesh)
}

struct MeditReader<'a> {
    values: ValueReader<'a>,
    dimension: usize,
    raw_mesh: RawMesh,
}

impl MeditReader<'_> {
    fn text_sections(&mut self) -> MeshResult<()> {
        // Unknown sections have numbers of their own.
        let mut counted_section = None;
        loop {
            let offset = self.values.text.skip_blanks();
            if self.values.text.rest().is_empty() {
                // Some writers leave out the last keyword.
                let is_whole = counted_section.is_some() || self.raw_mesh.has_cells();
                self.raw_mesh.warn("the file has no End keyword; check that it was not cut short");
                return if is_whole { Ok(()) } else { Err(self.values.text.truncated("its cells")) };
            }
            let word = self.values.text.take_until(|byte| byte.is_ascii_whitespace());
            match SECTIONS.iter().find(|(keyword, ..)| keyword.as_bytes().eq_ignore_ascii_case(word)) {
                Some((.., MeditSection::End)) => return Ok(()),
                Some(&(keyword, _, section)) => {
                    self.section(section)?;
                    counted_section = Some(keyword);
                }
                None if word.first().is_some_and(u8::is_ascii_alphabetic) => counted_section = None,
                None => {
                    if let Some(keyword) = counted_section {
                        let text =
                            format!("the {keyword} section holds more than it claims; correct its count");
                        return Err(MeshError::at(offset, text));
                    }
                    self.values.text.seek(self.values.text.offset() + 1);
                }
            }
        }
    }

    fn binary_sections(&mut self, version: u8, big_endian: bool) -> MeshResult<()> {
        let data = BinaryFormat { big_endian, wide: version == 4, single: version == 1 };
        self.values.text.seek(8);
        loop {
            self.values.binary = Some(BinaryFormat { wide: version >= 3, ..data });
            let code = self.values.int("the next section")?;
            let section = SECTIONS.iter().find(|section| section.1 == code).map(|section| section.2);
            if section == Some(MeditSection::End) {
                return Ok(());
            }
            let next = self.values.size("the next section's position")? as usize;
            self.values.binary = Some(data);
            section.map_or(Ok(()), |section| self.section(section))?;
            match next {
                0 => return Ok(()),
                _ if next < self.values.text.offset() => {
                    return Err(MeshError::damaged("two sections overlap"));
                }
                _ => self.values.text.seek(next),
            }
        }
    }

    fn section(&mut self, section: MeditSection) -> MeshResult<()> {
        match section {
            MeditSection::Dimension => {
                let offset = self.values.text.offset();
                self.dimension = self.values.int("the dimension")? as usize;
                if !(2..=3).contains(&self.dimension) {
                    return Err(MeshError::at(offset, "the dimension must be 2 or 3; export the mesh again"));
                }
            }
            MeditSection::Vertices => {
                for tag in 1..=self.values.count("vertices", limits::POINTS)? as u64 {
                    let offset = self.values.next_offset();
                    let position = self.values.position(self.dimension)?;
                    self.values.label("a reference number")?;
                    self.raw_mesh.add_node(tag, position, offset)?;
                }
            }
            MeditSection::Elements(shape, nodes) => {
                let mut tags = vec![0; nodes];
                for _ in 0..self.values.count("elements", limits::ELEMENTS)? {
                    let offset = self.values.next_offset();
                    self.values.node_tags(&mut tags)?;
                    let reference = self.values.label("a reference number")?;
                    self.raw_mesh.group_by_number(shape.dimension(), reference);
                    self.raw_mesh.append(shape, reference, offset, &tags);
                }
            }
            MeditSection::End => {}
        }
        Ok(())
    }
}
