//! From a path to the contents of a geometry, in whichever format.

use super::cad::CadModel;
use super::outlines::{self, Stretch};
use super::raw_facets::RawFacets;
use super::{obj, stl, tri};
use crate::error::Result;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::read::files::{contents, extension, unpacked_name};
use crate::mesh::read::load::refusal;
use crate::mesh::read::{compression, encoding};
use std::path::Path;

const OUTLINE_EXTENSIONS: [&str; 4] = ["dat", "txt", "csv", "xy"];
const OTHER_EXTENSIONS: [&str; 11] =
    ["step", "stp", "iges", "igs", "brep", "brp", "stl", "obj", "tri", "triq", "p21"];

pub enum GeometryFile {
    Cad(CadModel),
    Facets(RawFacets),
    Outlines(Vec<Stretch>),
}

/// Whether the file's name is that of a geometry, and not of a mesh.
pub fn is_geometry(path: &Path) -> bool {
    OUTLINE_EXTENSIONS.iter().chain(&OTHER_EXTENSIONS).any(|known| *known == extension(&unpacked_name(path)))
}

/// Errors name the file.
pub fn read(path: &Path, max_bytes: u64) -> Result<GeometryFile> {
    parse(contents(path).map_err(|error| refusal(error, (path, None)))?, path, max_bytes)
}

pub fn parse(bytes: Vec<u8>, path: &Path, max_bytes: u64) -> Result<GeometryFile> {
    let mut bytes = compression::unpack(bytes, max_bytes).map_err(|error| refusal(error, (path, None)))?;
    if !stl::is_binary(&bytes) {
        bytes = encoding::decode(bytes);
    }
    by_format(&bytes, &extension(&unpacked_name(path))).map_err(|error| refusal(error, (path, Some(&bytes))))
}

/// The extension counts only for the formats that have no mark of their own.
fn by_format(bytes: &[u8], extension: &str) -> MeshResult<GeometryFile> {
    let facets = match extension {
        _ if bytes.trim_ascii().is_empty() => {
            return Err(MeshError::new("the file is empty; export it again"));
        }
        _ if stl::is_binary(bytes) => stl::parse_binary(bytes),
        _ if let Some(model) = CadModel::of(bytes)? => return Ok(GeometryFile::Cad(model)),
        "obj" => obj::parse(bytes),
        "tri" | "triq" => tri::parse(bytes),
        _ if OUTLINE_EXTENSIONS.contains(&extension) => {
            return outlines::parse(bytes).map(GeometryFile::Outlines);
        }
        _ if stl::is_text(bytes) => stl::parse_text(bytes),
        "stl" => stl::parse_binary(bytes),
        _ => Err(MeshError::new(
            "this is not a geometry in a format that the solver reads: STEP, IGES, BREP, STL, OBJ (.obj), Cart3D (.tri) \
             or coordinates (.dat, .txt, .csv, .xy). Export it as one of these, or name a mesh as `mesh.file`",
        )),
    }?;
    if facets.facets.is_empty() {
        return Err(MeshError::new("the file has no facets; export the model's surfaces again"));
    }
    Ok(GeometryFile::Facets(facets))
}
