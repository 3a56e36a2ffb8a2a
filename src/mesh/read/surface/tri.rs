//! Cart3D's surface triangulation, as text or in binary, with its component tags.

use super::raw_facets::RawFacets;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;
use crate::mesh::read::fortran::unframe;
use crate::mesh::read::scanner::{Scanner, read_array};
use crate::mesh::read::values::{BinaryFormat, ValueReader, unsigned};

pub fn parse(bytes: &[u8]) -> MeshResult<RawFacets> {
    if !bytes.iter().take(16).any(|&byte| byte == 0) {
        return read(ValueReader::new(bytes, None));
    }
    let mut bytes = bytes.to_vec();
    unframe(&mut bytes);
    // The counts and the length tell the byte order and the precision.
    let fits = |&BinaryFormat { big_endian, single, .. }: &BinaryFormat| {
        let [points, facets] =
            [0..4, 4..8].map(|field| unsigned(bytes.get(field).unwrap_or_default(), big_endian));
        let start = 8 + points * if single { 12 } else { 24 };
        [12, 16].iter().any(|each| start + each * facets == bytes.len() as u64)
    };
    let formats = (0..4).map(|k| BinaryFormat { big_endian: k & 1 == 1, single: k < 2, wide: false });
    let format = formats
        .into_iter()
        .find(fits)
        .ok_or_else(|| MeshError::damaged("its counts do not fit its length"))?;
    read(ValueReader::new(&bytes, Some(format))).map_err(|error| MeshError { offset: None, ..error })
}

fn read(mut values: ValueReader) -> MeshResult<RawFacets> {
    let mut surface = RawFacets::default();
    let (points, facets) =
        (values.count("points", 3 * limits::FACETS)?, values.count("facets", limits::FACETS)?);
    if values.binary.is_none() {
        // A .triq file gives its number of nodal values here. They come last.
        values.text.rest_of_line();
    }
    // Panel codes add a normal and a colour to each point's line. Other files run several points into one line.
    let mut lines = Scanner::new(values.text.rest());
    let last_line = std::iter::from_fn(|| lines.line()).take(points).last();
    let has_own_lines = values.binary.is_none() && last_line.is_some_and(|line| line.contains(&b'.'));
    for _ in 0..points {
        let offset = values.next_offset();
        surface.add_point(values.position(3)?, offset)?;
        if has_own_lines {
            values.text.rest_of_line();
        }
    }
    for _ in 0..facets {
        let offset = values.next_offset();
        let corner = || match values.size("the number of a point")? {
            number if (1..=points as u64).contains(&number) => Ok(number as u32 - 1),
            number => Err(MeshError::at(
                offset,
                format!("a facet has point {number}, of only {points}; correct it"),
            )),
        };
        surface.add_facet(read_array(3, corner)?, 0, offset)?;
    }
    values.next_offset();
    if values.text.rest().is_empty() {
        surface.part_named(String::new(), 0)?;
        return Ok(surface);
    }
    let mut last = None;
    for facet in 0..facets {
        let (offset, tag) = (values.next_offset(), values.int("a component's tag")?);
        if last.is_none_or(|(known, _)| known != tag) {
            last = Some((tag, surface.part_named(tag.to_string(), offset)?));
        }
        surface.facets[facet].1 = last.map_or(0, |(_, part)| part);
    }
    Ok(surface)
}
