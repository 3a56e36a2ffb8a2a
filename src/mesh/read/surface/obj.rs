//! Wavefront OBJ: its points, its polygons, and the groups or objects that name them.

use super::raw_facets::RawFacets;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::read::encoding::group_name;
use crate::mesh::read::scanner::{Scanner, parse_integer, read_array};
use crate::numbers::{cross, difference, dot, sum};

/// A polygon with more corners is no facet of an export.
const MOST_CORNERS: usize = 1000;

pub fn parse(bytes: &[u8]) -> MeshResult<RawFacets> {
    let (mut text, mut surface, mut name, mut part) =
        (Scanner::new(bytes), RawFacets::default(), String::new(), None);
    while text.skip_blanks() < bytes.len() {
        let offset = text.begin_record();
        match text.take_until(|byte| byte <= b' ') {
            b"v" => _ = surface.add_point(read_array(3, || text.real("a coordinate"))?, offset)?,
            b"g" | b"o" => (name, part) = (group_name(text.rest_of_line(), offset)?, None),
            b"f" => {
                let corners = read_corners(&mut text, surface.points.len())?;
                let part = *part.insert(part.map_or_else(|| surface.part_named(name.clone(), offset), Ok)?);
                for facet in clip_ears(corners, &surface.points) {
                    surface.add_facet(facet, part, offset)?;
                }
            }
            b"surf" => {
                return Err(MeshError::at(
                    offset,
                    "free-form surfaces are not read; export polygons, or STEP",
                ));
            }
            _ => (),
        }
        text.rest_of_line();
        text.end_record()?;
    }
    Ok(surface)
}

/// An index counts from 1, or back from the last point. Those of textures and normals follow it after a slash.
fn read_corners(text: &mut Scanner, points: usize) -> MeshResult<Vec<u32>> {
    let corner = |word: &[u8]| {
        let index: i64 = parse_integer(word.split(|&byte| byte == b'/').next()?)?;
        let index = if index < 0 { points as i64 + index } else { index - 1 };
        (0..points as i64).contains(&index).then_some(index as u32)
    };
    let mut corners = Vec::new();
    loop {
        text.skip_blanks();
        match text.rest().first() {
            None | Some(b'\n' | b'\r') if corners.len() >= 3 => return Ok(corners),
            Some(b'\\') => text.finish_line(),
            _ if corners.len() == MOST_CORNERS => {
                return Err(text.unexpected("the end of so large a polygon"));
            }
            _ => corners.push(text.word("the number of a point above", corner)?),
        }
    }
}

/// Triangles that fill a polygon, which may be concave.
fn clip_ears(mut corners: Vec<u32>, points: &[[f64; 3]]) -> Vec<[u32; 3]> {
    let area = |[a, b, c]: [u32; 3]| {
        let [a, b, c] = [a, b, c].map(|corner| points[corner as usize]);
        cross(&difference(&b, &a), &difference(&c, &a))
    };
    let normal =
        corners.windows(2).fold([0.0; 3], |total, side| sum(&total, &area([corners[0], side[0], side[1]])));
    let mut facets = Vec::new();
    while corners.len() >= 3 {
        let ear = |k: usize| [0, 1, 2].map(|step| corners[(k + step) % corners.len()]);
        let is_ear = |&k: &usize| {
            let [a, b, c] = ear(k);
            let holds = |&other: &u32| {
                ![a, b, c].contains(&other)
                    && [[a, b], [b, c], [c, a]]
                        .iter()
                        .all(|&[p, q]| dot(&area([p, q, other]), &normal) >= 0.0)
            };
            dot(&area([a, b, c]), &normal) > 0.0 && !corners.iter().any(holds)
        };
        let k = (0..corners.len()).find(is_ear).unwrap_or(0);
        facets.push(ear(k));
        corners.remove((k + 1) % corners.len());
    }
    facets
}
