//! AFLR's UGRID format: text, or binary as C or Fortran writes it, in either byte order and precision.

use super::encoding::group_name;
use super::files::{TableRow, beside};
use super::scanner::{Scanner, read_array};
use super::values::{BinaryFormat, ValueReader};
use crate::mesh::CellKind::{self, Hexahedron, Prism, Pyramid, Quadrilateral, Tetrahedron, Triangle};
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;
use crate::mesh::raw::{ElementShape, NO_ENTITY, RawMesh};
use std::path::Path;

/// In the order of the header, which starts with the number of nodes.
const KINDS: [CellKind; 6] = [Triangle, Quadrilateral, Tetrahedron, Pyramid, Prism, Hexahedron];
pub const MAP_EXTENSION: &str = "mapbc";
const RECORD_MARK_BYTES: usize = 4;
/// How many of the first faces' nodes must exist for a binary layout to be taken as the file's.
const PROBED_NODES: u64 = 24;

/// The format has no signature, so a file must agree with its own header.
pub fn recognises(bytes: &[u8]) -> bool {
    let first_line = Scanner::new(bytes).line().unwrap_or_default();
    let words = first_line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let are_counts: Vec<bool> = words.take(8).map(|word| word.iter().all(u8::is_ascii_digit)).collect();
    are_counts == [true; 7] || binary_layouts().any(|layout| fits(bytes, layout) == Some(true))
}

/// With whether it still has the marks of two Fortran records, as it does if its writer gave them wrong lengths.
type UgridLayout = (Option<BinaryFormat>, bool);

fn binary_layouts() -> impl Iterator<Item = UgridLayout> {
    (0..16).map(|bits| {
        let [big_endian, single, wide, is_fortran] = [1, 2, 4, 8].map(|bit| bits & bit != 0);
        (Some(BinaryFormat { big_endian, wide, single }), is_fortran)
    })
}

/// The counts of the header, and a reader at the first node.
fn header(bytes: &[u8], (binary, is_fortran): UgridLayout) -> MeshResult<([u64; 7], ValueReader<'_>)> {
    let mut values = ValueReader::new(bytes, binary);
    let mark = if is_fortran { RECORD_MARK_BYTES } else { 0 };
    values.text.seek(mark);
    let counts = read_array(7, || values.size("the seven counts of the header"))?;
    values.text.seek(values.text.offset() + 2 * mark);
    Ok((counts, values))
}

/// Whether the file holds all that its header claims, with valid node numbers after the coordinates.
fn fits(bytes: &[u8], layout: UgridLayout) -> Option<bool> {
    let (binary, ([nodes, counts @ ..], mut values)) = (layout.0?, header(bytes, layout).ok()?);
    if nodes > limits::POINTS as u64 || counts.iter().any(|&count| count > limits::ELEMENTS as u64) {
        return None;
    }
    let corners: u64 = KINDS.iter().zip(counts).map(|(kind, count)| count * kind.corners() as u64).sum();
    let coordinate_bytes = 3 * nodes * if binary.single { 4 } else { 8 };
    let integer_bytes = (corners + counts[0] + counts[1]) * if binary.wide { 8 } else { 4 };
    let is_whole = coordinate_bytes + integer_bytes <= values.text.rest().len() as u64;
    values.text.seek(values.text.offset() + coordinate_bytes as usize);
    let face_corners = 3 * counts[0] + 4 * counts[1];
    let probed = PROBED_NODES.min(if face_corners > 0 { face_corners } else { corners });
    let is_node = |_| values.size("").is_ok_and(|node| (1..=nodes).contains(&node));
    Some(is_whole && probed > 0 && (0..probed).all(is_node))
}

pub fn parse(bytes: &[u8], path: &Path) -> MeshResult<RawMesh> {
    let layout = if bytes.iter().take(64).any(|&byte| byte == 0) {
        let layout = binary_layouts().find(|&layout| fits(bytes, layout) == Some(true));
        layout.ok_or_else(|| MeshError::damaged("its contents do not match the counts of its header"))?
    } else {
        (None, false)
    };
    let ([nodes, counts @ ..], mut values) = header(bytes, layout)?;
    let mut raw_mesh = RawMesh::default();
    for tag in 1..=values.text.check_count(nodes, "nodes", 6, limits::POINTS)? as u64 {
        let offset = values.next_offset();
        raw_mesh.add_node(tag, values.position(3)?, offset)?;
    }
    // The faces' boundary numbers follow them all.
    let mut faces = Vec::new();
    for (kind, count) in KINDS.into_iter().zip(counts) {
        if kind == Tetrahedron {
            faces.drain(..).try_for_each(|face| add_face(&mut values, &mut raw_mesh, face))?;
        }
        let shape = ElementShape::Cell(kind);
        for _ in 0..values.text.check_count(count, "elements", 6, limits::ELEMENTS)? {
            let offset = values.next_offset();
            let corners: [u64; 8] = read_array(kind.corners(), || values.size("a node number"))?;
            match kind {
                Triangle | Quadrilateral => faces.push((shape, offset, corners)),
                Pyramid => raw_mesh.append(shape, NO_ENTITY, offset, &[1, 0, 3, 4, 2].map(|k| corners[k])),
                _ => raw_mesh.append(shape, NO_ENTITY, offset, &corners[..kind.corners()]),
            }
        }
    }
    let is_plane = counts[2..] == [0; 4];
    if is_plane && values.text.rest().trim_ascii().len() > RECORD_MARK_BYTES {
        boundary_edges(&mut values, &mut raw_mesh)?;
    }
    if let Some(map) = beside(path, MAP_EXTENSION) {
        name_boundaries(&TableRow::all_of(&map)?, &mut raw_mesh)?;
    }
    Ok(raw_mesh)
}

/// A face's shape, offset and corners.
type UgridFace = (ElementShape, usize, [u64; 8]);

/// Reads the boundary number of a face.
fn add_face(values: &mut ValueReader, raw_mesh: &mut RawMesh, face: UgridFace) -> MeshResult<()> {
    let ((shape, offset, corners), boundary) = (face, values.label("a boundary number")?);
    raw_mesh.group_by_number(shape.dimension(), boundary);
    raw_mesh.append(shape, boundary, offset, &corners[..shape.corners()]);
    Ok(())
}

/// The list that ends a 2D file.
fn boundary_edges(values: &mut ValueReader, raw_mesh: &mut RawMesh) -> MeshResult<()> {
    for _ in 0..values.count("boundary edges", limits::ELEMENTS)? {
        let offset = values.next_offset();
        let corners = read_array(2, || values.size("a node number"))?;
        add_face(values, raw_mesh, (ElementShape::Line, offset, corners))?;
    }
    Ok(())
}

/// FUN3D's map has a count, and then for each boundary its number, its condition and perhaps a name. VGRID's has
/// a heading, and then for each patch its number, its condition, more numbers and the name of its family.
fn name_boundaries(rows: &[TableRow], raw_mesh: &mut RawMesh) -> MeshResult<()> {
    let Some((first, others)) = rows.split_first() else { return Ok(()) };
    let is_of_vgrid = first.text.to_lowercase().starts_with("patch");
    let count =
        if is_of_vgrid { others.len() } else { first.integer(0, "the number of boundaries")? as usize };
    for row in others.iter().take(count) {
        let boundary = row.integer(0, "a boundary's number")?;
        row.integer(1, "the number of its condition")?;
        let numbers =
            if is_of_vgrid { row.words().take_while(|word| word.parse::<i64>().is_ok()).count() } else { 2 };
        let name = group_name(row.after(numbers).as_bytes(), 0).map_err(|error| row.error(error.text))?;
        for dimension in [1, 2].into_iter().filter(|_| !name.is_empty()) {
            raw_mesh.groups.entry((dimension, boundary)).and_modify(|names| *names = vec![name.clone()]);
        }
    }
    if others.len() < count {
        return Err(first
            .error(format!("this count is more than the {} lines that follow; correct it", others.len())));
    }
    Ok(())
}
