//! Mesh files, and Gmsh geometries.

mod cgns;
mod compression;
mod encoding;
mod exodus;
mod face_list;
mod fluent;
mod format;
mod geo;
mod geo_script;
mod gmsh;
mod medit;
mod scanner;
mod su2;
mod ugrid;
mod values;

pub use geo::leave_job;
pub use geo_script::{GeoScript, IgnoredParameter};

use super::assemble::assemble;
use super::error::MeshError;
use super::{LoadedMesh, MeshRequest, converted, limits};
use crate::error::{Error, Result};
use format::FileFormat;
use std::fs;
use std::path::Path;
use std::process::Command;

/// Reads and validates a mesh. Errors and warnings name the file.
pub fn read(path: &Path, request: &MeshRequest) -> Result<LoadedMesh> {
    let bytes = contents(path).map_err(|reason| Error::Input(format!("{}: {reason}", path.display())))?;
    if extension(path) != "geo" {
        return load(bytes, path, request);
    }
    let mut gmsh = Command::new("gmsh");
    for (name, value) in &request.parameters {
        gmsh.args(["-setnumber", name, &value.to_string()]);
    }
    let meshed = geo::mesh(gmsh, path, &bytes)?;
    let mut loaded = load(meshed.bytes, path, request)?;
    loaded.warnings.extend(meshed.warnings);
    Ok(loaded)
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn contents(path: &Path) -> std::result::Result<Vec<u8>, String> {
    let unreadable = |error| format!("cannot read the mesh: {error}; check `mesh.file`");
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if path.ends_with("polyMesh")
        || ["polyMesh", "constant/polyMesh"].iter().any(|sub| path.join(sub).is_dir())
    {
        return Err(format::OPENFOAM.into());
    }
    if !metadata.is_file() {
        return Err("this is not a regular file; name a mesh file or a .geo file".into());
    }
    if metadata.len() > limits::FILE_BYTES {
        let limit = limits::FILE_BYTES >> 30;
        return Err(format!(
            "the file is past the limit of {limit} GiB; use a coarser mesh and set `mesh.refine`"
        ));
    }
    fs::read(path).map_err(unreadable)
}

pub(super) fn load(bytes: Vec<u8>, path: &Path, request: &MeshRequest) -> Result<LoadedMesh> {
    let name = path.display();
    let refuse = |error: MeshError| Error::Input(format!("{name}: {}", error.text));
    let bytes = compression::unpack(bytes, request.max_bytes).map_err(refuse)?;
    if converted::is_converted(&bytes) {
        return converted::parse(path, &bytes);
    }
    let bytes = encoding::decode(bytes);
    let unpacked =
        if ["gz", "xz"].contains(&&*extension(path)) { path.with_extension("") } else { path.into() };
    let format = FileFormat::of(&bytes, &extension(&unpacked)).map_err(refuse)?;
    // The user never sees the file that Gmsh makes of a geometry.
    let has_places = format.has_offsets() && extension(path) != "geo";
    let describe = |MeshError { offset, text }| {
        let place = offset.filter(|_| has_places).map(|offset| encoding::place(&bytes, offset));
        format!("{name}{}: {text}", place.unwrap_or_default())
    };
    let mut raw_mesh = format.parse(&bytes).map_err(|error| Error::Input(describe(error)))?;
    if format == FileFormat::Ugrid {
        ugrid::name_boundaries(&unpacked, &mut raw_mesh)?;
    }
    let (mesh, warnings) = assemble(raw_mesh, request).map_err(|error| Error::Input(describe(error)))?;
    Ok(LoadedMesh { mesh, warnings: warnings.into_iter().map(describe).collect() })
}
