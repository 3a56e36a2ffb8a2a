//! SU2's native text format.

use super::encoding::group_name;
use super::scanner::Scanner;
use crate::mesh::error::{MeshError, MeshResult, MeshWarning};
use crate::mesh::raw::{ElementShape, RawElement, RawMesh, RawNode};
use crate::mesh::{CellKind, limits};

/// The entity tag of the cells, which are in no group. Markers count from 1.
const NO_MARKER: i32 = 0;

pub fn recognises(bytes: &[u8]) -> bool {
    at_dimension(bytes).is_some()
}

/// A scanner just after `NDIME=`, which need not come first.
fn at_dimension(bytes: &[u8]) -> Option<Scanner<'_>> {
    let mut scanner = Scanner::new(bytes);
    while keyword(&mut scanner).as_deref() != Some("NDIME") {
        scanner.rest_of_line();
        if scanner.rest().is_empty() {
            return None;
        }
    }
    Some(scanner)
}

/// Moves past `KEYWORD=`, if the next line starts with one.
fn keyword(scanner: &mut Scanner) -> Option<String> {
    let word = scanner.identifier();
    let is_keyword = scanner.rest().trim_ascii_start().starts_with(b"=") && scanner.accept("=");
    is_keyword.then(|| String::from_utf8_lossy(word).to_uppercase())
}

pub fn parse(bytes: &[u8]) -> MeshResult<RawMesh> {
    let mut header = at_dimension(bytes).ok_or_else(|| MeshError::new("the file has no NDIME= line"))?;
    let dimension = header.word("the dimension, 2 or 3", |word| match word {
        b"2" => Some(2),
        b"3" => Some(3),
        _ => None,
    })?;
    let mut reader = Su2Reader { scanner: Scanner::new(bytes), dimension, raw_mesh: RawMesh::default() };
    reader.sections()?;
    Ok(reader.raw_mesh)
}

struct Su2Reader<'a> {
    scanner: Scanner<'a>,
    dimension: usize,
    raw_mesh: RawMesh,
}

impl Su2Reader<'_> {
    fn sections(&mut self) -> MeshResult<()> {
        let mut missing = vec!["NELEM", "NPOIN", "NMARK"];
        // Unknown sections, such as deformation boxes, have lines of numbers of their own.
        let mut counted_section = None;
        loop {
            let offset = self.scanner.skip_blanks();
            let Some(&first) = self.scanner.rest().first() else { break };
            let Some(keyword) = keyword(&mut self.scanner) else {
                if let Some(section) =
                    counted_section.as_ref().filter(|_| first.is_ascii_digit() || first == b'-')
                {
                    let text =
                        format!("the {section} section has more lines than it claims; correct its count");
                    return Err(MeshError::at(offset, text));
                }
                self.scanner.rest_of_line();
                continue;
            };
            let is_new = missing.contains(&keyword.as_str());
            match keyword.as_str() {
                "NELEM" if is_new => self.elements(self.dimension, NO_MARKER)?,
                "NPOIN" if is_new => self.points()?,
                "NMARK" if is_new => self.markers()?,
                "AOA_OFFSET" => self.angle_offset(offset, &keyword, "angle of attack"),
                "AOS_OFFSET" => self.angle_offset(offset, &keyword, "sideslip angle"),
                "NZONE" if self.scanner.unsigned("the number of zones")? <= 1 => {}
                "NZONE" | "NELEM" | "NPOIN" | "NMARK" => {
                    return Err(MeshError::at(
                        offset,
                        "the file holds more than one zone; save a single zone",
                    ));
                }
                "MARKER_TAG" => {
                    return Err(MeshError::at(
                        offset,
                        "there are more markers than NMARK= claims; correct that count",
                    ));
                }
                _ => {}
            }
            self.scanner.rest_of_line();
            missing.retain(|&section| section != keyword);
            counted_section = is_new.then_some(keyword);
        }
        missing
            .first()
            .map_or(Ok(()), |section| Err(self.scanner.truncated(&format!("its {section}= section"))))
    }

    /// SU2 adds these degrees to the angle of its configuration file. It writes the line even when they are 0.
    fn angle_offset(&mut self, offset: usize, keyword: &str, angle: &str) {
        let value = Scanner::new(self.scanner.rest_of_line()).real("an angle");
        if let Some(degrees) = value.ok().filter(|&degrees| degrees != 0.0) {
            let text = format!(
                "{keyword}= {degrees} is ignored, though SU2 adds it to the {angle}. To solve the same flow, \
                 include these degrees in the stream's `angle` or `direction`; then remove the line"
            );
            self.raw_mesh.warnings.push(MeshWarning::at(offset, text));
        }
    }

    /// Reads a count, and skips the rest of its line.
    fn count(&mut self, items: &str, limit: usize) -> MeshResult<usize> {
        self.scanner.begin_record();
        let count = self.scanner.unsigned(&format!("the number of {items}"))?;
        self.skip_rest_of_record()?;
        self.scanner.check_count(count, items, 4, limit)
    }

    /// Lines may end in an index, which SU2 itself ignores: items count from 0 in their order.
    fn skip_rest_of_record(&mut self) -> MeshResult<()> {
        self.scanner.rest_of_line();
        self.scanner.end_record()
    }

    fn points(&mut self) -> MeshResult<()> {
        for tag in 0..self.count("points", limits::POINTS)? as u64 {
            let offset = self.scanner.begin_record();
            let mut position = [0.0; 3];
            for x in &mut position[..self.dimension] {
                *x = self.scanner.real("a coordinate")?;
            }
            self.skip_rest_of_record()?;
            self.raw_mesh.add_node(RawNode { tag, position, offset })?;
        }
        Ok(())
    }

    fn elements(&mut self, dimension: usize, entity_tag: i32) -> MeshResult<()> {
        let types = match dimension {
            1 => "a line's element type, 3",
            2 => "a 2D element type, 5 or 9",
            _ => "a 3D element type, 10, 12, 13 or 14",
        };
        let mut corners = [0; 8];
        for tag in 0..self.count("elements", limits::CELLS)? as u64 {
            let offset = self.scanner.begin_record();
            let shape = self
                .scanner
                .word(types, |word| shape(word).filter(|shape| shape.dimension() == dimension))?;
            for corner in &mut corners[..shape.corners()] {
                *corner = self.scanner.unsigned("the index of a point")?;
            }
            self.skip_rest_of_record()?;
            self.raw_mesh.add_element(RawElement { tag, shape, entity_tag, offset }, &corners);
        }
        Ok(())
    }

    fn markers(&mut self) -> MeshResult<()> {
        for marker in 1..=self.count("markers", limits::CELLS)? as i32 {
            self.expect("MARKER_TAG")?;
            let offset = self.scanner.offset();
            let line = self.scanner.rest_of_line();
            let comment = line.array_windows().position(|[a, b]| a.is_ascii_whitespace() && *b == b'%');
            let name = group_name(&line[..comment.unwrap_or(line.len())], offset)?;
            let name = if name.is_empty() { marker.to_string() } else { name };
            self.raw_mesh.groups.insert((self.dimension - 1, marker), vec![name]);
            self.expect("MARKER_ELEMS")?;
            self.elements(self.dimension - 1, marker)?;
        }
        Ok(())
    }

    fn expect(&mut self, keyword: &str) -> MeshResult<()> {
        if self.scanner.accept(keyword) && self.scanner.accept("=") {
            return Ok(());
        }
        Err(self.scanner.unexpected(&format!("{keyword}=")))
    }
}

/// SU2 uses VTK's type numbers. Corners are in Gmsh's order, except that prisms are mirrored. They are
/// reoriented later, like any other inverted cell.
fn shape(number: &[u8]) -> Option<ElementShape> {
    Some(match number {
        b"3" => ElementShape::Line,
        b"5" => ElementShape::Cell(CellKind::Triangle),
        b"9" => ElementShape::Cell(CellKind::Quadrilateral),
        b"10" => ElementShape::Cell(CellKind::Tetrahedron),
        b"12" => ElementShape::Cell(CellKind::Hexahedron),
        b"13" => ElementShape::Cell(CellKind::Prism),
        b"14" => ElementShape::Cell(CellKind::Pyramid),
        _ => return None,
    })
}
