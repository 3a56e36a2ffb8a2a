//! Tells a CAD model's format and its unit of length, and reads the facets that Gmsh makes of it.

use super::raw_facets::RawFacets;
use crate::error::Result;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::read::gmsh;
use crate::mesh::read::load::refusal;
use rustc_hash::FxHashMap;
use std::path::Path;

/// Each unit's name in STEP, its flag in IGES, its plain name, and its length in metres.
const UNITS: [(&str, &str, &str, f64); 10] = [
    ("'INCH", "1", "inches", 0.0254),
    ("'FOOT", "4", "feet", 0.3048),
    ("'FEET", "4", "feet", 0.3048),
    (".MILLI.", "2", "millimetres", 1e-3),
    ("'MILLIMET", "2", "millimetres", 1e-3),
    (".CENTI.", "10", "centimetres", 1e-2),
    ("'CENTIMET", "10", "centimetres", 1e-2),
    (".KILO.", "7", "kilometres", 1e3),
    (".MICRO.", "9", "micrometres", 1e-6),
    ("METRE", "6", "metres", 1.0),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CadFormat {
    Step,
    Iges,
    Brep,
}

pub struct CadModel {
    pub format: CadFormat,
    pub bytes: Vec<u8>,
    /// The name of the file's unit and its length in metres, if it states a known one.
    pub unit: Option<(&'static str, f64)>,
}

impl CadModel {
    pub(super) fn of(bytes: &[u8]) -> MeshResult<Option<CadModel>> {
        let head = String::from_utf8_lossy(&bytes[..bytes.len().min(400)]);
        let is_start_of_iges = |line: &str| line.len() == 80 && line.get(72..73) == Some("S");
        let format = match () {
            () if head.contains("ISO-10303-21") => CadFormat::Step,
            () if head.contains("CASCADE Topology") => CadFormat::Brep,
            () if head.lines().next().is_some_and(is_start_of_iges) => CadFormat::Iges,
            () => return Ok(None),
        };
        let text = String::from_utf8_lossy(bytes);
        let (is_whole, unit) = match format {
            CadFormat::Step => (text.contains("END-ISO-10303-21"), unit_of_step(&text)),
            CadFormat::Iges => (section(bytes, b'T').next().is_some(), unit_of_iges(bytes)),
            CadFormat::Brep => (is_whole_brep(&text), None),
        };
        if !is_whole {
            return Err(MeshError::damaged("a part of it is missing"));
        }
        Ok(Some(CadModel { format, bytes: bytes.to_vec(), unit }))
    }
}

/// A star ends each shape. OpenCASCADE never returns from a file that lacks some.
fn is_whole_brep(text: &str) -> bool {
    let Some((_, shapes)) = text.split_once("TShapes") else { return false };
    shapes.split_whitespace().next().and_then(|count| count.parse().ok()) == Some(shapes.matches('*').count())
}

/// A unit that is converted from another also lists that other, so it counts first.
fn unit_of_step(text: &str) -> Option<(&'static str, f64)> {
    let lengths = Vec::from_iter(text.split(';').filter(|entity| entity.contains("LENGTH_UNIT")));
    let entity =
        lengths.iter().find(|entity| entity.contains("CONVERSION_BASED")).or(lengths.first())?.to_uppercase();
    let known = UNITS.iter().find(|(mark, ..)| entity.replace("METER", "METRE").contains(mark));
    known.map(|&(_, _, name, length)| (name, length))
}

/// The data of the lines that have this letter in column 73.
fn section(bytes: &[u8], letter: u8) -> impl Iterator<Item = &[u8]> {
    bytes
        .split(|&byte| byte == b'\n')
        .filter(move |line| line.get(72) == Some(&letter))
        .map(|line| &line[..72])
}

/// The flag is the 14th global parameter. A string is given by its length, and may hold the delimiter.
fn unit_of_iges(bytes: &[u8]) -> Option<(&'static str, f64)> {
    let global = Vec::from_iter(section(bytes, b'G').flatten().copied());
    let delimiter = if let [b'1', b'H', own, ..] = global[..] { own } else { b',' };
    let mut rest = &global[..];
    for _ in 0..13 {
        rest = rest.trim_ascii_start();
        let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        if rest.get(digits) == Some(&b'H') {
            rest = rest[digits + 1..].get(str::from_utf8(&rest[..digits]).ok()?.parse::<usize>().ok()?..)?;
        }
        rest = &rest[rest.iter().position(|&byte| byte == delimiter)? + 1..];
    }
    let flag = rest.split(|&byte| byte == delimiter).next()?.trim_ascii();
    // The standard's default is the inch.
    let flag = if flag.is_empty() { b"1" } else { flag };
    UNITS.iter().find(|unit| unit.1.as_bytes() == flag).map(|&(_, _, name, length)| (name, length))
}

/// The triangles of a Gmsh mesh of the `model`. In place of a part, each has the tag of its face.
pub fn facets_of_faces(bytes: &[u8], model: &Path) -> Result<RawFacets> {
    let read = || {
        let (mesh, mut surface, mut indices) =
            (gmsh::parse(bytes)?, RawFacets::default(), FxHashMap::default());
        for node in &mesh.nodes {
            indices.insert(node.tag, surface.add_point(node.position, 0)?);
        }
        for (element, tags) in mesh.elements[2].iter() {
            if let [Some(&a), Some(&b), Some(&c)] =
                Vec::from_iter(tags.iter().map(|tag| indices.get(tag)))[..]
            {
                surface.add_facet([a, b, c], element.entity_tag.unsigned_abs(), 0)?;
            }
        }
        Ok(surface)
    };
    read().map_err(|error| refusal(error, (model, None)))
}
