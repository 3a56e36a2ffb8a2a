//! From a path to a valid mesh, in whichever format.

use super::files::{contents, extension, unpacked_name};
use super::format::FileFormat;
use super::{compression, encoding, fortran, geo, openfoam};
use crate::child::gmsh::find_gmsh;
use crate::error::{Error, Result};
use crate::mesh::assemble::assemble;
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::raw::RawMesh;
use crate::mesh::{LoadedMesh, MeshRequest, converted};
use std::path::Path;

/// Reads and validates a mesh. Errors and warnings name the file.
pub fn read(path: &Path, request: &MeshRequest) -> Result<LoadedMesh> {
    if let Some(folder) = openfoam::locate(path) {
        return assembled(openfoam::read(&folder, request.max_bytes), (path, None), request);
    }
    let bytes = contents(path).map_err(|error| refusal(error, (path, None)))?;
    if extension(path) != "geo" {
        return load(bytes, path, request);
    }
    let meshed = geo::mesh(find_gmsh().as_deref(), path, &bytes, request)?;
    let mut loaded = load(meshed.bytes, path, request)?;
    loaded.warnings.extend(meshed.warnings);
    Ok(loaded)
}

pub fn load(bytes: Vec<u8>, path: &Path, request: &MeshRequest) -> Result<LoadedMesh> {
    let refuse = |error| refusal(error, (path, None));
    let bytes = compression::unpack(bytes, request.max_bytes).map_err(refuse)?;
    if converted::is_converted(&bytes) {
        return converted::parse(path, &bytes);
    }
    let mut bytes = encoding::decode(bytes);
    let was_framed = fortran::unframe(&mut bytes);
    let format = FileFormat::of(&bytes, &extension(&unpacked_name(path))).map_err(refuse)?;
    // The user never sees the file that Gmsh makes of a geometry.
    let has_places = format.has_offsets() && !was_framed && extension(path) != "geo";
    assembled(format.parse(&bytes, path, request.max_bytes), (path, has_places.then_some(&bytes)), request)
}

/// A file's path, and its bytes if offsets refer to them.
type MeshOrigin<'a> = (&'a Path, Option<&'a [u8]>);

fn assembled(raw_mesh: MeshResult<RawMesh>, source: MeshOrigin, request: &MeshRequest) -> Result<LoadedMesh> {
    let assembled = raw_mesh.and_then(|raw_mesh| assemble(raw_mesh, request));
    let (mesh, warnings) = assembled.map_err(|error| refusal(error, source))?;
    Ok(LoadedMesh { mesh, warnings: warnings.into_iter().map(|warning| describe(warning, source)).collect() })
}

pub(super) fn refusal(error: MeshError, source: MeshOrigin) -> Error {
    Error::Input(describe(error, source))
}

fn describe(MeshError { offset, other_file, text }: MeshError, (path, bytes): MeshOrigin) -> String {
    let place = bytes.zip(offset).map(|(bytes, offset)| encoding::place(bytes, offset)).unwrap_or_default();
    format!("{}{place}: {text}", other_file.unwrap_or(path.display().to_string()))
}
