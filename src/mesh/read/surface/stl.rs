//! STL, as text or in binary. Its normals are ignored.

use super::raw_facets::RawFacets;
use crate::mesh::error::MeshResult;
use crate::mesh::limits;
use crate::mesh::read::encoding::group_name;
use crate::mesh::read::scanner::{Scanner, read_array};

const HEADER_BYTES: usize = 80;
const FACET_BYTES: u64 = 50;

/// Many binary files start with `solid` too, so only the length tells.
pub fn is_binary(bytes: &[u8]) -> bool {
    let count =
        bytes.get(HEADER_BYTES..).and_then(<[u8]>::first_chunk).map(|&count| u32::from_le_bytes(count));
    count.is_some_and(|count| bytes.len() as u64 == HEADER_BYTES as u64 + 4 + FACET_BYTES * u64::from(count))
}

pub fn is_text(bytes: &[u8]) -> bool {
    Scanner::new(bytes).accept("solid") && !bytes.iter().take(2 * HEADER_BYTES).any(|&byte| byte == 0)
}

pub fn parse_binary(bytes: &[u8]) -> MeshResult<RawFacets> {
    let (mut data, mut surface) = (Scanner::new(bytes), RawFacets::default());
    data.raw::<HEADER_BYTES>("its header's end")?;
    let count = u32::from_le_bytes(data.raw("the number of facets")?);
    let part = surface.part_named(String::new(), 0)?;
    for _ in 0..data.check_count(count.into(), "facets", FACET_BYTES, limits::FACETS)? {
        let offset = data.offset();
        let record = data.raw::<{ FACET_BYTES as usize }>("a facet")?;
        let mut numbers = record.as_chunks().0[3..].iter().map(|&word| f64::from(f32::from_le_bytes(word)));
        let corners =
            read_array(3, || surface.add_point([(); 3].map(|()| numbers.next().unwrap_or(0.0)), offset))?;
        surface.add_facet(corners, part, offset)?;
    }
    Ok(surface)
}

pub fn parse_text(bytes: &[u8]) -> MeshResult<RawFacets> {
    let (mut text, mut surface) = (Scanner::new(bytes), RawFacets::default());
    while text.skip_blanks() < bytes.len() {
        text.expect("solid", "`solid`")?;
        let offset = text.offset();
        let part = surface.part_named(group_name(text.rest_of_line(), offset)?, offset)?;
        while !text.accept("endsolid") {
            text.expect("facet", "`facet` or `endsolid`")?;
            if text.accept("normal") {
                (0..3).try_for_each(|_| text.word("a component of the normal", Some).map(drop))?;
            }
            text.expect("outer", "`outer loop`")?;
            text.expect("loop", "`outer loop`")?;
            let corners = read_array(3, || {
                text.expect("vertex", "`vertex`")?;
                let offset = text.offset();
                surface.add_point(read_array(3, || text.real("a coordinate"))?, offset)
            })?;
            surface.add_facet(corners, part, text.offset())?;
            text.expect("endloop", "`endloop`")?;
            text.expect("endfacet", "`endfacet`")?;
        }
        text.rest_of_line();
    }
    Ok(surface)
}
