//! Mesh files: Gmsh, SU2, and Gmsh geometries.

mod encoding;
mod geo;
mod geo_script;
mod gmsh;
mod scanner;
mod su2;

pub use geo::leave_job;
pub use geo_script::{GeoScript, IgnoredParameter};

use super::assemble::assemble;
use super::error::{MeshError, MeshResult};
use super::raw::RawMesh;
use super::{LoadedMesh, limits};
use crate::error::{Error, Result};
use std::fs;
use std::path::Path;
use std::process::Command;

/// Reads and validates a mesh. Errors and warnings name the file.
///
/// `parameters` are the numbers that a geometry takes from Gmsh's command line.
pub fn read(path: &Path, parameters: &[(String, f64)]) -> Result<LoadedMesh> {
    let name = path.display().to_string();
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let bytes = contents(path).map_err(|reason| Error::Input(format!("{name}: {reason}")))?;
    if extension != "geo" {
        return load(bytes, &name, &extension);
    }
    let mut gmsh = Command::new("gmsh");
    for (name, value) in parameters {
        gmsh.args(["-setnumber", name, &value.to_string()]);
    }
    let meshed = geo::mesh(gmsh, path)?;
    let mut loaded = load(meshed.bytes, &name, "geo")?;
    loaded.warnings.extend(meshed.warnings);
    Ok(loaded)
}

fn contents(path: &Path) -> std::result::Result<Vec<u8>, String> {
    let unreadable = |error| format!("cannot read the mesh: {error}; check `mesh.file`");
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        return Err("this is not a regular file; name a .msh, .su2 or .geo file".into());
    }
    if metadata.len() > limits::FILE_BYTES {
        let limit = limits::FILE_BYTES >> 30;
        return Err(format!(
            "the file is past the limit of {limit} GiB; use a coarser mesh and set `mesh.refine`"
        ));
    }
    fs::read(path).map_err(unreadable)
}

pub(super) fn load(bytes: Vec<u8>, name: &str, extension: &str) -> Result<LoadedMesh> {
    let bytes = encoding::decode(bytes);
    let describe = |MeshError { offset, text }| {
        // The user never sees the file that Gmsh makes of a geometry.
        let offset = offset.filter(|_| extension != "geo");
        let place = offset.map(|offset| encoding::place(&bytes, offset)).unwrap_or_default();
        format!("{name}{place}: {text}")
    };
    let (mesh, warnings) =
        parse(&bytes, extension).and_then(assemble).map_err(|error| Error::Input(describe(error)))?;
    Ok(LoadedMesh { mesh, warnings: warnings.into_iter().map(describe).collect() })
}

/// The content decides the format, as other tools use the extension `.msh` too.
fn parse(bytes: &[u8], extension: &str) -> MeshResult<RawMesh> {
    if let Some(hint) = encoding::decompression_command(bytes) {
        Err(MeshError::new(format!("the file is compressed; unpack it with `{hint}` and name the result")))
    } else if bytes.trim_ascii().is_empty() {
        Err(MeshError::new("the file is empty; export the mesh again"))
    } else if extension == "su2" && su2::recognises(bytes) {
        su2::parse(bytes)
    } else if gmsh::recognises(bytes) {
        gmsh::parse(bytes)
    } else if su2::recognises(bytes) {
        su2::parse(bytes)
    } else {
        Err(MeshError::new(
            "this is neither a Gmsh mesh, which has a $MeshFormat line, nor an SU2 mesh, which has an NDIME= \
             line; export it as Gmsh 4.1, Gmsh 2.2 or SU2, or name a .geo file",
        ))
    }
}
