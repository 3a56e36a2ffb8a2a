//! SU2's native text format.

use super::encoding::group_name;
use super::scanner::{Scanner, parse_integer, read_array};
use super::su2_ghosts;
use crate::mesh::error::{MeshError, MeshResult, MeshWarning};
use crate::mesh::raw::{ElementShape, NO_ENTITY, RawElement, RawMesh};
use crate::mesh::{CellKind, limits};
use std::collections::BTreeSet;

/// The marker that old versions of SU2 add for ghost points.
const HALO_MARKER: &str = "SEND_RECEIVE";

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
    let mut reader = Su2Reader { scanner: Scanner::new(bytes), dimension, ..Default::default() };
    reader.sections()?;
    if !reader.received.is_empty() {
        su2_ghosts::remove(&mut reader.raw_mesh, dimension, reader.received);
    }
    Ok(reader.raw_mesh)
}

#[derive(Default)]
struct Su2Reader<'a> {
    scanner: Scanner<'a>,
    dimension: usize,
    raw_mesh: RawMesh,
    /// The points whose values are copied from across a periodic boundary.
    received: BTreeSet<u64>,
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
                "NELEM" if is_new => self.elements(self.dimension, NO_ENTITY)?,
                "NPOIN" if is_new => self.points()?,
                "NMARK" if is_new => self.markers()?,
                "AOA_OFFSET" => self.angle_offset(offset, &keyword, "angle of attack"),
                "AOS_OFFSET" => self.angle_offset(offset, &keyword, "sideslip angle"),
                "NZONE" if self.scanner.integer::<u64>("the number of zones")? <= 1 => {}
                "NZONE" | "NELEM" | "NPOIN" | "NMARK" => {
                    return Err(MeshError::at(
                        offset,
                        "the file holds more than one zone, as for sliding or coupled meshes, and the solver takes one. \
                         Copy the zone that you want, from its NDIME= line on, into a file of its own",
                    ));
                }
                "MARKER_TAG" | "MARKERTAG" => {
                    let text = "there are more markers than NMARK= claims; correct that count";
                    return Err(MeshError::at(offset, text));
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
        let count = self.scanner.integer::<u64>(&format!("the number of {items}"))?;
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
            let position = read_array(self.dimension, || self.scanner.real("a coordinate"))?;
            self.skip_rest_of_record()?;
            self.raw_mesh.add_node(tag, position, offset)?;
        }
        Ok(())
    }

    fn elements(&mut self, dimension: usize, entity_tag: i32) -> MeshResult<()> {
        let types = match dimension {
            1 => "a line's element type, 3",
            2 => "a 2D element type, 5 or 9",
            _ => "a 3D element type, 10, 12, 13 or 14",
        };
        let (mut nodes, mut corners) = (Vec::new(), Vec::new());
        for tag in 0..self.count("elements", limits::CELLS)? as u64 {
            let offset = self.scanner.begin_record();
            let (shape, order) = self
                .scanner
                .word(types, |word| element_type(word).filter(|(shape, _)| shape.dimension() == dimension))?;
            let places = corner_places(shape, order);
            nodes.clear();
            for _ in 0..=places.into_iter().max().unwrap_or(0) {
                nodes.push(self.scanner.integer::<u64>("the index of a point")?);
            }
            self.skip_rest_of_record()?;
            corners.clear();
            corners.extend(places[..shape.corners()].iter().map(|&place| nodes[place]));
            self.raw_mesh.has_high_order |= order > 1;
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
            if name == HALO_MARKER {
                self.ghost_points()?;
                continue;
            }
            let name = if name.is_empty() { marker.to_string() } else { name };
            self.raw_mesh.groups.insert((self.dimension - 1, marker), vec![name]);
            self.expect("MARKER_ELEMS")?;
            self.elements(self.dimension - 1, marker)?;
        }
        Ok(())
    }

    /// Each line has the type of a vertex, a point, and the periodic motion that it goes with, which is 0 for none.
    fn ghost_points(&mut self) -> MeshResult<()> {
        self.expect("MARKER_ELEMS")?;
        let count = self.count("points", limits::POINTS)?;
        self.expect("SEND_TO")?;
        let is_received = self.scanner.integer::<i32>("the number of a partition")? < 0;
        for _ in 0..count {
            let offset = self.scanner.begin_record();
            self.scanner.integer::<u64>("the type of a vertex, 1")?;
            let point = self.scanner.integer::<u64>("the index of a point")?;
            if self.scanner.integer::<u64>("the index of a periodic motion")? == 0 {
                let text = "this ghost point belongs to another partition, so the file is only a part of a mesh. Name \
                            the mesh as it was before SU2_PRT ran";
                return Err(MeshError::at(offset, text));
            }
            self.skip_rest_of_record()?;
            self.received.extend(is_received.then_some(point));
        }
        Ok(())
    }

    /// SU2 does not read these keywords, so files misspell them.
    fn expect(&mut self, expected: &str) -> MeshResult<()> {
        let start = self.scanner.skip_blanks();
        let stem = |keyword: &str| keyword.replace('_', "").trim_end_matches('S').to_owned();
        if keyword(&mut self.scanner).is_some_and(|found| stem(&found) == stem(expected)) {
            return Ok(());
        }
        self.scanner.seek(start);
        Err(self.scanner.unexpected(&format!("{expected}=")))
    }
}

/// The shape and the order. The last two digits are VTK's type, and the two before them the order less one.
fn element_type(word: &[u8]) -> Option<(ElementShape, usize)> {
    let number: usize = parse_integer(word)?;
    let shape = match number % 100 {
        3 => ElementShape::Line,
        5 => ElementShape::Cell(CellKind::Triangle),
        9 => ElementShape::Cell(CellKind::Quadrilateral),
        10 => ElementShape::Cell(CellKind::Tetrahedron),
        12 => ElementShape::Cell(CellKind::Hexahedron),
        13 => ElementShape::Cell(CellKind::Prism),
        14 => ElementShape::Cell(CellKind::Pyramid),
        _ => return None,
    };
    Some((shape, number / 100 % 100 + 1))
}

/// Where the corners stand among an element's nodes. At first order they are in Gmsh's order, but for mirrored
/// prisms, which are reoriented like any other inverted cell. At higher orders the nodes run in rows and layers.
fn corner_places(shape: ElementShape, order: usize) -> [usize; 8] {
    let (p, n) = (order, order + 1);
    let (triangle, square) = (n * (n + 1) / 2, n * n);
    let layers =
        |base: &[usize], size: usize| base.iter().copied().chain(base.iter().map(|k| k + p * size)).collect();
    let places: Vec<usize> = match shape {
        _ if order == 1 => return std::array::from_fn(|corner| corner.min(shape.corners() - 1)),
        ElementShape::Point | ElementShape::Line => vec![0, p],
        ElementShape::Cell(CellKind::Triangle) => vec![0, p, triangle - 1],
        ElementShape::Cell(CellKind::Quadrilateral) => vec![0, p, square - 1, p * n],
        ElementShape::Cell(CellKind::Tetrahedron) => vec![0, p, triangle - 1, triangle * (n + 2) / 3 - 1],
        ElementShape::Cell(CellKind::Pyramid) => {
            vec![0, p, square - 1, p * n, triangle * (2 * n + 1) / 3 - 1]
        }
        ElementShape::Cell(CellKind::Prism) => layers(&[0, p, triangle - 1], triangle),
        ElementShape::Cell(CellKind::Hexahedron) => layers(&[0, p, square - 1, p * n], square),
    };
    std::array::from_fn(|corner| places.get(corner).copied().unwrap_or(0))
}
